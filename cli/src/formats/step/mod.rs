//! The B-spline curves and surfaces of STEP files (ISO 10303-21).

mod parse;
mod read;
mod units;
mod write;

pub use read::read;
pub(super) use write::write;

pub(super) fn is_step(text: &str) -> bool {
    text.trim_start().get(..12).is_some_and(|start| start.eq_ignore_ascii_case("ISO-10303-21"))
}
