//! Interpolates the chain, and halves spans wherever it is missed.

use super::pieces::{Laid, Pieces};
use crate::geometry::section::{samples, within};
use crate::solve::{DEGREE, PASSES, Refinable, Space};
use crate::vector::finite;
use crate::{Error, Real, Workspace};

/// Each span lies within one span of one piece, so its error is a smooth function of low order.
/// This many samples each way miss its peak by less than the margin.
pub(super) const SAMPLES: usize = 6;
const MARGIN: f64 = 0.85;
/// A tolerance must be this many roundings of the coordinates.
const RESOLUTION: f64 = 32.0;
/// Knots and marks each way, and the band.
const NUMBERS_PER_KNOT: usize = 4 + 2 * DEGREE + 1;

pub(super) type Outcome<'a, T, const D: usize> = Result<(Space<'a, T>, &'a [[T; D]], T), Error>;

pub(super) fn stitch<'a, T: Real, const D: usize, P: Pieces<T, D>>(
    pieces: &P,
    tolerance: T,
    mut workspace: Workspace<'a, T, D>,
) -> Outcome<'a, T, D> {
    let magnitude = pieces.with(0, |piece| piece.point([T::ZERO; 2]))?.magnitude();
    let laid = Laid::new(
        pieces,
        finite(tolerance)?.abs(),
        workspace.take_numbers(pieces.count().saturating_mul(3))?,
    )?;
    if tolerance <= (magnitude + laid.end()) * T::EPSILON * T::of(RESOLUTION) {
        return Err(Error::ToleranceTooFine);
    }
    let Workspace { numbers: mut room, points } = workspace;
    let capacity = room.len() / NUMBERS_PER_KNOT;
    let mut along = Refinable::new(&mut room, capacity, laid.end())?;
    let mut across = Refinable::new(&mut room, capacity, T::ONE)?;
    for index in 0..pieces.count() {
        pieces.with(index, |piece| {
            piece
                .breaks(0)
                .try_for_each(|part| along.insert(within(laid.stretch(2 * index), part)))?;
            piece.breaks(1).try_for_each(|part| across.insert(part))
        })?;
    }
    for _ in 0..PASSES {
        let space = Space { along: along.knots(), across: P::WIDE.then(|| across.knots()) };
        space.interpolate(points, room, |at| laid.point(laid.stretch_at(at[0]), at))?;
        let error = |stretch: usize, at: [T; 2]| {
            finite((space.evaluate(points, at, [0, 0])? - laid.point(stretch, at)?).norm())
        };
        let deviation = survey(&space, [&along, &across], &laid, error, tolerance * T::of(MARGIN))?;
        if !(along.halve_marked()? | across.halve_marked()?) {
            return Ok((
                Space { along: along.into_knots(), across: P::WIDE.then(|| across.into_knots()) },
                points,
                deviation,
            ));
        }
    }
    Err(Error::NotConverged)
}

/// The largest error. Marks each cell in which it passes `limit`, in the direction to blame.
fn survey<T: Real, P>(
    space: &Space<'_, T>,
    [along, across]: [&Refinable<'_, T>; 2],
    laid: &Laid<'_, T, P>,
    error: impl Fn(usize, [T; 2]) -> Result<T, Error>,
    limit: T,
) -> Result<T, Error> {
    let mut deviation = T::ZERO;
    for (i, j) in (0..along.spans()).flat_map(|i| (0..across.spans()).map(move |j| (i, j))) {
        let (stretch, mut worst) =
            (laid.stretch_at(within(along.span(i), T::of(0.5))), (T::ZERO, T::ZERO));
        for u in samples(along.span(i), SAMPLES) {
            for v in samples(across.span(j), if space.across.is_some() { SAMPLES } else { 0 }) {
                let found = error(stretch, [u, v])?;
                worst = if found > worst.0 { (found, u) } else { worst };
            }
        }
        if worst.0 > limit {
            // At a column's site, interpolation along v is exact: what is left comes from u.
            let from_u = |most: T, j: usize| {
                error(stretch, [worst.1, space.column(j)]).map(|it| most.max(it))
            };
            let from_u = (j + 1..j + DEGREE).try_fold(T::ZERO, from_u)?;
            if from_u + from_u >= worst.0 { along.mark(i) } else { across.mark(j) }
        }
        deviation = deviation.max(worst.0);
    }
    Ok(deviation)
}
