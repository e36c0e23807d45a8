//! What generated source relies on. Nothing here is needed to use a table.

use core::ops::{Add, Sub};

use crate::Real;
use crate::vector::Vector;

/// A list of exact constants, rounded once to `f32` and once to `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    single: &'static [f32],
    double: &'static [f64],
}

impl Constants {
    /// Pairs the two roundings.
    pub const fn new(single: &'static [f32], double: &'static [f64]) -> Self {
        Self { single, double }
    }

    #[inline(always)]
    pub(crate) fn get<T: Real>(self) -> &'static [T] {
        T::pick(self.single, self.double)
    }

    /// The matrix of the given size, from a list of square matrices of size 1, 2, 3, …
    #[inline(always)]
    pub(crate) fn square<T: Real>(self, size: usize) -> &'static [T] {
        let end = size * (size + 1) * (2 * size + 1) / 6;
        self.get().get(end - size * size..end).unwrap_or_default()
    }
}

/// What a kernel computes on: a point of any dimension and precision.
pub trait Operand: sealed::Sealed + Copy + Add<Output = Self> + Sub<Output = Self> {
    /// Multiplies by a constant, given in both precisions.
    #[must_use]
    fn times(self, single: f32, double: f64) -> Self;
}

impl<T: Real, const D: usize> Operand for Vector<T, D> {
    #[inline(always)]
    fn times(self, single: f32, double: f64) -> Self {
        self * T::either(single, double)
    }
}

/// The product of a fixed-point kernel.
pub trait WideTimes: sealed::Sealed {
    /// The exact product.
    fn wide_times(self, constant: i32) -> i64;
}

impl WideTimes for i32 {
    #[inline(always)]
    fn wide_times(self, constant: i32) -> i64 {
        i64::from(self) * i64::from(constant)
    }
}

mod sealed {
    #[allow(unreachable_pub)]
    pub trait Sealed {}
    impl Sealed for i32 {}
    impl<T, const D: usize> Sealed for crate::vector::Vector<T, D> {}
}
