//! A straight-line program, and its meaning in exact arithmetic.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::exact::{Matrix, Rational, ratio, round};

/// The index of a step.
pub(crate) type Node = usize;

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Input(usize),
    Add(Node, Node),
    Subtract(Node, Node),
    Scale(Node, Rational),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// Each step uses earlier ones only. The first steps are the inputs, in order.
    pub(crate) steps: Vec<Step>,
    pub(crate) outputs: Vec<Node>,
    known: BTreeMap<(u8, Node, BigInt, BigInt), Node>,
}

impl Plan {
    pub(super) fn new(inputs: usize) -> Self {
        Self { steps: (0..inputs).map(Step::Input).collect(), ..Self::default() }
    }

    /// Appends a step, unless the same one is there already.
    pub(super) fn push(&mut self, step: Step) -> Node {
        let key = match &step {
            Step::Input(column) => return *column,
            Step::Add(a, b) => (0, *a.min(b), (*a.max(b)).into(), BigInt::one()),
            Step::Subtract(a, b) => (1, *a, (*b).into(), BigInt::one()),
            Step::Scale(a, c) => (2, *a, c.numer().clone(), c.denom().clone()),
        };
        *self.known.entry(key).or_insert_with(|| {
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    pub(super) fn join(&mut self, a: Node, b: Node, subtract: bool) -> Node {
        self.push(if subtract { Step::Subtract(a, b) } else { Step::Add(a, b) })
    }

    /// Σ c·node. Signs go into the additions, so that c and −c share a product and a constant.
    pub(super) fn sum(&mut self, terms: &[(Node, Rational)], skip_ones: bool) -> Option<Node> {
        let lead = terms.iter().position(|term| term.1.is_positive()).unwrap_or(0);
        let product = |plan: &mut Self, node: Node, c: Rational| {
            if skip_ones && c.is_one() { node } else { plan.push(Step::Scale(node, c)) }
        };
        let (node, c) = terms.get(lead)?;
        let mut total = product(self, *node, c.clone());
        for (node, c) in terms[..lead].iter().chain(&terms[lead + 1..]) {
            let term = product(self, *node, c.abs());
            total = self.join(total, term, c.is_negative());
        }
        Some(total)
    }

    /// For each step, how many outputs and needed steps use it.
    pub(crate) fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.steps.len()];
        self.outputs.iter().for_each(|&output| uses[output] += 1);
        for node in (0..uses.len()).rev() {
            if uses[node] > 0 {
                self.steps[node].operands().into_iter().for_each(|a| uses[a] += 1);
            }
        }
        uses
    }

    /// What each step computes, as a row of coefficients on the inputs.
    pub(super) fn forms(&self) -> Vec<Matrix> {
        let inputs = self.steps.iter().filter(|step| matches!(step, Step::Input(_))).count();
        let identity = Matrix::identity(inputs);
        let mut forms: Vec<Matrix> = Vec::new();
        for step in &self.steps {
            forms.push(match step {
                Step::Input(column) => identity.select([*column]),
                Step::Add(a, b) => &forms[*a] + &forms[*b],
                Step::Subtract(a, b) => &forms[*a] + &forms[*b].clone().scaled(&ratio(-1, 1)),
                Step::Scale(a, c) => forms[*a].clone().scaled(c),
            });
        }
        forms
    }

    /// The operation count per coordinate, in words.
    pub(crate) fn cost(&self) -> String {
        let uses = self.uses();
        let count = |operands: usize| {
            let steps = self.steps.iter().zip(&uses);
            steps.filter(|(step, uses)| **uses > 0 && step.operands().len() == operands).count()
        };
        format!("{} multiplications and {} additions per coordinate", count(1), count(2))
    }
}

impl Step {
    pub(crate) fn operands(&self) -> Vec<Node> {
        match *self {
            Self::Input(_) => vec![],
            Self::Scale(a, _) => vec![a],
            Self::Add(a, b) | Self::Subtract(a, b) => vec![a, b],
        }
    }
}

/// Bounds are carried as whole numbers of 2^-BOUND_BITS, rounded up.
pub(super) const BOUND_BITS: u32 = 48;

pub(super) fn rounded_up(x: &Rational) -> BigInt {
    round::fixed(x, BOUND_BITS).abs() + 1
}

/// The largest value of `form`, leaving out its share of a common offset, when positions lie
/// within 1 of each other and vectors within 1 of zero.
pub(super) fn reach(form: &Matrix, positions: &[bool]) -> BigInt {
    let weighted = form.numerators()[0].iter().zip(positions);
    let twice: BigInt = weighted.map(|(n, &position)| n.abs() << u8::from(!position)).sum();
    rounded_up(&Rational::new_raw(twice, form.denominator() * 2))
}
