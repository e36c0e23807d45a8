//! The floating-point kernel: common terms shared, equality proved, rounding bounded.

use std::collections::{BTreeMap, HashSet};

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rayon::prelude::*;

use super::plan::{BOUND_BITS, Node, Plan, Step, reach, rounded_up};
use super::shape::{Shape, Sum};
use crate::exact::{Matrix, Rational, reduced, whole};
use crate::table::SolvedMap;

pub(crate) struct FloatKernel {
    pub(crate) plan: Plan,
    /// Steps that between them depend on every input, so that a NaN anywhere shows in their sum.
    pub(crate) witnesses: Vec<Node>,
    /// K in |error| ≤ u·(|b| + K·spread), u being the unit roundoff.
    pub(crate) rounding: BigInt,
}

impl FloatKernel {
    pub(super) fn new(solved: &SolvedMap, shapes: Vec<Shape>, share_terms: bool) -> Self {
        let finish = |mut shape: Shape| {
            while share_terms && share_a_pair(&mut shape) {}
            let denominator = shape.denominator.clone();
            shape.finish(|n| reduced(n, &denominator), false)
        };
        let plans: Vec<_> = shapes.into_par_iter().map(finish).collect();
        let plan = plans.into_iter().min_by_key(instructions).expect("there is always a shape");
        let forms = plan.forms();
        for (row, &output) in plan.outputs.iter().enumerate() {
            assert!(forms[output] == solved.matrix.select([row]), "the plan differs in row {row}");
        }
        let witnesses = witnesses(&plan, &forms);
        Self { rounding: rounding(&plan, &forms, &solved.positions()), witnesses, plan }
    }
}

/// What a plan costs on a chip that multiplies and adds in one instruction, and loads each
/// constant in another.
fn instructions(plan: &Plan) -> usize {
    let (mut count, mut constants, uses) = (0, HashSet::new(), plan.uses());
    for (step, _) in plan.steps.iter().zip(&uses).filter(|it| *it.1 > 0) {
        let fuses = |&a: &Node| uses[a] == 1 && matches!(plan.steps[a], Step::Scale(..));
        count += match step {
            Step::Input(_) => 0,
            Step::Scale(_, c) => 1 + usize::from(constants.insert((c.numer(), c.denom()))),
            _ => usize::from(!step.operands().iter().any(fuses)),
        };
    }
    count
}

/// Finds the two terms whose ratio recurs most, and makes their sum a term of its own.
fn share_a_pair(shape: &mut Shape) -> bool {
    let mut uses: BTreeMap<(Node, Node, Rational), Vec<usize>> = BTreeMap::new();
    for (index, sum) in shape.sums.iter().enumerate() {
        for (i, a) in sum.iter().enumerate() {
            for b in &sum[..i] {
                // The larger coefficient stays outside, so the new term is no larger than its parts.
                let (a, b) = if (a.1.abs(), b.0) > (b.1.abs(), a.0) { (a, b) } else { (b, a) };
                uses.entry((a.0, b.0, reduced(&(&b.1 * a.1.signum()), &a.1.abs())))
                    .or_default()
                    .push(index);
            }
        }
    }
    // Each use saves a product and a sum. The new term costs a sum, and a product unless it is ±1.
    let saving =
        |ratio: &Rational, uses: usize| 2 * uses - if ratio.abs().is_one() { 1 } else { 2 };
    let best = uses.into_iter().max_by_key(|((_, _, ratio), uses)| saving(ratio, uses.len()));
    let Some(((a, b, ratio), uses)) =
        best.filter(|((_, _, ratio), uses)| saving(ratio, uses.len()) > 0)
    else {
        return false;
    };
    let shared = shape.plan.sum(&[(a, whole(1)), (b, ratio)], true).expect("two terms");
    let replace = |sum: &mut Sum| {
        sum.retain(|term| term.0 != b);
        sum.iter_mut().filter(|term| term.0 == a).for_each(|term| term.0 = shared);
    };
    uses.into_iter().for_each(|index| replace(&mut shape.sums[index]));
    true
}

fn witnesses(plan: &Plan, forms: &[Matrix]) -> Vec<Node> {
    let inputs = forms[0].width();
    let candidates = (0..inputs).chain(plan.outputs.iter().rev().copied());
    let sees = |node: Node| forms[node].numerators()[0].iter().map(|n| !n.is_zero()).collect();
    let candidates: Vec<(Node, Vec<bool>)> = candidates.map(|node| (node, sees(node))).collect();
    let (mut chosen, mut unseen) = (Vec::new(), Vec::from_iter(0..inputs));
    while !unseen.is_empty() {
        let covered = |it: &&(Node, Vec<bool>)| unseen.iter().filter(|&&j| it.1[j]).count();
        let (node, sees) = candidates.iter().max_by_key(covered).expect("inputs are candidates");
        unseen.retain(|&j| !sees[j]);
        chosen.push(*node);
    }
    chosen
}

/// A running error bound, in units of u·spread. Adding the origin is the u·|b| term.
fn rounding(plan: &Plan, forms: &[Matrix], positions: &[bool]) -> BigInt {
    let mut errors: Vec<BigInt> = Vec::new();
    for (step, form) in plan.steps.iter().zip(forms) {
        let weights = form.numerators()[0].iter().zip(positions).filter(|it| *it.1);
        let is_offset = weights.map(|it| it.0).sum::<BigInt>().is_zero();
        let own = if is_offset { reach(form, positions) } else { BigInt::zero() };
        errors.push(match step {
            Step::Input(_) => BigInt::zero(),
            Step::Add(a, b) | Step::Subtract(a, b) => &errors[*a] + &errors[*b] + own,
            // Both the constant and the product are rounded.
            Step::Scale(a, c) => ((&errors[*a] * rounded_up(c)) >> BOUND_BITS) + 1 + own * 2,
        });
    }
    let first_order =
        plan.outputs.iter().map(|&node| errors[node].clone()).max().unwrap_or_default();
    // The terms in u² add less than 1/256 to a chain of under 2^14 operations in f32.
    ((first_order * 257) >> (BOUND_BITS + 8)) + 1
}
