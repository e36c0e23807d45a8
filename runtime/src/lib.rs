//! Stitches toolpaths, curves and surface patches into smooth B-splines, in fixed memory.
//!
//! Points are plain arrays, `[T; D]`, of `f32` or `f64`. Nothing here allocates, panics or loops
//! without a bound: bad input gets an [`Error`] and leaves the state usable.

#![no_std]
#![forbid(unsafe_code)]

// Lets the built-in tables be the same text as tables generated into a user's crate.
extern crate self as splinestitch;

mod array;
pub mod blend;
pub mod chain;
mod error;
pub mod fit;
pub mod generated;
mod geometry;
pub mod join;
mod real;
mod seam;
mod single;
mod solve;
mod stitch;
pub mod stream;
pub mod tables;
mod vector;
mod workspace;

pub use error::Error;
pub use geometry::{
    Arc, Basis, Curve, Knots, NurbsCurve, NurbsSurface, Patch, Segment, Spline, Surface,
};
pub use real::Real;
pub use seam::Seam;
pub use stitch::{Deviation, FixedTable, Stitch, Table};
pub use workspace::Workspace;
