//! Stitches toolpaths, curves and surface patches into smooth B-splines, in fixed memory.
//!
//! Points are plain arrays, `[T; D]`, of `f32` or `f64`. Nothing here allocates, panics or loops
//! without a bound: bad input gets an [`Error`] and leaves the state usable.

#![no_std]
#![forbid(unsafe_code)]

mod error;
mod real;
mod vector;

pub use error::Error;
pub use real::Real;
