//! What the plot needs of a path of any length, kept in bounded memory.

use std::collections::VecDeque;

use super::outline::Outline;
use crate::drawing::space::{Point, distance};

/// Past this many points, the overview is thinned.
const MAX_POINTS: usize = 60_000;
/// The strips have between half this many and this many columns.
const MAX_COLUMNS: usize = 1600;
/// The enlarged corner shows this many spans on each side.
const NEIGHBOURS: usize = 10;
/// Enough of the program's points to reach from the stitcher's input back to its output.
const RECENT_POINTS: usize = 8192;

#[derive(Default)]
pub(super) struct Trace {
    /// Each point, and whether the line breaks after it.
    pub(super) overview: Vec<(Point, bool)>,
    spacing: f64,
    /// The largest curvature and deviation bound in each `column_width` of the path.
    pub(super) columns: Vec<[f64; 2]>,
    pub(super) column_width: f64,
    pub(super) length: f64,
    pub(super) tolerance: f64,
    pub(super) corner: Option<Corner>,
    spans: VecDeque<Outline>,
    programmed: VecDeque<([Point; 2], u32)>,
}

/// The span with the highest curvature, and what surrounds it.
pub(super) struct Corner {
    pub(super) peak: Outline,
    pub(super) spans: Vec<Outline>,
    pub(super) programmed: Vec<[Point; 2]>,
    pub(super) tolerance: f64,
    missing: usize,
}

impl Trace {
    pub(super) fn add_move(&mut self, chords: &[Point], line: u32, tolerance: f64) {
        self.tolerance = tolerance;
        self.programmed.extend(chords.windows(2).map(|pair| ([pair[0], pair[1]], line)));
        // A long curve is one push, and its spans follow later: keep all of the newest moves.
        let excess = self.programmed.len().saturating_sub(RECENT_POINTS + chords.len());
        self.programmed.drain(..excess);
    }

    pub(super) fn add_span(&mut self, span: &Outline) {
        self.extend_overview(span);
        for &(length, curvature) in &span.cells {
            self.extend_strips(length, [curvature, span.deviation]);
        }
        self.spans.push_back(*span);
        if self.corner.as_ref().is_none_or(|corner| span.max_curvature > corner.peak.max_curvature)
        {
            let (spans, tolerance) = (self.spans.iter().copied().collect(), self.tolerance);
            self.corner = Some(Corner {
                peak: *span,
                spans,
                programmed: Vec::new(),
                tolerance,
                missing: NEIGHBOURS + 1,
            });
        } else if let Some(corner) = self.corner.as_mut().filter(|corner| corner.missing > 0) {
            corner.spans.push(*span);
        }
        if let Some(corner) = self.corner.as_mut().filter(|corner| corner.missing > 0) {
            corner.missing = if span.ends_run { 0 } else { corner.missing - 1 };
            if corner.missing == 0 {
                let lines = corner.spans[0].line..=span.line;
                corner.programmed = self
                    .programmed
                    .iter()
                    .filter(|it| lines.contains(&it.1))
                    .map(|it| it.0)
                    .collect();
            }
        }
        let kept = if span.ends_run { 0 } else { NEIGHBOURS };
        self.spans.drain(..self.spans.len().saturating_sub(kept));
    }

    fn extend_overview(&mut self, span: &Outline) {
        for (point, ends) in
            [(span.points[0], false), (span.points[4], false), (span.points[8], span.ends_run)]
        {
            if ends
                || self
                    .overview
                    .last()
                    .is_none_or(|last| last.1 || distance(last.0, point) > self.spacing)
            {
                self.overview.push((point, ends));
            }
        }
        if self.overview.len() > MAX_POINTS {
            self.spacing = (2.0 * self.spacing).max(self.length / MAX_POINTS as f64);
            let spacing = self.spacing;
            // Dropping a run's end hands its break to the point before, and may drop a tiny run.
            self.overview.dedup_by(|next, last| {
                let near = distance(next.0, last.0) <= spacing && (next.1 || !last.1);
                last.1 |= near && next.1;
                near
            });
            // Millions of separate runs cannot all be shown.
            if self.overview.len() > MAX_POINTS * 3 / 4 {
                let runs = self.overview.split_inclusive(|point| point.1);
                self.overview = runs.step_by(2).flatten().copied().collect();
            }
        }
    }

    fn extend_strips(&mut self, length: f64, values: [f64; 2]) {
        let larger = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].max(b[1])];
        let from = self.length;
        self.length += length;
        self.column_width = self.column_width.max(1e-9);
        while self.length >= self.column_width * MAX_COLUMNS as f64 {
            self.columns =
                self.columns.chunks(2).map(|pair| larger(pair[0], pair[pair.len() - 1])).collect();
            self.column_width *= 2.0;
        }
        let [first, last] = [from, self.length].map(|at| (at / self.column_width) as usize);
        self.columns.resize(last + 1, [0.0; 2]);
        self.columns[first..].iter_mut().for_each(|column| *column = larger(*column, values));
    }
}
