//! Measures a stitch. On each span, output minus input is a polynomial: its Bézier points bound
//! it, and a quadratic form on them integrates it.

use crate::array::from_fn;
use crate::geometry::bezier;
use crate::geometry::halving::Halving;
use crate::tables::matrices::{BEZIER_GRAM, UNIFORM_TO_BEZIER};
use crate::vector::{Vector, finite};
use crate::{Error, Real};

/// A piece whose hull is within this factor of a distance already seen is not cut further.
const TIGHT: f64 = 1.1;
/// By Markov's inequality, the hull of 1/32 of a span of degree 7 exceeds the span's largest
/// value by at most 6.3%.
const HALVINGS: u32 = 5;

/// How far a stitched curve or patch is from its inputs, comparing points at equal parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Deviation<T> {
    /// A guaranteed bound on the largest distance, rounding included. It is at most 1.25 times
    /// that distance, unless the distance is itself within some hundred roundings of the pieces'
    /// size.
    pub bound: T,
    /// The paper's error: the squared distance, integrated over each span and summed.
    pub integral: T,
}

/// The structure of a stitch: `spans` along it, and `across` spans the other way.
pub(super) struct Comparison<'a, T> {
    pub(super) spans: &'a [usize],
    pub(super) refinement: &'a [T],
    pub(super) across: usize,
}

/// `W` rows of `K` points along the stitch. A curve has one row.
type Net<T, const D: usize, const K: usize, const W: usize> = [[Vector<T, D>; K]; W];

impl<T: Real> Comparison<'_, T> {
    /// `input(piece, along, across)` and `output(along, across)` give the control points.
    pub(super) fn measure<'p, const D: usize, const K: usize, const W: usize>(
        &self,
        input: impl Fn(usize, usize, usize) -> Option<&'p [T; D]>,
        output: impl Fn(usize, usize) -> Option<&'p [T; D]>,
    ) -> Result<Deviation<T>, Error> {
        let mut tally = Tally { bound: T::ZERO, seen: T::ZERO, integral: T::ZERO };
        let point = |found: Option<&[T; D]>| Vector(found.copied().unwrap_or([T::ZERO; D]));
        let mut first = 0;
        for (piece, &spans) in self.spans.iter().enumerate() {
            for span in first..first + spans {
                let rows = self.refinement.get((span + piece * (K - 1)) * K..).unwrap_or_default();
                for across in 0..self.across {
                    // Offsets from a nearby point keep rounding independent of where the part is.
                    let (mut extent, mut net) = (T::ZERO, [[Vector::ZERO; K]; W]);
                    for (j, row) in (across..).zip(&mut net) {
                        let origin = point(input(piece, K / 2, j));
                        let given: [_; K] = from_fn(|i| point(input(piece, i, j)) - origin);
                        let refined = bezier::transform(rows, &given);
                        extent = extent.max(bezier::magnitude(&given));
                        *row = from_fn(|i| point(output(span + i, j)) - origin - refined[i]);
                    }
                    tally.add(&net, extent);
                }
            }
            first += spans;
        }
        Ok(Deviation { bound: finite(tally.bound)?, integral: finite(tally.integral)? })
    }
}

struct Tally<T> {
    bound: T,
    /// The largest distance at an actual point, against which hulls count as tight.
    seen: T,
    integral: T,
}

impl<T: Real> Tally<T> {
    /// Adds one span, given the B-spline control points of its error.
    fn add<const D: usize, const K: usize, const W: usize>(
        &mut self,
        error: &Net<T, D, K, W>,
        extent: T,
    ) {
        let size = bezier::magnitude(error.as_flattened());
        let net = both_ways(error, UNIFORM_TO_BEZIER.square(K), UNIFORM_TO_BEZIER.square(W));
        let weighted = both_ways(&net, BEZIER_GRAM.square(K), BEZIER_GRAM.square(W));
        let pairs = net.as_flattened().iter().zip(weighted.as_flattened());
        self.integral += pairs.fold(T::ZERO, |sum, (a, b)| sum + a.dot(*b)).max(T::ZERO);

        // Every step is a convex combination, so roundings add up without growing. Refining costs
        // K + 3 of them at the size of the input. The rest are at the size of the error: K + 1 for
        // each change of basis, K for each halving, and a few for the norm.
        let count = T::from_count;
        let steps = count(K + 4) * extent + count((2 + 2 * HALVINGS as usize) * K + D + 8) * size;
        let rounding = (steps * T::EPSILON * T::of(0.5) + T::MIN_POSITIVE.sqrt()) * count(D).sqrt();
        self.bound = (self.largest(&net) + rounding).max(self.bound);
    }

    /// Bounds the net's polynomial, halving it wherever the hull is not yet tight.
    fn largest<const D: usize, const K: usize, const W: usize>(
        &mut self,
        net: &Net<T, D, K, W>,
    ) -> T {
        let directions = if W > 1 { 2 } else { 1 };
        let (mut largest, mut cells) = (T::ZERO, Halving::new(HALVINGS * directions));
        loop {
            let mut piece = *net;
            for (level, second) in (0..).zip(cells.path()) {
                if level % directions == 0 {
                    piece.iter_mut().for_each(|row| bezier::halve(row, second));
                } else {
                    each_column(&mut piece, |column| bezier::halve(column, second));
                }
            }
            let corners = [piece[0][0], piece[0][K - 1], piece[W - 1][0], piece[W - 1][K - 1]];
            self.seen = self.seen.max(bezier::hull_squared(&corners));
            let hull = bezier::hull_squared(piece.as_flattened());
            if hull > self.seen * T::of(TIGHT * TIGHT) && cells.descend() {
                continue;
            }
            largest = hull.max(largest);
            if !cells.advance() {
                return largest.sqrt();
            }
        }
    }
}

fn both_ways<T: Real, const D: usize, const K: usize, const W: usize>(
    net: &Net<T, D, K, W>,
    along: &[T],
    across: &[T],
) -> Net<T, D, K, W> {
    let mut net = from_fn(|j| bezier::transform(along, &net[j]));
    each_column(&mut net, |column| *column = bezier::transform(across, column));
    net
}

fn each_column<V: Copy, const K: usize, const W: usize>(
    net: &mut [[V; K]; W],
    change: impl Fn(&mut [V; W]),
) {
    for i in 0..K {
        let mut column = from_fn(|j| net[j][i]);
        change(&mut column);
        net.iter_mut().zip(column).for_each(|(row, point)| row[i] = point);
    }
}
