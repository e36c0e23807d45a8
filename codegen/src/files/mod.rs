//! Reading text as people save it, and writing files whole or not at all.
//!
//! Shared with the `splinestitch` command. Not part of the library's stable interface.

mod output;
mod text;

use std::fmt::Display;
use std::io::{self, Write};

pub use output::{Output, protect, write};
pub use text::{Lines, read_text};

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when the reader has gone,
/// as after `2>&1 | head`, which would lose the result.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
