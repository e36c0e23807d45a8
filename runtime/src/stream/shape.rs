//! A span's length, and a proof that it never stands still, which bounds its curvature.

use super::quartic::{Quartic, VELOCITY_ROUNDINGS};
use crate::Real;
use crate::geometry::bezier;
use crate::geometry::halving::Halving;
use crate::tables::matrices::GAUSS_3;
use crate::vector::Vector;

/// A piece is halved until its least speed is this part of its greatest. The curvature bound is
/// then tight, and three Gauss points give the length to a part in a million.
const EVEN: f64 = 0.9;
/// Enough for the tip of a turn of 179°, where the speed falls to under a hundredth.
const DEPTH: u32 = 12;
/// Bounds the work. Such a tip needs about 40.
const MAX_HALVINGS: usize = 64;

/// The length and a bound on the curvature, or `None` if the span may have a cusp.
pub(super) fn length_and_curvature<T: Real, const D: usize>(
    span: &Quartic<T, D>,
) -> Option<(T, T)> {
    let noise = span.speed * T::EPSILON * T::of(0.5 * (VELOCITY_ROUNDINGS + 3.0 * DEPTH as f64));
    let (mut length, mut curvature) = (T::ZERO, T::ZERO);
    let (mut cells, mut halvings) = (Halving::new(DEPTH), 0);
    loop {
        let (mut velocity, mut acceleration, mut width) =
            (span.velocity, span.acceleration(), T::ONE);
        for second in cells.path() {
            bezier::halve(&mut velocity, second);
            bezier::halve(&mut acceleration, second);
            width *= T::of(0.5);
        }
        // The velocity stays in its hull, so it is at least as long as the hull's least extent
        // along any one direction.
        let mean = velocity[1] + velocity[2];
        let along = velocity.iter().fold(T::MAX, |least, point| least.min(point.dot(mean)));
        let slowest = along / mean.quick_norm() - noise;
        let even = slowest > T::ZERO
            && slowest * slowest >= bezier::hull_squared(&velocity) * T::of(EVEN * EVEN);
        if !even {
            halvings += 1;
            if halvings > MAX_HALVINGS || !cells.descend() {
                return None;
            }
            continue;
        }
        length += width * arc_length(&velocity, T::ZERO, T::ONE);
        // Each half of a quadratic has the mean of two neighbouring points as its middle one.
        let [a, b, c] = acceleration;
        let hull = bezier::hull_squared(&[a, (a + b) * T::of(0.5), (b + c) * T::of(0.5), c]);
        curvature = curvature.max((hull.quick_sqrt() + noise * T::of(6.0)) / (slowest * slowest));
        if !cells.advance() {
            return Some((length, curvature));
        }
    }
}

/// The length between two parameters, over which the velocity must change little.
#[inline]
pub(super) fn arc_length<T: Real, const D: usize>(
    velocity: &[Vector<T, D>; 4],
    from: T,
    to: T,
) -> T {
    let rule = GAUSS_3.get::<T>().as_chunks().0.iter();
    let speed = |node: T| bezier::cubic(velocity, from + (to - from) * node).quick_norm();
    rule.fold(T::ZERO, |sum, &[node, weight]| sum + speed(node) * weight) * (to - from)
}
