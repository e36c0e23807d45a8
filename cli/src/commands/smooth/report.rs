//! The figures printed at the end.

use std::fmt;

use super::baselines::Blender;
use super::outline::Outline;
use super::timing::{Clock, Limits};
use crate::drawing::figure;
use crate::drawing::space::Point;

pub(super) struct Report {
    moves: usize,
    spans: usize,
    runs: usize,
    length: f64,
    /// Each largest value, with its line.
    deviation: (f64, u32),
    curvature: (f64, u32),
    smoothed: Clock,
    exact_stop: Blender,
    arc_blends: Blender,
}

impl Report {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            moves: 0,
            spans: 0,
            runs: 0,
            length: 0.0,
            deviation: (0.0, 0),
            curvature: (0.0, 0),
            smoothed: Clock::new(limits),
            exact_stop: Blender::new(limits),
            arc_blends: Blender::new(limits),
        }
    }

    pub(super) fn add_move(&mut self, chords: &[Point], feed: f64, tolerance: f64) {
        self.moves += 1;
        self.arc_blends.add(chords, feed, tolerance);
        self.exact_stop.add(chords, feed, tolerance);
        self.exact_stop.stop();
    }

    pub(super) fn stop(&mut self) {
        self.arc_blends.stop();
    }

    pub(super) fn add_span(&mut self, span: &Outline) {
        (self.spans, self.length) = (self.spans + 1, self.length + span.length);
        for (peak, value) in
            [(&mut self.deviation, span.deviation), (&mut self.curvature, span.max_curvature)]
        {
            if value > peak.0 {
                *peak = (value, span.line);
            }
        }
        span.cells
            .iter()
            .for_each(|&(length, curvature)| self.smoothed.add(length, curvature, span.feed));
        if span.ends_run {
            self.runs += 1;
            self.smoothed.stop();
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "moves            {}", self.moves)?;
        if self.spans == 0 {
            return writeln!(
                f,
                "spans            0: the program has no feed motion that can be smoothed"
            );
        }
        let (seconds, runs) = (self.smoothed.seconds, if self.runs == 1 { "run" } else { "runs" });
        writeln!(
            f,
            "spans            {} in {} {runs}, {:.3} mm long",
            self.spans, self.runs, self.length
        )?;
        writeln!(
            f,
            "deviation bound  {} mm, near line {}",
            figure(self.deviation.0),
            self.deviation.1
        )?;
        writeln!(
            f,
            "peak curvature   {} /mm at most, near line {}",
            figure(self.curvature.0),
            self.curvature.1
        )?;
        writeln!(f, "estimated time   {seconds:.3} s")?;
        for (name, baseline) in [("exact stop", &self.exact_stop), ("arc blends", &self.arc_blends)]
        {
            let theirs = baseline.clock.seconds;
            writeln!(f, "  vs {name}  {:.3} of {theirs:.3} s", seconds / theirs)?;
        }
        Ok(())
    }
}
