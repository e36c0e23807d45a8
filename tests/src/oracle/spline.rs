//! A span evaluated in `f64` by de Boor's algorithm, from its control points and knots alone.

use std::array::from_fn;

use splinestitch::stream::Span;

use super::{Number, Point};
use crate::support::distance;

/// A span's B-spline data, with the parameter scaled to run from 0 to 1.
#[derive(Clone, Debug)]
pub struct Exact {
    points: [Point; 5],
    knots: [f64; 8],
}

impl Exact {
    /// Copies the data.
    pub fn of<T: Number>(span: &Span<T, 3>) -> Self {
        let gaps = span.knot_intervals().map(Into::into);
        let knot = |i: usize| {
            if i < 3 { -gaps[i..3].iter().sum::<f64>() } else { gaps[3..i].iter().sum() }
        };
        Self {
            points: span.points().map(|point| point.map(Into::into)),
            knots: from_fn(|i| knot(i) / gaps[3]),
        }
    }

    /// The derivative of the given order.
    pub fn at(&self, t: f64, order: usize) -> Point {
        let mut p = self.points;
        for level in 1..=4 {
            for i in (level..=4).rev() {
                let (low, high) = (self.knots[i - 1], self.knots[i + 4 - level]);
                let (a, b) = (p[i - 1], p[i]);
                p[i] = from_fn(|x| match level <= order {
                    true => (b[x] - a[x]) * (5 - level) as f64 / (high - low),
                    false => (a[x] * (high - t) + b[x] * (t - low)) / (high - low),
                });
            }
        }
        p[4]
    }

    /// The length of the first derivative.
    pub fn speed(&self, t: f64) -> f64 {
        distance(self.at(t, 1), [0.0; 3])
    }

    /// |r′ × r″| / |r′|³.
    pub fn curvature(&self, t: f64) -> f64 {
        let (v, a) = (self.at(t, 1), self.at(t, 2));
        let cross: Point =
            from_fn(|i| v[(i + 1) % 3] * a[(i + 2) % 3] - v[(i + 2) % 3] * a[(i + 1) % 3]);
        distance(cross, [0.0; 3]) / self.speed(t).powi(3)
    }

    /// The arc length between two parameters, by Simpson's rule on `panels` panels.
    pub fn length(&self, from: f64, to: f64, panels: usize) -> f64 {
        let h = (to - from) / panels as f64;
        let panel = |t: f64| self.speed(t) + 4.0 * self.speed(t + h / 2.0) + self.speed(t + h);
        (0..panels).map(|i| panel(from + h * i as f64)).sum::<f64>() * h / 6.0
    }
}
