//! Reading text as people save it, and writing files whole or not at all.
//!
//! Shared with the `splinestitch` command. Not part of the library's stable interface.

mod output;
mod text;

pub use output::{Output, protect, write};
pub use text::{Lines, read_text};
