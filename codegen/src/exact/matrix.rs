//! A rational matrix, held as integers over one denominator so that products need no reduction.

use std::ops::{Add, Mul, Range};

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::gcd::gcd;
use super::{Rational, reduced};

#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    numerators: Vec<Vec<BigInt>>,
    /// Positive.
    denominator: BigInt,
}

impl Matrix {
    pub(crate) fn over(mut numerators: Vec<Vec<BigInt>>, denominator: BigInt) -> Self {
        if denominator.is_negative() {
            numerators.iter_mut().flatten().for_each(|n| *n = -std::mem::take(n));
        }
        Self { numerators, denominator: denominator.abs() }
    }

    pub(crate) fn new(rows: &[Vec<Rational>]) -> Self {
        let denominator = rows.iter().flatten().fold(BigInt::one(), |multiple, entry| {
            entry.denom() / gcd(&multiple, entry.denom()) * multiple
        });
        let scale = |entry: &Rational| &denominator / entry.denom() * entry.numer();
        let numerators = rows.iter().map(|row| row.iter().map(scale).collect()).collect();
        Self { numerators, denominator }
    }

    pub(crate) fn from_fn(
        height: usize,
        width: usize,
        entry: impl Fn(usize, usize) -> Rational,
    ) -> Self {
        let rows = (0..height).map(|i| (0..width).map(|j| entry(i, j)).collect());
        Self::new(&rows.collect::<Vec<_>>())
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| super::whole(usize::from(i == j)))
    }

    pub(crate) fn height(&self) -> usize {
        self.numerators.len()
    }

    pub(crate) fn width(&self) -> usize {
        self.numerators.first().map_or(0, Vec::len)
    }

    pub(crate) fn numerators(&self) -> &[Vec<BigInt>] {
        &self.numerators
    }

    pub(crate) fn denominator(&self) -> &BigInt {
        &self.denominator
    }

    /// The entries in lowest terms.
    pub(crate) fn rows(&self) -> Vec<Vec<Rational>> {
        let reduce = |n: &BigInt| reduced(n, &self.denominator);
        self.numerators.iter().map(|row| row.iter().map(reduce).collect()).collect()
    }

    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let numerators = rows.into_iter().map(|i| self.numerators[i].clone()).collect();
        Self { numerators, denominator: self.denominator.clone() }
    }

    pub(crate) fn columns(&self, range: Range<usize>) -> Self {
        let numerators = self.numerators.iter().map(|row| row[range.clone()].to_vec()).collect();
        Self { numerators, denominator: self.denominator.clone() }
    }

    pub(crate) fn transposed(&self) -> Self {
        let column = |j: usize| self.numerators.iter().map(|row| row[j].clone()).collect();
        let numerators = (0..self.width()).map(column).collect();
        Self { numerators, denominator: self.denominator.clone() }
    }

    pub(crate) fn scaled(mut self, factor: &Rational) -> Self {
        self.numerators.iter_mut().flatten().for_each(|n| *n *= factor.numer());
        self.denominator *= factor.denom();
        self
    }

    /// The largest row sum of magnitudes.
    pub(crate) fn norm(&self) -> Rational {
        let sums = self.numerators.iter().map(|row| row.iter().map(BigInt::abs).sum::<BigInt>());
        reduced(&sums.max().unwrap_or_default(), &self.denominator)
    }

    /// Divides out what all the numerators share, and returns the factor that was applied.
    pub(super) fn make_primitive(&mut self) -> Rational {
        let shared = self.numerators.iter().flatten().fold(BigInt::zero(), |g, n| gcd(&g, n));
        let shared = shared.max(BigInt::one());
        self.numerators.iter_mut().flatten().for_each(|n| *n /= &shared);
        reduced(&std::mem::replace(&mut self.denominator, BigInt::one()), &shared)
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    fn mul(self, other: &Matrix) -> Matrix {
        assert_eq!(self.width(), other.height(), "the shapes of a product must agree");
        let product = |row: &Vec<BigInt>| {
            let mut sums = vec![BigInt::zero(); other.width()];
            for (a, others) in row.iter().zip(&other.numerators).filter(|(a, _)| !a.is_zero()) {
                sums.iter_mut().zip(others).for_each(|(sum, b)| *sum += a * b);
            }
            sums
        };
        let numerators = self.numerators.iter().map(product).collect();
        Matrix { numerators, denominator: &self.denominator * &other.denominator }
    }
}

impl Add for &Matrix {
    type Output = Matrix;

    fn add(self, other: &Matrix) -> Matrix {
        let common = gcd(&self.denominator, &other.denominator);
        let (mine, theirs) = (&other.denominator / &common, &self.denominator / &common);
        let sum = |(a, b): (&Vec<BigInt>, &Vec<BigInt>)| {
            a.iter().zip(b).map(|(a, b)| a * &mine + b * &theirs).collect()
        };
        let numerators = self.numerators.iter().zip(&other.numerators).map(sum).collect();
        Matrix { numerators, denominator: &self.denominator * mine }
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        let mut pairs = self.numerators.iter().flatten().zip(other.numerators.iter().flatten());
        (self.height(), self.width()) == (other.height(), other.width())
            && pairs.all(|(a, b)| a * &other.denominator == b * &self.denominator)
    }
}
