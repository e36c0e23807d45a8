//! Exact tables: solved layouts.

mod properties;
mod show;
mod solve;
mod system;

use std::borrow::Cow;
use std::collections::HashMap;

use num_rational::BigRational;
use rayon::prelude::*;

use crate::Layout;
use crate::error::Fault;
use crate::exact::{Matrix, Rational, all_reduced, basis, whole};
use crate::layout::{Columns, Kind, Map};
pub(crate) use properties::Properties;
use system::System;

/// The exact coefficients c of b = Σ c·p. Its `Display` form is what `show` prints.
///
/// ```
/// let table = splinestitch_codegen::Layout::load("merge4-printed")?.solve()?;
/// assert_eq!(table.rows()[0][0].to_string(), "257/240");
/// # Ok::<(), splinestitch_codegen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    layout: Layout,
    rows: Vec<Vec<Rational>>,
    pub(crate) detail: Detail,
}

#[derive(Clone, Debug)]
pub(crate) enum Detail {
    Map(Box<SolvedMap>),
    Basis(Vec<SpanBasis>),
}

#[derive(Clone, Debug)]
pub(crate) struct SolvedMap {
    pub(crate) map: Map,
    pub(crate) matrix: Matrix,
    pub(crate) properties: Properties,
}

/// The basis on one non-empty span of a knot vector.
#[derive(Clone, Debug)]
pub(crate) struct SpanBasis {
    /// The first of the control points that shape the span.
    pub(crate) first: usize,
    pub(crate) range: [Rational; 2],
    /// In rising powers of a parameter that runs from 0 to 1 across the span.
    pub(crate) local: Matrix,
}

impl Table {
    pub(crate) fn solve(layout: &Layout) -> Result<Self, Fault> {
        let degree = layout.degree;
        let (rows, detail) = match &layout.kind {
            Kind::Map(map) => {
                let system = System::new(map, degree);
                let matrix = solve::solve(&system, &layout.place)?;
                let properties = Properties::of(&matrix, &system);
                // Lowest terms cost more than the solution itself.
                let reduce = |row: &Vec<_>| all_reduced(row, matrix.denominator());
                let rows = matrix.numerators().par_iter().map(reduce).collect();
                (rows, Detail::Map(Box::new(SolvedMap { map: map.clone(), matrix, properties })))
            }
            Kind::Basis(knots) => {
                let spans = (degree..knots.len() - degree - 1).filter(|&i| knots[i] < knots[i + 1]);
                let spans: Vec<_> = spans.map(|span| SpanBasis::new(knots, degree, span)).collect();
                (spans.iter().flat_map(SpanBasis::global).collect(), Detail::Basis(spans))
            }
        };
        Ok(Self { layout: layout.clone(), rows, detail })
    }

    /// The layout that was solved.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// One row of coefficients for each output control point.
    ///
    /// For a layout with `knots`, the basis matrix of each span in turn, in falling powers of the
    /// knots' own parameter.
    pub fn rows(&self) -> &[Vec<BigRational>] {
        &self.rows
    }

    /// [`Table::printed_rows`] as text, which for thousand-digit fractions takes a while.
    pub(crate) fn fractions(&self) -> Vec<Vec<String>> {
        let print = |row: &Vec<Rational>| {
            let mut denominators = HashMap::new();
            let fraction = |c: &Rational| {
                let below =
                    denominators.entry(c.denom().clone()).or_insert_with(|| c.denom().to_string());
                if c.is_integer() { c.to_string() } else { format!("{}/{below}", c.numer()) }
            };
            row.iter().map(fraction).collect()
        };
        self.printed_rows().par_iter().map(print).collect()
    }

    /// The rows that go into source. A basis goes in the span's own parameter, in which it is
    /// well conditioned wherever the knots lie.
    pub(crate) fn printed_rows(&self) -> Cow<'_, [Vec<Rational>]> {
        match &self.detail {
            Detail::Map(_) => Cow::Borrowed(&self.rows),
            Detail::Basis(spans) => spans.iter().flat_map(|span| span.local.rows()).collect(),
        }
    }
}

impl SolvedMap {
    /// For each column, whether it is a position that moves with the part. A table that does not
    /// keep constants has none.
    pub(crate) fn positions(&self) -> Vec<bool> {
        let position = |j: usize| {
            self.map.columns == Columns::Segments || self.map.conditions[j].derivative == 0
        };
        let affine = self.properties.reproduces.is_some();
        (0..self.matrix.width()).map(|j| affine && position(j)).collect()
    }
}

impl SpanBasis {
    fn new(knots: &[Rational], degree: usize, span: usize) -> Self {
        let range = [knots[span].clone(), knots[span + 1].clone()];
        Self { first: span - degree, range, local: basis::on_span(knots, degree, span) }
    }

    /// Where each span starts, and where the last one ends.
    pub(crate) fn breaks(spans: &[Self]) -> Vec<Rational> {
        let ends = spans.iter().map(|span| &span.range[1]);
        spans.first().map(|span| &span.range[0]).into_iter().chain(ends).cloned().collect()
    }

    fn global(&self) -> Vec<Vec<Rational>> {
        let ([start, end], degree) = (&self.range, self.local.height() - 1);
        let scale = whole(1) / (end - start);
        let global = &basis::substitution(degree, &(-start * &scale), &scale) * &self.local;
        global.select((0..=degree).rev()).rows()
    }
}
