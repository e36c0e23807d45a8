//! A model machine: how long a path takes when feed, and acceleration along and across the path,
//! are limited. It has no jerk limit, so it gives smoothness itself no credit.

/// Cells are planned in batches of at least this many. A batch grows until it holds a braking
/// distance, up to the second number.
const BATCH: [usize; 2] = [1 << 12, 1 << 18];

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// In mm/s and mm/s².
    pub(super) feed: f64,
    pub(super) acceleration: f64,
}

/// Adds up the time from rest to rest over cells of constant curvature.
pub(super) struct Clock {
    limits: Limits,
    /// Each cell's length, and the square of its highest speed.
    cells: Vec<(f64, f64)>,
    due: usize,
    /// The square of the speed at the start of the first cell.
    entry: f64,
    pub(super) seconds: f64,
}

impl Clock {
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, cells: Vec::new(), due: BATCH[0], entry: 0.0, seconds: 0.0 }
    }

    /// `feed` is in mm/min, or 0 for the machine's top feed.
    pub(super) fn add(&mut self, length: f64, curvature: f64, feed: f64) {
        let feed = if feed > 0.0 { self.limits.feed.min(feed / 60.0) } else { self.limits.feed };
        self.cells.push((length, (feed * feed).min(self.limits.acceleration / curvature)));
        if self.cells.len() >= self.due {
            self.settle(self.limits.feed.powi(2) / (2.0 * self.limits.acceleration));
        }
    }

    pub(super) fn stop(&mut self) {
        self.settle(0.0);
    }

    /// Times the cells that end at least `margin` before the last does, as if that ended at rest.
    fn settle(&mut self, margin: f64) {
        let twice = 2.0 * self.limits.acceleration;
        let mut exits = vec![0.0; self.cells.len()];
        let (mut exit, mut ahead, mut settled) = (0.0f64, 0.0, 0);
        for (i, &(length, cap)) in self.cells.iter().enumerate().rev() {
            exits[i] = exit.min(cap);
            exit = (exits[i] + twice * length).min(cap);
            if ahead >= margin || self.cells.len() - i > BATCH[1] / 2 {
                settled = settled.max(i + 1);
            }
            ahead += length;
        }
        for ((length, cap), exit) in self.cells.drain(..settled).zip(exits) {
            let entry = self.entry.min(cap);
            let exit = exit.min(entry + twice * length);
            let peak = cap.min((entry + exit + twice * length) / 2.0).max(f64::MIN_POSITIVE);
            let cruise = (length - (2.0 * peak - entry - exit) / twice).max(0.0);
            self.seconds += (2.0 * peak.sqrt() - entry.sqrt() - exit.sqrt()).max(0.0) * 2.0 / twice
                + cruise / peak.sqrt();
            self.entry = exit;
        }
        self.due = (2 * self.cells.len()).max(BATCH[0]);
    }
}
