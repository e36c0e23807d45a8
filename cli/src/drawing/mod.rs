//! Presentation: SVG plots, and numbers for people.

pub(crate) mod scene;
pub(crate) mod space;
pub(crate) mod strip;
pub(crate) mod svg;

/// A number to three significant digits.
pub(crate) fn figure(x: f64) -> String {
    let rounded: f64 = format!("{x:.2e}").parse().unwrap_or(x);
    if x == 0.0 || (1e-4..1e6).contains(&x.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `x`.
fn round_down(x: f64) -> f64 {
    let decade = 10f64.powf(x.log10().floor());
    [5.0, 2.0].into_iter().map(|step| step * decade).find(|step| *step <= x).unwrap_or(decade)
}
