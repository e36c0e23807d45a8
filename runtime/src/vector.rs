//! Arithmetic on points. The public API takes and returns the plain arrays inside.

use core::array::from_fn;
use core::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use crate::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vector<T, const D: usize>(pub(crate) [T; D]);

impl<T: Real, const D: usize> Vector<T, D> {
    pub(crate) const ZERO: Self = Self([T::ZERO; D]);

    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> T {
        let products = self.0.iter().zip(&other.0).map(|(&a, &b)| a * b);
        products.reduce(|sum, term| sum + term).unwrap_or(T::ZERO)
    }

    #[inline(always)]
    pub(crate) fn norm_squared(self) -> T {
        self.dot(self)
    }

    #[inline]
    pub(crate) fn norm(self) -> T {
        self.norm_squared().sqrt()
    }

    /// The largest coordinate by magnitude, which sets the size of rounding errors.
    #[inline]
    pub(crate) fn magnitude(self) -> T {
        self.0.iter().fold(T::ZERO, |most, x| most.max(x.abs()))
    }

    #[inline]
    pub(crate) fn is_finite(self) -> bool {
        self.0.iter().all(|x| x.is_finite())
    }
}

impl<T: Real, const D: usize> Add for Vector<T, D> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] + other.0[i]))
    }
}

impl<T: Real, const D: usize> Sub for Vector<T, D> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] - other.0[i]))
    }
}

impl<T: Real, const D: usize> Mul<T> for Vector<T, D> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        Self(from_fn(|i| self.0[i] * factor))
    }
}

impl<T: Real, const D: usize> Neg for Vector<T, D> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(from_fn(|i| -self.0[i]))
    }
}

impl<T: Real, const D: usize> AddAssign for Vector<T, D> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T: Real, const D: usize> SubAssign for Vector<T, D> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
