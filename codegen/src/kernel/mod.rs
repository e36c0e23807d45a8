//! Plans straight-line kernels from exact tables.
//!
//! `shape` rewrites each row as an origin plus sums over differences, with mirror symmetry folded.
//! `float` and `fixed` turn that into a `Plan`, which is proved equal to its table before any
//! source is printed from it.

mod fixed;
mod float;
mod plan;
mod shape;

pub(crate) use fixed::FixedKernel;
pub(crate) use float::FloatKernel;
pub(crate) use plan::{Node, Plan, Step};

use num_traits::Zero;

use crate::table::SolvedMap;
use shape::Shape;

/// Past this many non-zero coefficients, straight-line code costs more flash and compile time
/// than it saves, and a loop over the table is used.
const MAX_TERMS: usize = 2048;

/// The search for the best shape and for common terms grows fast, and large tables gain little.
const MAX_SEARCHED_TERMS: usize = 200;

pub(crate) struct Kernels {
    pub(crate) float: FloatKernel,
    /// Absent if the gain is too large for integer coefficients to mean anything.
    pub(crate) fixed: Option<FixedKernel>,
}

impl Kernels {
    pub(crate) fn plan(solved: &SolvedMap) -> Option<Self> {
        let terms = solved.matrix.numerators().iter().flatten().filter(|n| !n.is_zero()).count();
        (terms <= MAX_TERMS).then(|| {
            let thorough = terms <= MAX_SEARCHED_TERMS;
            let shapes = Shape::candidates(&solved.matrix, &solved.positions(), thorough);
            // In integers a product costs several times a sum, and terms cannot be shared exactly.
            let products = |shape: &&Shape| shape.sums.iter().map(Vec::len).sum::<usize>();
            let fixed = shapes
                .iter()
                .min_by_key(products)
                .and_then(|shape| FixedKernel::new(solved, shape));
            Self { float: FloatKernel::new(solved, shapes, thorough), fixed }
        })
    }
}
