//! The join of two surfaces, or of two curves.

use super::edge::Edge;
use super::{Condition, Joined, Net};
use crate::geometry::basis::{at, put};
use crate::solve::Band;
use crate::vector::{Vector, all_finite, finite};
use crate::{Error, Real, Workspace};

/// The moved step keeps at least this part of its length. Across a sharp crease, the least
/// movement would collapse it or fold it back.
const SHORTEST_STEP: f64 = 0.25;

/// Makes the first surface meet the second with G1 continuity, along the edges that
/// [`Seam`](crate::Seam) describes.
///
/// The first's last two rows move. The second's edge moves only if it has to become one cubic.
/// Without a `condition`, the one is chosen that moves control points least. For n control points
/// along the edge, the workspace needs 6·n points and (2·degree + 1)·n numbers.
///
/// # Errors
/// [`Error::Count`] unless the knots along v are alike, [`Error::Degenerate`] for a collapsed edge
/// or row, [`Error::OutOfRange`] unless α and β have one sign, [`Error::Degree`] if the edge must
/// become a cubic and is of lower degree, [`Error::NotFinite`], [`Error::Full`].
pub fn pair<'a, T: Real, const D: usize>(
    mut nets: [Net<'a, T, D>; 2],
    condition: Option<Condition<T>>,
    mut workspace: Workspace<'a, T, D>,
) -> Result<Joined<T, 1>, Error> {
    let [first, second] = &mut nets;
    let (knots, last) = ([second.knots[1], first.knots[1]], first.knots[0].points() - 1);
    let mut edge = Edge::new(knots, |j| second.get([0, j]), &mut workspace)?;
    edge.differentiate(workspace.numbers)?;
    let rows = |j: usize| {
        [first.get([last, j]), first.get([last - 1, j]), second.get([0, j]), second.get([1, j])]
    };
    let movement = |edge: &Edge<'_, T, D>, condition: &Condition<T>| {
        (0..edge.count()).try_fold(T::ZERO, |most, j| {
            let [a, b, c, d] = rows(j);
            let moves = [edge.get(j) - a, edge.opposite(condition, j, d) - b, edge.get(j) - c];
            moves.iter().try_fold(most, |most, it| finite(it.norm()).map(|it| most.max(it)))
        })
    };
    let plain = least_movement(&edge, rows, false)?;
    let condition = match condition {
        Some(given) => {
            finite(given.gamma[0] + given.gamma[1])?;
            if finite(given.alpha * given.beta)? <= T::ZERO {
                return Err(Error::OutOfRange);
            } else if given.gamma != [T::ZERO; 2] {
                edge.make_exact(workspace.numbers)?;
            }
            given
        }
        None => {
            let mut other = Edge::new(knots, |j| second.get([0, j]), &mut workspace)?;
            let sheared = other
                .make_exact(workspace.numbers)
                .and_then(|()| least_movement(&other, rows, true));
            let least = movement(&edge, &plain)?;
            let better =
                sheared.ok().filter(|sheared| movement(&other, sheared).is_ok_and(|it| it < least));
            edge = if better.is_some() { other } else { edge };
            better.unwrap_or(plain)
        }
    };
    let moved = movement(&edge, &condition)?;
    for j in 0..edge.count() {
        first.set([last - 1, j], edge.opposite(&condition, j, second.get([1, j])));
        first.set([last, j], edge.get(j));
        second.set([0, j], edge.get(j));
    }
    Ok(Joined { conditions: [condition], moved })
}

/// The β, and with `shear` the γ, that move the row least in the sense of squares, for α = 1.
fn least_movement<T: Real, const D: usize>(
    edge: &Edge<'_, T, D>,
    rows: impl Fn(usize) -> [Vector<T, D>; 4],
    shear: bool,
) -> Result<Condition<T>, Error> {
    let (mut gram, mut sides, mut own) = ([[T::ZERO; 3]; 3], [T::ZERO; 3], T::ZERO);
    for j in 0..edge.count() {
        let [old_edge, ours, _, theirs] = rows(j);
        let columns = [theirs - edge.get(j), edge.term(0, j), edge.term(1, j)];
        own += (ours - old_edge).norm_squared();
        for (k, column) in columns.iter().enumerate() {
            sides[k] += column.dot(edge.get(j) - ours);
            (0..3).for_each(|l| gram[k][l] += column.dot(columns[l]));
        }
    }
    // Solves for the unknowns from `from` on, with β fixed if that is not among them.
    let solve = |from: usize, beta: T| {
        let (mut room, size) = ([T::ZERO; 15], if shear { 3 - from } else { 1 - from });
        let mut band = Band::new(&mut room, size, 2)?;
        let mut values = [[beta], [T::ZERO], [T::ZERO]];
        for (k, l) in (0..size).flat_map(|k| (0..size).map(move |l| (k, l))) {
            let (row, column) = ((from + k) % 3, (from + l) % 3);
            band.add(k, l, gram[row][column]);
            values[row] = [sides[row] - if from > 0 { gram[row][0] * beta } else { T::ZERO }];
        }
        band.factor(|pivot| pivot > T::ZERO)?;
        band.solve(&mut values, from, 1);
        Ok(Condition { alpha: T::ONE, beta: values[0][0], gamma: [values[1][0], values[2][0]] })
    };
    let (free, least) = (solve(0, T::ZERO)?, (own / gram[0][0]).sqrt() * T::of(SHORTEST_STEP));
    match free.beta >= least {
        _ if least <= T::ZERO => Err(Error::Degenerate),
        true => Ok(free),
        false => solve(1, least),
    }
}

/// As [`pair`] for two clamped curves, given by their control points. The first's last two move.
///
/// ```
/// let mut first = [[-2.0f32, 1.0], [-1.0, 0.5], [0.0, 0.0]];
/// splinestitch::join::curves(&mut first, &[[0.0, 0.0], [3.0, 0.0]], None)?;
/// assert_eq!(first[1], [-1.0, 0.0]);
/// # Ok::<(), splinestitch::Error>(())
/// ```
///
/// # Errors
/// [`Error::Count`] for fewer than two points, [`Error::Degenerate`] if either has no tangent at
/// the joint, [`Error::OutOfRange`] unless α and β have one sign, [`Error::NotFinite`].
pub fn curves<T: Real, const D: usize>(
    first: &mut [[T; D]],
    second: &[[T; D]],
    condition: Option<Condition<T>>,
) -> Result<Joined<T, 1>, Error> {
    all_finite(first).and(all_finite(second))?;
    let last = first
        .len()
        .checked_sub(1)
        .filter(|&last| last > 0 && second.len() > 1)
        .ok_or(Error::Count)?;
    let (joint, step, inner) = (at(second, 0), at(second, 1) - at(second, 0), at(first, last - 1));
    let (heading, own) = (step.unit()?, at(first, last) - inner);
    let nearest = heading.dot(joint - inner).max(own.dot(own.unit()?) * T::of(SHORTEST_STEP));
    let condition = condition.unwrap_or(Condition {
        alpha: T::ONE,
        beta: nearest / heading.dot(step),
        gamma: [T::ZERO; 2],
    });
    if finite(condition.alpha * condition.beta)? <= T::ZERO {
        return Err(Error::OutOfRange);
    }
    let new = joint - step * (condition.beta / condition.alpha);
    let moved = finite((new - inner).norm())?.max((joint - at(first, last)).norm());
    put(first, last - 1, new);
    put(first, last, joint);
    Ok(Joined { conditions: [condition], moved })
}
