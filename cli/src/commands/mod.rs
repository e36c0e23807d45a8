//! One module for each command.

pub(crate) mod geometry;
pub(crate) mod smooth;

use std::path::{self, Path};

use anyhow::{Result, ensure};
use splinestitch_codegen::files::{self, Output};

/// Opens the result and the plot before any work is done, so that a bad path fails at once.
fn create_outputs(
    inputs: &[impl AsRef<Path>],
    result: Option<&Path>,
    plot: Option<&Path>,
) -> Result<(Output, Option<Output>)> {
    [result, plot].into_iter().try_for_each(|output| files::protect(inputs, output))?;
    if let Some(plot) = plot {
        let same = path::absolute(plot)? == path::absolute(result.unwrap_or(Path::new("-")))?;
        ensure!(
            !same || plot.starts_with("/dev"),
            "{}: the result and the plot need different files",
            plot.display()
        );
    }
    Ok((Output::create(result)?, plot.map(|plot| Output::create(Some(plot))).transpose()?))
}

/// Parses a flag's value.
fn positive(text: &str) -> Result<f64, String> {
    let number = finite(text).ok().filter(|&number| number > 0.0);
    number.ok_or_else(|| "expected a positive number, with a decimal point".into())
}

/// As [`positive`], for any finite number.
fn finite(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| "expected a number, with a decimal point".into())
}
