//! Names and sentences that Rust and C source share.

use crate::exact::round;
use crate::kernel::{FixedKernel, FloatKernel};
use crate::table::SolvedMap;

/// The width to which comments are wrapped.
const COMMENT_WIDTH: usize = 88;

/// `merge8-fair` as `Merge8Fair`.
pub(super) fn type_name(name: &str) -> String {
    let words = name.split(['-', '_']).filter(|word| !word.is_empty());
    words.map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

/// `merge8-fair` as `merge8_fair`.
pub(super) fn c_name(name: &str) -> String {
    let words: Vec<_> = name.split(['-', '_']).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}

/// A file name as one shell word, on one line.
pub(super) fn argument(name: &str) -> String {
    let safe = |c: char| c.is_alphanumeric() || "-_.+".contains(c);
    if name.chars().all(safe) {
        return name.into();
    }
    let printable = |c: char| if safe(c) || c == ' ' || c.is_ascii_graphic() { c } else { '?' };
    format!("'{}'", name.chars().map(printable).collect::<String>().replace('\'', r#"'"'"'"#))
}

pub(super) fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < COMMENT_WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.into()),
        }
    }
    lines
}

pub(super) fn summary(solved: &SolvedMap, degree: usize) -> String {
    let (properties, labels) = (&solved.properties, &solved.map.labels);
    let columns = match labels.as_slice() {
        [first, .., last] if labels.len() > 12 => format!("{first} to {last}"),
        all => all.join(", "),
    };
    format!(
        "Takes {} columns (`{columns}`) to {} control points of a uniform B-spline of degree \
         {degree}. Gain {}. Polynomials reproduced: {}. Continuity with the inputs: {} at the \
         start, {} at the end.",
        labels.len(),
        solved.matrix.height(),
        round::decimal(&properties.gain, 2),
        properties.polynomials(),
        properties.ends[0],
        properties.ends[1],
    )
}

pub(super) fn float_contract(kernel: &FloatKernel) -> String {
    format!(
        "{}, proved equal to the table. Each result b is within u (|b| + {} w) of the exact one, \
         where u is the unit roundoff and w the spread of the inputs.",
        kernel.plan.cost(),
        kernel.rounding,
    )
}

pub(super) fn fixed_contract(kernel: &FixedKernel) -> String {
    format!(
        "{}. For a spread of up to {} nothing overflows, and each result is within {} of the \
         exact one.",
        kernel.plan.cost(),
        kernel.range,
        kernel.error,
    )
}
