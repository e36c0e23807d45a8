//! Turns moves into the polyline's edges: closes gaps, merges moves too small to matter, and
//! finds the stops.

use super::chords::{Chords, check_resolution};
use super::polyline::{Polyline, Vertex};
use super::{Move, Tag};
use crate::vector::{Vector, finite};
use crate::{Error, Real};

/// A turn of 179° or more is a reversal. Turns are measured as 2·sin(angle / 2).
pub(super) const REVERSAL: f64 = 1.999_923_8;
/// Lengths here are in tolerances. A move shorter than this has no direction worth following.
const TINY: f64 = 0.5;
/// How far merging may move the path, with a tiny move and otherwise.
const MERGE_ERROR: [f64; 2] = [0.2, 0.02];
/// Moves are merged up to this length, so that tags stay accurate to it.
const MERGE_LENGTH: f64 = 16.0;
/// An edge shorter than this is merged whatever its shape.
const SHORTEST_EDGE: f64 = 1.0 / 64.0;
/// The longest span across a change of feed, and across a joint of two moves. The second grows
/// with the moves, and leaves a long one spans and a straight middle of its own.
const SPAN_AT_FEED_CHANGE: f64 = 100.0;
const SPAN_AT_JOINT: f64 = 2000.0;
/// The most vertices that one move can add before any of its own chords: the edge before it, an
/// end of run, and with a flush one more of each.
pub(super) const ROOM: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Intake<T, const D: usize> {
    pub(super) tolerance: T,
    /// The turn past which a joint is a stop, if that is less than a reversal.
    pub(super) corner: Option<T>,
    edge: Option<Edge<T, D>>,
    curve: Option<(Chords<T, D>, Tag<T>)>,
    /// The direction in which the last move that was not tiny ended.
    heading: Option<Vector<T, D>>,
    /// Half the gap that was closed at the start of the next edge.
    shift: T,
    flushing: bool,
}

/// The newest edge, which later moves may still be merged into.
#[derive(Clone, Copy, Debug)]
struct Edge<T, const D: usize> {
    ends: [Vector<T, D>; 2],
    length: T,
    /// The longest part merged into it, whose tag it has, and the furthest point from its start.
    longest: T,
    reach: T,
    tag: Tag<T>,
    /// Three bounds on its distance from the program, which add up.
    merged: T,
    chord_slack: T,
    shift: T,
    /// Whether it starts a run, and whether its ends belong to curves, whose corners are judged
    /// by their true tangents.
    first: bool,
    curved: [bool; 2],
}

