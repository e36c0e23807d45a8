//! Solves B-spline stitching layouts in exact rationals, and prints the tables as Rust or C.
//!
//! Stitching separately defined segments into one smooth B-spline is a constant linear map,
//! b = Σ c·p (Szilvási-Nagy and Béla, *Stitching B-spline curves symbolically*, 2013). A
//! [`Layout`] says what the result must satisfy, [`Layout::solve`] finds the [`Table`] of c, and
//! [`generate`] prints it.
//!
//! ```
//! use splinestitch_codegen::{Language, Layout, generate};
//!
//! let table = Layout::load("merge8")?.solve()?;
//! assert_eq!(table.rows()[0][0].to_string(), "35/256");
//! let header = generate(&[table], Language::C)?;
//! assert!(header.contains("splinestitch_merge8_apply_f32"));
//! # Ok::<(), splinestitch_codegen::Error>(())
//! ```

#![forbid(unsafe_code)]

mod emit;
mod error;
mod exact;
#[doc(hidden)]
pub mod files;
mod kernel;
mod layout;
mod table;

#[doc(hidden)]
pub use emit::runtime_sources;
pub use emit::{Language, check, generate};
pub use error::Error;
pub use layout::Layout;
pub use table::Table;
