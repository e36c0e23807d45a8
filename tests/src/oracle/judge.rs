//! Checks every promise of the stream by dense sampling.

use std::array::from_fn;

use splinestitch::stream::Span;

use super::{Exact, Number, Point, Programmed};
use crate::support::{distance, steps};

/// Chords stand in for curves on both sides, within this part of the tolerance.
const CHORD_ERROR: f64 = 0.002;
const SAMPLES: usize = 8;

/// What was seen of a path that kept its promises.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verdict {
    /// The number of runs.
    pub runs: usize,
    /// How many starts and ends of runs are not exactly an end of a move.
    pub stops_within_moves: usize,
}

/// Panics unless the spans are within the tolerance of the moves both ways, are one B-spline
/// in each run, never stand still, and tell the truth about themselves.
pub fn judge<T: Number>(moves: &[Programmed], spans: &[Span<T, 3>], tolerance: f64) -> Verdict {
    let error = CHORD_ERROR * tolerance;
    let mut programmed = Segments::default();
    moves.iter().for_each(|it| programmed.add(&it.flattened(error)));
    let (mut smoothed, mut verdict) = (Segments::default(), Verdict::default());
    let corners: Vec<Point> = moves.iter().flat_map(|it| it.ends()).collect();
    assert!(
        spans.first().is_none_or(|span| span.starts_run)
            && spans.last().is_none_or(|span| span.ends_run)
    );
    for pair in spans.windows(2) {
        assert_eq!(pair[0].ends_run, pair[1].starts_run);
        let shared = pair[0].points()[1..] == pair[1].points()[..4]
            && pair[0].knot_intervals()[1..] == pair[1].knot_intervals()[..6];
        assert!(shared || pair[0].ends_run, "neighbours are not one B-spline: {pair:?}");
    }
    for span in spans {
        let (exact, deviation) = (Exact::of(span), span.deviation.into());
        assert!(deviation <= T::nearest(tolerance).into(), "{span:?}");
        let bend =
            steps(0.0, 1.0, 4).map(|t| distance(exact.at(t, 2), [0.0; 3])).fold(0.0, f64::max);
        let points: Vec<_> = steps(0.0, 1.0, (bend / (6.0 * error)).sqrt() as usize + SAMPLES)
            .map(|t| exact.at(t, 0))
            .collect();
        for &point in &points {
            assert!(
                programmed.reaches(point, deviation + error),
                "{point:?} is beyond the bound of {span:?}"
            );
        }
        smoothed.add(&points);
        for t in steps(0.0, 1.0, SAMPLES) {
            assert!(
                exact.speed(t) > 0.0 && exact.curvature(t) <= span.max_curvature.into(),
                "at {t}: {span:?}"
            );
        }
        let true_within =
            |panels| (span.length.into() / exact.length(0.0, 1.0, panels) - 1.0).abs() < 1e-4;
        assert!(
            true_within(4) || true_within(1000),
            "{} against {span:?}",
            exact.length(0.0, 1.0, 1000)
        );
        verdict.runs += usize::from(span.starts_run);
        for (stops, t) in [(span.starts_run, 0), (span.ends_run, 4)] {
            verdict.stops_within_moves +=
                usize::from(stops && !corners.contains(&span.to_bezier()[t].map(Into::into)));
        }
    }
    // A whole run that stays within the tolerance of its start may have no spans at all.
    for run in moves.chunk_by(|a, b| distance(a.ends()[1], b.ends()[0]) <= 1.0001 * tolerance) {
        let start = run[0].ends()[0];
        if run
            .iter()
            .flat_map(|it| it.flattened(error))
            .all(|point| distance(point, start) < tolerance)
        {
            smoothed.add(&[start; 2]);
        }
    }
    for [a, b] in &programmed.0 {
        for t in steps(0.0, 1.0, ((distance(*a, *b) / tolerance) as usize).clamp(1, SAMPLES)) {
            let point = from_fn(|i| a[i] + (b[i] - a[i]) * t);
            assert!(smoothed.reaches(point, tolerance + 2.0 * error), "{point:?} is not reached");
        }
    }
    verdict
}

/// Straight pieces, and the one that was near last.
#[derive(Default)]
struct Segments(Vec<[Point; 2]>, usize);

impl Segments {
    fn add(&mut self, points: &[Point]) {
        self.0.extend(points.windows(2).map(|pair| [pair[0], pair[1]]));
    }

    fn reaches(&mut self, point: Point, within: f64) -> bool {
        let near = |[a, b]: &[Point; 2]| {
            let along: f64 = (0..3).map(|i| (point[i] - a[i]) * (b[i] - a[i])).sum();
            let t = (along / distance(*a, *b).powi(2).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            distance(point, from_fn::<_, 3, _>(|i| a[i] + (b[i] - a[i]) * t)) <= within
        };
        let mut outwards =
            (0..self.0.len()).flat_map(|step| [self.1 + step, self.1.wrapping_sub(step + 1)]);
        outwards.find(|&i| self.0.get(i).is_some_and(near)).map(|i| self.1 = i).is_some()
    }
}
