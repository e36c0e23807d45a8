//! Tables as text for people and as JSON for programs.

use std::fmt;

use num_traits::{Signed, Zero};
use serde_json::{Value, json};

use super::{Detail, SolvedMap, SpanBasis, Table};
use crate::exact::{Rational, round};

const DECIMALS: usize = 6;

impl Table {
    /// The table as JSON. `"table"` holds its rows as exact fractions such as `"257/240"`.
    pub fn to_json(&self) -> String {
        let exact = |row: &[Rational]| row.iter().map(Rational::to_string).collect::<Value>();
        let mut json = match &self.detail {
            Detail::Map(solved) => json!({
                "spans": solved.map.spans,
                "columns": solved.map.labels,
                "gain": solved.properties.gain.to_string(),
                "reproduces_degree": solved.properties.reproduces,
                "continuity": solved.properties.ends.map(|end| end.to_string()),
            }),
            Detail::Basis(spans) => json!({
                "ranges": spans.iter().map(|span| exact(&span.range)).collect::<Value>(),
                "first_points": spans.iter().map(|span| span.first).collect::<Value>(),
            }),
        };
        json["format"] = 1.into();
        json["name"] = self.layout.name().into();
        json["degree"] = self.layout.degree.into();
        json["table"] = self.rows.iter().map(|row| exact(row)).collect();
        format!("{json:#}\n")
    }

    fn show_map(&self, f: &mut fmt::Formatter<'_>, solved: &SolvedMap) -> fmt::Result {
        let SolvedMap { map, properties, matrix } = solved;
        let (height, width, [start, end]) = (matrix.height(), matrix.width(), properties.ends);
        writeln!(f, "spans {:?}: {width} columns to {height} control points", map.spans)?;
        writeln!(f, "gain: {}", round::decimal(&properties.gain, 2))?;
        writeln!(f, "polynomials reproduced: {}", properties.polynomials())?;
        writeln!(f, "continuity with the inputs: {start} at the start, {end} at the end")?;
        for (j, row) in self.rows.iter().enumerate() {
            let name = format!("b{j}");
            let decimals = sum(row, &map.labels, |c| round::decimal(c, DECIMALS));
            writeln!(f, "\n{name} = {}", sum(row, &map.labels, Rational::to_string))?;
            writeln!(f, "{:1$} ≈ {decimals}", "", name.len())?;
        }
        Ok(())
    }

    fn show_basis(&self, f: &mut fmt::Formatter<'_>, spans: &[SpanBasis]) -> fmt::Result {
        let degree = self.layout.degree;
        for (span, matrix) in spans.iter().zip(self.rows.chunks(degree + 1)) {
            let labels: Vec<_> =
                (span.first..=span.first + degree).map(|i| format!("p{i}")).collect();
            writeln!(f, "\nu from {} to {}", span.range[0], span.range[1])?;
            for (row, power) in matrix.iter().zip((0..=degree).rev()) {
                writeln!(f, "  u^{power}: {}", sum(row, &labels, Rational::to_string))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, degree {}", self.layout.name, self.layout.degree)?;
        if !self.layout.description.is_empty() {
            writeln!(f, "{}", self.layout.description)?;
        }
        match &self.detail {
            Detail::Map(solved) => self.show_map(f, solved),
            Detail::Basis(spans) => self.show_basis(f, spans),
        }
    }
}

/// `c·label + …`, without the zeros.
fn sum(row: &[Rational], labels: &[String], print: impl Fn(&Rational) -> String) -> String {
    let mut text = String::new();
    for (c, label) in row.iter().zip(labels).filter(|(c, _)| !c.is_zero()) {
        let signs = if text.is_empty() { ["", "-"] } else { [" + ", " - "] };
        text += &format!("{}{}·{label}", signs[usize::from(c.is_negative())], print(&c.abs()));
    }
    if text.is_empty() { "0".into() } else { text }
}