impl<T: Real, const D: usize> Intake<T, D> {
    pub(super) const fn new(tolerance: T) -> Self {
        Self {
            tolerance,
            corner: None,
            edge: None,
            curve: None,
            heading: None,
            shift: T::ZERO,
            flushing: false,
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.edge.is_none() && self.curve.is_none()
    }

    pub(super) fn flush(&mut self) {
        self.flushing = !self.is_idle();
    }

    /// Takes a move, or changes nothing.
    pub(super) fn push<const N: usize>(
        &mut self,
        next: &Move<T, D>,
        tag: Tag<T>,
        path: &mut Polyline<T, D, N>,
    ) -> Result<(), Error> {
        if self.curve.is_some() || self.flushing || path.room() < ROOM {
            return Err(Error::Full);
        }
        finite(tag.feed)?;
        if let Move::Line([start, end]) = next {
            let (start, end) = (Vector(*start), Vector(*end));
            let heading = Vector((end - start).checked()?);
            let length = heading.quick_norm().min(T::MAX);
            check_resolution(self.tolerance, start.magnitude().max(end.magnitude()), length)?;
            let start = self.join(start, heading, false, path)?;
            self.extend(Edge::new([start, end], tag, None), path);
            self.turn_to(heading);
        } else {
            let mut chords = Chords::new(next, self.tolerance)?;
            let start = self.join(chords.ends[0], chords.heading(false), true, path)?;
            self.extend(Edge::new([start, chords.advance()], tag, Some(chords.slack)), path);
            self.turn_to(chords.heading(true));
            self.curve = (!chords.is_done()).then_some((chords, tag));
        }
        Ok(())
    }

    /// Does one step of what is left from `push` and `flush`, if there is any and room for it.
    pub(super) fn work<const N: usize>(&mut self, path: &mut Polyline<T, D, N>) -> bool {
        if path.room() < ROOM {
            return false;
        }
        if let (Some((chords, tag)), Some(edge)) = (&mut self.curve, &self.edge) {
            let chord = Edge::new([edge.ends[1], chords.advance()], *tag, Some(chords.slack));
            self.curve.take_if(|(chords, _)| chords.is_done());
            self.extend(chord, path);
        } else if self.flushing {
            self.end_run(path);
        } else {
            return false;
        }
        true
    }

    fn is_tiny(&self, step: Vector<T, D>) -> bool {
        step.norm_squared() < self.tolerance * self.tolerance * T::of(TINY * TINY)
    }

    fn turn_to(&mut self, heading: Vector<T, D>) {
        if !self.is_tiny(heading) {
            self.heading = Some(heading);
        }
    }

    /// Joins a move to the one before it, and returns where it then starts.
    fn join<const N: usize>(
        &mut self,
        start: Vector<T, D>,
        heading: Vector<T, D>,
        curved: bool,
        path: &mut Polyline<T, D, N>,
    ) -> Result<Vector<T, D>, Error> {
        // A joint of two lines that meet is judged later, once tiny moves have been merged.
        let Some(mut edge) =
            self.edge.filter(|edge| curved || edge.curved[1] || edge.ends[1] != start)
        else {
            return Ok(start);
        };
        let gap = (start - edge.ends[1]).quick_norm().min(T::MAX);
        if gap.is_finite() && gap <= self.tolerance {
            let unit = |v: Vector<T, D>| v * (T::ONE / v.quick_norm());
            let before = self.heading.filter(|_| !self.is_tiny(heading));
            if before
                .is_some_and(|before| self.stops((unit(heading) - unit(before)).quick_norm(), true))
            {
                self.end_run(path);
                return Ok(start);
            }
            let middle = start.lerp(edge.ends[1], T::of(0.5));
            self.shift = (middle - start).quick_norm().max((middle - edge.ends[1]).quick_norm());
            edge.shift = (edge.shift
                + if edge.length < self.tolerance { self.shift } else { T::ZERO })
            .max(self.shift);
            (edge.ends[1], edge.length) = (middle, (middle - edge.ends[0]).quick_norm());
            self.edge = Some(edge);
            return Ok(middle);
        }
        Err(Error::Gap)
    }

    fn stops(&self, turn: T, at_corners: bool) -> bool {
        turn >= T::of(REVERSAL) || (at_corners && self.corner.is_some_and(|corner| turn > corner))
    }

    fn extend<const N: usize>(&mut self, mut next: Edge<T, D>, path: &mut Polyline<T, D, N>) {
        next.shift = core::mem::replace(&mut self.shift, T::ZERO);
        next.first = self.edge.is_none();
        if let Some(edge) = &mut self.edge {
            if edge.absorb(&next, self.tolerance) {
                return;
            }
            let edge = *edge;
            self.commit(&edge, path);
            next.curved[0] |= edge.curved[1];
        }
        self.edge = Some(next);
    }

    fn end_run<const N: usize>(&mut self, path: &mut Polyline<T, D, N>) {
        if let Some(edge) = self.edge.take() {
            let chord = edge.ends[1] - edge.ends[0];
            // Five control points need four steps between them. Less than that moves nothing.
            let resolved = chord.magnitude() > edge.ends[1].magnitude() * T::EPSILON * T::of(4.0);
            let moves = edge.length > self.tolerance * T::EPSILON && (resolved || !edge.first);
            if moves {
                self.commit(&edge, path);
            }
            if moves || !edge.first {
                path.push(Vertex::end(edge.ends[1], edge.tag));
            }
        }
        (self.heading, self.flushing) = (None, false);
    }

    fn commit<const N: usize>(&self, edge: &Edge<T, D>, path: &mut Polyline<T, D, N>) {
        let direction = (edge.ends[1] - edge.ends[0]) * (T::ONE / edge.length);
        // Three roundings in the direction, and two in using it.
        let rounding = edge.length * T::EPSILON * T::of(2.5);
        let mut vertex = Vertex {
            direction,
            length: edge.length,
            slack: edge.merged + edge.chord_slack + edge.shift + rounding,
            ..Vertex::end(edge.ends[0], edge.tag)
        };
        if let Some(before) = path.last().filter(|_| !edge.first) {
            vertex.turn = (direction - before.direction).quick_norm();
            vertex.stop = self.stops(vertex.turn, !edge.curved[0]);
            if before.tag.feed != edge.tag.feed {
                vertex.size = self.tolerance * T::of(SPAN_AT_FEED_CHANGE);
            } else if !edge.curved[0] {
                vertex.size = (self.tolerance * T::of(SPAN_AT_JOINT))
                    .max(edge.length.min(before.length) * T::of(0.125));
            }
        }
        path.push(vertex);
    }
}

impl<T: Real, const D: usize> Edge<T, D> {
    /// A line, or with `chord_slack` a chord of a curve.
    fn new(ends: [Vector<T, D>; 2], tag: Tag<T>, chord_slack: Option<T>) -> Self {
        let length = (ends[1] - ends[0]).quick_norm();
        Self {
            ends,
            length,
            longest: length,
            reach: length,
            tag,
            merged: T::ZERO,
            chord_slack: chord_slack.unwrap_or(T::ZERO),
            shift: T::ZERO,
            first: false,
            curved: [chord_slack.is_some(); 2],
        }
    }

