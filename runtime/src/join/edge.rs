//! A common edge, and the control points of γ·φ′ on its knots.

use super::Condition;
use crate::geometry::basis::{at, put};
use crate::geometry::section::{part_of, samples};
use crate::solve::Space;
use crate::vector::Vector;
use crate::{Error, Knots, Real, Workspace};

/// In roundings: how closely knots must agree, and γ·φ′ be reproduced, to count as exact.
const EXACT: f64 = 1024.0;

pub(super) struct Edge<'a, T, const D: usize> {
    space: Space<'a, T>,
    pub(super) points: &'a mut [[T; D]],
    /// The control points of (1 − v)·φ′ and of v·φ′.
    terms: [&'a mut [[T; D]]; 2],
}

impl<'a, T: Real, const D: usize> Edge<'a, T, D> {
    /// The edge with these control points, on knots that both surfaces must share.
    pub(super) fn new(
        [knots, other]: [Knots<'a, T>; 2],
        point: impl Fn(usize) -> Vector<T, D>,
        workspace: &mut Workspace<'a, T, D>,
    ) -> Result<Self, Error> {
        let count = knots.points();
        let part = |knots: &Knots<'_, T>, i: usize| part_of(knots.domain(), knots.span_start(i));
        let same =
            |i: usize| (part(&knots, i) - part(&other, i)).abs() <= T::EPSILON * T::of(EXACT);
        if (count, knots.degree()) != (other.points(), other.degree())
            || !(0..knots.spans()).all(same)
        {
            return Err(Error::Count);
        }
        let points = workspace.take_points(count)?;
        (0..count).for_each(|j| put(points, j, point(j)));
        let terms = [workspace.take_points(count)?, workspace.take_points(count)?];
        let edge = Self { space: Space { along: knots, across: None }, points, terms };
        if edge.extent() <= point(0).magnitude() * T::EPSILON * T::of(16.0) {
            Err(Error::Degenerate)
        } else {
            Ok(edge)
        }
    }

    pub(super) fn count(&self) -> usize {
        self.points.len()
    }

    pub(super) fn get(&self, j: usize) -> Vector<T, D> {
        at(self.points, j)
    }

    pub(super) fn term(&self, end: usize, j: usize) -> Vector<T, D> {
        at(self.terms[end % 2], j)
    }

    /// The j-th control point of γ·φ′.
    pub(super) fn shear(&self, gamma: [T; 2], j: usize) -> Vector<T, D> {
        self.term(0, j) * gamma[0] + self.term(1, j) * gamma[1]
    }

    /// The point of the first surface that makes the condition hold with `facing` of the second.
    pub(super) fn opposite(
        &self,
        condition: &Condition<T>,
        j: usize,
        facing: Vector<T, D>,
    ) -> Vector<T, D> {
        self.get(j)
            - ((facing - self.get(j)) * condition.beta + self.shear(condition.gamma, j))
                * (T::ONE / condition.alpha)
    }

    fn extent(&self) -> T {
        (1..self.count()).fold(T::ZERO, |most, j| most.max((self.get(j) - self.get(0)).magnitude()))
    }

    /// Works out the terms, and says whether they are exact.
    pub(super) fn differentiate(&mut self, room: &mut [T]) -> Result<bool, Error> {
        let (space, points) = (self.space, &*self.points);
        let domain @ [start, end] = space.along.domain();
        let size = self.extent() + self.get(0).magnitude();
        let allowed = size * T::from_count(self.count()) * T::EPSILON * T::of(EXACT);
        let mut exact = true;
        for (which, term) in self.terms.iter_mut().enumerate() {
            let value = |at: [T; 2]| {
                let v = part_of(domain, at[0]);
                Ok(space.evaluate(points, at, [1, 0])?
                    * ((end - start) * if which == 0 { T::ONE - v } else { v }))
            };
            space.interpolate(term, room, value)?;
            for span in 0..space.along.spans() {
                for t in samples(
                    [span, span + 1].map(|i| space.along.span_start(i)),
                    space.along.degree() + 1,
                ) {
                    exact &= (space.evaluate(term, [t; 2], [0, 0])? - value([t; 2])?).magnitude()
                        <= allowed;
                }
            }
        }
        Ok(exact)
    }

    /// Makes the terms exact. If they are not yet, that replaces the edge by the nearest cubic
    /// with the same ends.
    pub(super) fn make_exact(&mut self, room: &mut [T]) -> Result<(), Error> {
        if self.differentiate(room)? {
            return Ok(());
        }
        let (ends, domain) =
            ([self.get(0), self.get(self.count().saturating_sub(1))], self.space.along.domain());
        let (mut sides, mut diagonal, mut mixed) = ([Vector::ZERO; 2], T::ZERO, T::ZERO);
        for t in samples(domain, 4 * self.count()) {
            let (v, [a, b]) = (part_of(domain, t), bulges(part_of(domain, t)));
            let rest = self.space.evaluate(self.points, [t; 2], [0, 0])? - ends[0].lerp(ends[1], v);
            (sides, diagonal, mixed) =
                ([sides[0] + rest * a, sides[1] + rest * b], diagonal + a * a, mixed + a * b);
        }
        let scale = T::ONE / (diagonal * diagonal - mixed * mixed);
        let bulge = [0, 1].map(|k| (sides[k] * diagonal - sides[1 - k] * mixed) * scale);
        self.set_to(room, |_, v| {
            let [a, b] = bulges(v);
            Ok(if v < T::ONE {
                ends[0].lerp(ends[1], v) + bulge[0] * a + bulge[1] * b
            } else {
                ends[1]
            })
        })
    }

    /// Adds the cubic that moves the start by `shift` and its derivative by `turn`, and leaves the
    /// end and its derivative.
    pub(super) fn bend(
        &mut self,
        shift: Vector<T, D>,
        turn: Vector<T, D>,
        room: &mut [T],
    ) -> Result<(), Error> {
        self.set_to(room, |old, v| {
            let fade = (T::ONE - v) * (T::ONE - v);
            Ok(old + shift * (fade * (T::ONE + v + v)) + turn * (fade * v))
        })
    }

    /// Replaces the edge by a function of its old point and v, and works out the terms again.
    fn set_to(
        &mut self,
        room: &mut [T],
        new: impl Fn(Vector<T, D>, T) -> Result<Vector<T, D>, Error>,
    ) -> Result<(), Error> {
        let space = self.space;
        if space.along.degree() < 3 {
            return Err(Error::Degree);
        }
        let value = |at: [T; 2]| {
            new(space.evaluate(self.points, at, [0, 0])?, part_of(space.along.domain(), at[0]))
        };
        space.interpolate(self.terms[0], room, value)?;
        self.points.iter_mut().zip(&*self.terms[0]).for_each(|(old, new)| *old = *new);
        self.differentiate(room).map(drop)
    }
}

/// The two cubics that vanish at both ends.
fn bulges<T: Real>(v: T) -> [T; 2] {
    [v * (T::ONE - v) * (T::ONE - v), v * v * (T::ONE - v)]
}
