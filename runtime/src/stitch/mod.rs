//! Stitching with constant tables, after Szilvási-Nagy and Béla, *Stitching B-spline curves
//! symbolically* (2013).

mod deviation;
mod fixed;
mod pieces;
mod table;

pub use deviation::Deviation;
pub use fixed::FixedTable;
pub use pieces::Stitch;
pub use table::Table;
