//! A span's length, and a proof that it never stands still, which bounds its curvature.

use super::quartic::{Quartic, VELOCITY_ROUNDINGS};
use crate::Real;
use crate::geometry::bezier;
use crate::tables::matrices::GAUSS_3;
use crate::vector::Vector;

/// One stride may change the velocity by this part of its length. Three Gauss points then give
/// the arc length to 0.01%.
const STRIDE: f64 = 0.35;
/// Bounds the work. The tip of a 179° turn, where the speed falls to 1/115, takes about 40.
pub(super) const MAX_STRIDES: usize = 96;
/// Below this part of the span's top speed, rounding would show in the direction.
const SLOWEST: f64 = 1e-3;

/// How far the parameter may advance in one stride, per unit of speed.
#[inline]
pub(super) fn stride<T: Real, const D: usize>(span: &Quartic<T, D>) -> T {
    let sharpest = bezier::hull_squared(&span.acceleration()).quick_sqrt();
    T::of(STRIDE) / sharpest.max(span.speed * T::EPSILON)
}

/// The length and a bound on the curvature, or `None` if the span may have a cusp.
///
/// Over a stride of width w, a polynomial stays within w²/8 times its second derivative of the
/// chord between its ends. That bounds the speed from below and the acceleration from above.
pub(super) fn length_and_curvature<T: Real, const D: usize>(
    span: &Quartic<T, D>,
) -> Option<(T, T)> {
    let noise = span.speed * T::EPSILON * T::of(0.5 * (VELOCITY_ROUNDINGS + 16.0));
    let [a, b, c] = span.acceleration();
    let jerk = bezier::hull_squared(&[b - a, c - b]).quick_sqrt() * T::of(2.0);
    let (snap, stride) = (((c - b) - (b - a)).quick_norm() * T::of(2.0), stride(span));
    let (mut t, mut velocity, mut acceleration) = (T::ZERO, span.velocity[0], a.norm_squared());
    let (mut length, mut curvature) = (T::ZERO, T::ZERO);
    for _ in 0..MAX_STRIDES {
        let next = (t + velocity.quick_norm() * stride).min(T::ONE);
        let ends = if next < T::ONE {
            [bezier::cubic(&span.velocity, next), bezier::value([a, b, c], next)]
        } else {
            [span.velocity[3], c]
        };
        let (sag, chord) = ((next - t) * (next - t) * T::of(0.125), ends[0] - velocity);
        let nearest = (-velocity.dot(chord) / chord.norm_squared().max(T::MIN_POSITIVE))
            .max(T::ZERO)
            .min(T::ONE);
        let slowest = (velocity + chord * nearest).quick_norm() - jerk * sag - noise;
        if slowest <= span.speed * T::of(SLOWEST) {
            return None;
        }
        let sharpest =
            acceleration.max(ends[1].norm_squared()).quick_sqrt() + snap * sag + noise * T::of(6.0);
        curvature = (sharpest / (slowest * slowest)).max(curvature);
        length += arc_length(&span.velocity, t, next);
        if next == T::ONE {
            return (length + curvature).is_finite().then_some((length, curvature));
        }
        (t, velocity, acceleration) = (next, ends[0], ends[1].norm_squared());
    }
    None
}

/// The length between two parameters that are at most a stride apart.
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