    /// Stretches this edge to the end of the next, if that moves the path little enough.
    fn absorb(&mut self, next: &Self, tolerance: T) -> bool {
        let tiny = self.length.min(next.length) < tolerance * T::of(TINY);
        let alike = self.tag.feed == next.tag.feed
            && self.length + next.length < tolerance * T::of(MERGE_LENGTH);
        if !tiny && !alike {
            return false;
        }
        let (chord, corner) = (next.ends[1] - self.ends[0], self.ends[1] - self.ends[0]);
        let (length, longest) = (chord.quick_norm(), self.longest.max(next.length));
        let along = (corner.dot(chord) / chord.norm_squared().max(T::MIN_POSITIVE))
            .max(T::ZERO)
            .min(T::ONE);
        let moved = if next.length > T::ZERO {
            (corner - chord * along).quick_norm() + self.length * T::EPSILON * T::of(2.0)
        } else {
            T::ZERO
        };
        // The old edge is within `moved` of the new one, and all it stood for is within `reach`
        // of its start.
        let merged = (self.merged + moved).min(self.reach);
        let allowed = tolerance * if tiny { T::of(MERGE_ERROR[0]) } else { T::of(MERGE_ERROR[1]) };
        let fits = merged <= allowed
            && length <= (longest + tolerance).max(tolerance * T::of(MERGE_LENGTH));
        if !(fits || next.length == T::ZERO || self.length < tolerance * T::of(SHORTEST_EDGE)) {
            return false;
        }
        *self = Self {
            ends: [self.ends[0], next.ends[1]],
            length,
            longest,
            reach: self.reach.max(length),
            tag: if next.length > self.longest { next.tag } else { self.tag },
            merged,
            chord_slack: self.chord_slack.max(next.chord_slack),
            shift: self.shift.max(next.shift),
            first: self.first,
            curved: [self.curved[0], next.curved[1]],
        };
        true
    }
}
