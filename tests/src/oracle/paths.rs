//! Programmed moves, with their own geometry, and random paths of them.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use splinestitch::stream::Move;
use splinestitch::{Arc, Error};

use super::{Number, Point};
use crate::support::{distance, steps, uniform};

/// A move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Programmed {
    /// Start and end.
    Line([Point; 2]),
    /// Start, end and centre; the first axis of the plane, which the next one follows; the turns.
    Arc([Point; 3], usize, i32),
    /// Bézier points.
    Cubic([Point; 4]),
}

impl Programmed {
    /// Lines through the points.
    pub fn polyline(points: &[Point]) -> Vec<Self> {
        points.windows(2).map(|pair| Self::Line([pair[0], pair[1]])).collect()
    }

    /// The same move for the runtime.
    pub fn to_move<T: Number>(self) -> Result<Move<T, 3>, Error> {
        let convert = |point: Point| point.map(T::nearest);
        Ok(match self {
            Self::Line(points) => Move::Line(points.map(convert)),
            Self::Cubic(points) => Move::Cubic(points.map(convert)),
            Self::Arc([start, end, center], axis, turns) => {
                let plane =
                    [axis, axis + 1].map(|axis| convert(from_fn(|i| f64::from(i == axis % 3))));
                Move::Arc(Arc::new(convert(start), convert(end), convert(center), plane, turns)?)
            }
        })
    }

    /// The move as the runtime is told it.
    pub fn rounded<T: Number>(self) -> Self {
        let round = |point: Point| point.map(|x| T::nearest(x).into());
        match self {
            Self::Line(points) => Self::Line(points.map(round)),
            Self::Cubic(points) => Self::Cubic(points.map(round)),
            Self::Arc(points, axis, turns) => Self::Arc(points.map(round), axis, turns),
        }
    }

    /// The first and last point.
    pub fn ends(self) -> [Point; 2] {
        match self {
            Self::Line([start, end])
            | Self::Arc([start, end, _], ..)
            | Self::Cubic([start, _, _, end]) => [start, end],
        }
    }

    /// Points whose chords are within `error` of the move.
    pub fn flattened(self, error: f64) -> Vec<Point> {
        let count = |bend: f64| (bend / (8.0 * error)).sqrt() as usize + 4;
        match self {
            Self::Line(ends) => ends.to_vec(),
            Self::Cubic([a, b, c, d]) => {
                let bend = |p: Point, q: Point, r: Point| {
                    12.0 * distance(from_fn::<_, 3, _>(|i| (p[i] + r[i]) / 2.0), q)
                };
                let point = |t: f64| {
                    let s = 1.0 - t;
                    from_fn(|i| {
                        s * s * s * a[i] + 3.0 * s * t * (s * b[i] + t * c[i]) + t * t * t * d[i]
                    })
                };
                steps(0.0, 1.0, count(bend(a, b, c).max(bend(b, c, d)))).map(point).collect()
            }
            Self::Arc([start, end, center], axis, turns) => {
                let [x, y, z] = [0, 1, 2].map(|i| (axis + i) % 3);
                let polar = |p: Point| {
                    (
                        (p[x] - center[x]).hypot(p[y] - center[y]),
                        (p[y] - center[y]).atan2(p[x] - center[x]),
                    )
                };
                let ((r0, first), (r1, last), sign) =
                    (polar(start), polar(end), f64::from(turns.signum()));
                let sweep = TAU * f64::from(turns.abs()) - (sign * (first - last)).rem_euclid(TAU);
                let point = |t: f64| {
                    let (mut p, radius, angle) =
                        (center, r0 + (r1 - r0) * t, first + sign * sweep * t);
                    (p[x], p[y], p[z]) = (
                        p[x] + radius * angle.cos(),
                        p[y] + radius * angle.sin(),
                        start[z] + (end[z] - start[z]) * t,
                    );
                    p
                };
                steps(0.0, 1.0, count(sweep * (r0.max(r1) * sweep + 2.0 * (r1 - r0).abs())))
                    .map(point)
                    .collect()
            }
        }
    }
}

/// A path from `start` that changes character every few moves: lengths from a thousandth of the
/// tolerance to ten thousand times it, turns from none to a reversal, arcs, cubics, repeated
/// points and gaps. It stays within about `room` of its start.
pub fn random_path(
    rng: &mut Rng,
    count: usize,
    (start, room): (Point, f64),
    tolerance: f64,
) -> Vec<Programmed> {
    let (mut at, mut yaw, mut pitch) = (start, 0.0, 0.0f64);
    let (mut size, mut spread, mut turn, mut flat, mut bias) = (0.0, 0.0, 0.0, true, 0.0);
    let mut moves = Vec::new();
    for index in 0..count {
        if index == 0 || rng.usize(0..12) == 0 {
            (size, spread) = (uniform(rng, -1.5, 3.0), [0.0, 0.3, 1.5][rng.usize(0..3)]);
            (turn, flat, bias) =
                (PI * 10f64.powf(uniform(rng, -3.0, 0.3)), rng.bool(), f64::from(rng.i8(-1..=1)));
        }
        let length =
            (tolerance * 10f64.powf(size + spread * uniform(rng, -1.0, 1.0))).min(room / 2.0);
        yaw += if rng.usize(0..60) == 0 {
            PI - 10f64.powf(uniform(rng, -3.0, -0.5))
        } else {
            turn * (bias + uniform(rng, -1.0, 1.0))
        };
        pitch = if flat { 0.0 } else { pitch + turn * uniform(rng, -1.0, 1.0) };
        let mut heading = [yaw.cos() * pitch.cos(), yaw.sin() * pitch.cos(), pitch.sin()];
        if distance(at, start) > room / 2.0 {
            heading = from_fn(|i| (start[i] - at[i]) / distance(at, start));
        }
        let mut near =
            |point: Point, reach: f64| point.map(|x| x + reach * uniform(rng, -0.57, 0.57));
        let (shifted, ahead) = (near(at, tolerance), from_fn(|i| at[i] + heading[i] * length));
        let (first, second, center) =
            (near(at, length), near(ahead, length), near(at, 2.0 * length));
        let next = match rng.usize(0..100) {
            0..3 => Programmed::Line([at, at]),
            3..5 => Programmed::Line([shifted, ahead]),
            5..7 => Programmed::Cubic([at, first, second, ahead]),
            7..10 => {
                let (axis, angle) = (rng.usize(0..3), uniform(rng, 0.1, TAU - 0.1));
                let ([x, y], mut end) = ([axis, (axis + 1) % 3], if flat { at } else { ahead });
                let (dx, dy) = (at[x] - center[x], at[y] - center[y]);
                (end[x], end[y]) = (
                    center[x] + dx * angle.cos() - dy * angle.sin(),
                    center[y] + dx * angle.sin() + dy * angle.cos(),
                );
                Programmed::Arc([at, end, center], axis, [1, -1, 2][rng.usize(0..3)])
            }
            _ => Programmed::Line([at, ahead]),
        };
        at = next.ends()[1];
        moves.push(next);
    }
    moves
}
