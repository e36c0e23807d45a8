//! Writes spans as JSON while they come, so that memory stays flat.

use std::io::Write;

use anyhow::Result;
use serde::Serialize;
use splinestitch::Real;
use splinestitch::stream::Span;
use splinestitch_codegen::files::Output;

/// A run is cut into curves of this many spans. That also keeps the knots small, and so precise.
const SPANS_PER_CURVE: usize = 1024;

pub(super) struct Runs {
    out: Output,
    curve: Curve,
    /// What comes before the next run, or curve.
    separator: &'static str,
}

#[derive(Default, Serialize)]
struct Curve {
    degree: usize,
    knots: Vec<f64>,
    points: Vec<[f64; 3]>,
    /// For each span, the program's line beside it.
    lines: Vec<u32>,
}

impl Runs {
    pub(super) fn new(mut out: Output) -> Result<Self> {
        write!(out, "{{\"format\": 1, \"runs\": [")?;
        Ok(Self { out, curve: Curve::default(), separator: "" })
    }

    pub(super) fn add<T: Real + Into<f64>>(&mut self, span: &Span<T, 3>) -> Result<()> {
        if span.starts_run {
            write!(self.out, "{}\n{{\"curves\": [", std::mem::take(&mut self.separator))?;
        }
        // The first and last knot of a curve shape nothing, so they repeat their neighbours.
        let (curve, intervals) = (&mut self.curve, span.knot_intervals().map(Into::into));
        let points = span.points().map(|point| point.map(Into::into));
        let known = if curve.lines.is_empty() { 0 } else { intervals.len() - 1 };
        if known == 0 {
            *curve = Curve {
                degree: 4,
                knots: vec![0.0; 2],
                points: points[..4].to_vec(),
                lines: Vec::new(),
            };
        }
        for interval in &intervals[known..] {
            curve.knots.push(curve.knots[curve.knots.len() - 1] + interval);
        }
        curve.points.push(points[4]);
        curve.lines.push(span.tag.id);
        if span.ends_run || curve.lines.len() == SPANS_PER_CURVE {
            curve.knots.extend_from_within(curve.knots.len() - 1..);
            writeln!(self.out, "{}", std::mem::replace(&mut self.separator, ","))?;
            serde_json::to_writer(&mut self.out, &std::mem::take(curve))?;
        }
        if span.ends_run {
            write!(self.out, "]}}")?;
        }
        Ok(())
    }

    /// Closes the file, with the list of notices written by `notices`.
    pub(super) fn finish(
        mut self,
        notices: impl FnOnce(&mut Output) -> Result<()>,
    ) -> Result<Output> {
        write!(self.out, "],\n\"notices\": [")?;
        notices(&mut self.out)?;
        writeln!(self.out, "]}}")?;
        Ok(self.out)
    }
}
