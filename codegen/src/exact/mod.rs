//! Exact arithmetic: matrices, elimination and B-spline bases over the rationals.

pub(crate) mod basis;
pub(crate) mod eliminate;
pub(crate) mod filter;
mod gcd;
mod matrix;
pub(crate) mod quadrature;
pub(crate) mod round;

pub(crate) use gcd::{all_reduced, reduced};
pub(crate) use matrix::Matrix;

pub(crate) type Rational = num_rational::BigRational;

pub(crate) fn whole(n: usize) -> Rational {
    Rational::from_integer(n.into())
}

pub(crate) fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}
