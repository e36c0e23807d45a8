//! The integer kernel: `i32` differences, `i32` coefficients and `i64` sums.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};

use super::plan::{BOUND_BITS, Plan, Step, reach};
use super::shape::Shape;
use crate::exact::{Matrix, Rational, ratio, round};
use crate::table::SolvedMap;

/// Rows sum to 2^shift, which must fit an `i32`.
const MAX_SHIFT: u32 = 30;
/// With fewer fraction bits than this, the coefficients are too coarse to be of use.
const MIN_SHIFT: u32 = 8;
/// A folded term is the sum of two differences, and must fit an `i32`.
const MAX_RANGE: u32 = (1 << 30) - 1;

pub(crate) struct FixedKernel {
    /// Every constant is a multiple of 2^-shift.
    pub(crate) plan: Plan,
    /// The table that the plan computes, times 2^shift.
    pub(crate) coefficients: Vec<Vec<i32>>,
    pub(crate) shift: u32,
    /// The largest spread of the inputs for which no step overflows.
    pub(crate) range: u32,
    /// The largest distance from the exact result within that range, rounded up.
    pub(crate) error: u32,
}

impl FixedKernel {
    pub(super) fn new(solved: &SolvedMap, shape: &Shape) -> Option<Self> {
        (MIN_SHIFT..=MAX_SHIFT).rev().find_map(|shift| Self::with_shift(solved, shape, shift))
    }

    fn with_shift(solved: &SolvedMap, shape: &Shape, shift: u32) -> Option<Self> {
        let scaled =
            |n: &BigInt, d: &BigInt| round::fixed(&Rational::new_raw(n.clone(), d.clone()), shift);
        let fits = |n: BigInt| n.abs().to_i32().and(n.to_i32());
        shape
            .sums
            .iter()
            .flatten()
            .try_for_each(|term| fits(scaled(&term.1, &shape.denominator)).map(drop))?;
        let rounded =
            |n: &BigInt| Rational::new(scaled(n, &shape.denominator), BigInt::one() << shift);
        let plan = shape.clone().finish(rounded, true);
        let (forms, positions) = (plan.forms(), solved.positions());
        let row = |form: &Matrix| -> Option<Vec<i32>> {
            form.numerators()[0].iter().map(|n| fits(scaled(n, form.denominator()))).collect()
        };
        let coefficients =
            plan.outputs.iter().map(|&node| row(&forms[node])).collect::<Option<_>>()?;

        // An origin takes up to 2^61 of a sum's 2^63, which leaves 2^62 to the offsets and more
        // than enough for the half that rounds.
        let widest = forms.iter().map(|form| reach(form, &positions)).max()?;
        let room: BigInt = (BigInt::one() << (62 - shift + BOUND_BITS)) / (widest * 2);
        let range = room.min(MAX_RANGE.into()).to_u32()?;

        let drift = |(row, &node): (usize, &usize)| {
            reach(&(&forms[node] + &solved.matrix.select([row]).scaled(&ratio(-1, 1))), &positions)
        };
        let drift = plan.outputs.iter().enumerate().map(drift).max()? * range;
        let error = ((drift + (BigInt::one() << (BOUND_BITS - 1))) >> BOUND_BITS) + 1u8;
        Some(Self { plan, coefficients, shift, range, error: error.to_u32()? })
    }

    /// For each step, whether it is an `i64`: a product, or a sum of products.
    pub(crate) fn wide(&self) -> Vec<bool> {
        let mut wide: Vec<bool> = Vec::new();
        for step in &self.plan.steps {
            wide.push(matches!(step, Step::Scale(..)) || step.operands().iter().any(|&a| wide[a]));
        }
        wide
    }

    pub(crate) fn constant(&self, c: &Rational) -> String {
        round::fixed(c, self.shift).to_string()
    }
}
