//! The linear algebra and knot refinement that blends, joins, fits and chains share.

mod band;
mod refine;
mod space;

pub(crate) use band::Band;
pub(crate) use refine::{DEGREE, PASSES, Refinable};
pub(crate) use space::{Lines, Space, collocate};
