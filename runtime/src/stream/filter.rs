//! Control points: each is one constant filter over the path, stretched to its knots.

use super::polyline::{Place, Polyline};
use super::spacing::{Interval, Kind};
use crate::Real;
use crate::tables::matrices::CORNER_RESPONSE;
use crate::vector::Vector;

/// How far the table reaches, in spans.
const REACH: f64 = 2.0;

/// The control point whose four knots are `intervals` apart, the last being at `end`.
pub(super) fn control_point<T: Real, const D: usize, const N: usize>(
    path: &Polyline<T, D, N>,
    end: Place<T>,
    intervals: [Interval<T>; 3],
) -> Option<Vector<T, D>> {
    // The filter is centred on the knots' mean, which keeps lines, and scaled by their spread,
    // which keeps parabolas. Four knots h apart have a variance of 5h²/4.
    let [a, b, c] = [intervals[0].length, intervals[1].length, intervals[2].length];
    let middle = path.back(end, (a + b + b + c * T::of(3.0)) * T::of(0.25));
    let (ab, bc, all) = (a + b, b + c, a + b + c);
    let width =
        ((a * a + b * b + c * c + ab * ab + bc * bc + all * all) * T::of(0.05)).quick_sqrt();
    let here = path.get(middle.vertex)?;
    let mut offset = here.direction * middle.offset;
    if intervals.iter().any(|interval| interval.kind == Kind::Straight) {
        return Some(here.point + offset);
    }

    let table = CORNER_RESPONSE.get::<T>();
    let (reach, scale) =
        (width * T::of(REACH), T::from_count(table.len() - 1) / (width * T::of(REACH)));
    let response = |distance: T| {
        let (at, index) = (distance * scale, (distance * scale).to_count());
        let Some(&[low, high]) = table.get(index..).and_then(<[T]>::first_chunk) else {
            return T::ZERO;
        };
        (low + (high - low) * (at - T::from_count(index))) * width
    };
    let (mut index, mut distance, mut after) = (middle.vertex, middle.offset, here);
    while distance < reach && !after.stop {
        index = index.previous();
        let Some(before) = path.get(index) else { break };
        offset += (after.direction - before.direction) * response(distance);
        (distance, after) = (distance + before.length, before);
    }
    let (mut index, mut distance, mut before) = (middle.vertex, here.length - middle.offset, here);
    while distance < reach {
        index = index.next();
        let Some(after) = path.get(index).filter(|after| !after.stop) else { break };
        offset += (after.direction - before.direction) * response(distance);
        (distance, before) = (distance + after.length, after);
    }
    Some(here.point + offset)
}
