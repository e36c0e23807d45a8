//! Grows the B-spline knot by knot, proves each span, and goes back when a proof fails.

use heapless::Deque;

use super::polyline::{Index, Place, Polyline, Vertex};
use super::quartic::Quartic;
use super::spacing::{Interval, Kind, Spacing};
use super::span::Facts;
use super::{Span, filter, proof, shape};
use crate::array::from_fn;
use crate::vector::Vector;
use crate::{Curve, Real};

/// A span depends on this many knots, and is the interval that ends at the fourth.
const WINDOW: usize = 7;
const OWN: usize = 3;
/// Proved spans are held back this long, so that a repair can still move their knots.
const HELD: usize = 8;
/// A span must first pass with this part of the tolerance. The rest lets it pass again when a
/// repair further on has moved it slightly and its own knots can no longer change.
const FIRST_LIMIT: f64 = 0.97;
/// After this many repairs in a row the run is stopped at a vertex, and after that many where it
/// has got to. Both happen only near the limit of the number type.
const REPAIRS_BEFORE_STOP: u8 = 12;
const REPAIRS_BEFORE_RESCUE: u8 = 24;

#[derive(Clone, Copy, Debug)]
struct Knot<T, const D: usize> {
    place: Place<T>,
    /// The interval that ends here, and once it is proved, what is known of its span.
    interval: Interval<T>,
    facts: Facts<T>,
    /// The control point whose last knot this is.
    point: Vector<T, D>,
    ends_run: bool,
}

pub(super) enum Progress {
    Worked,
    /// [`Planner::release`] has a span.
    Ready,
    NeedsPath,
}

#[derive(Clone, Debug)]
pub(super) struct Planner<T, const D: usize> {
    /// The first held span starts at the third of these. Empty between runs.
    knots: Deque<Knot<T, D>, { HELD + WINDOW }>,
    spacing: Spacing,
    /// The vertex at which the next run starts.
    resume: Index,
    proved: usize,
    repairs: u8,
    /// Whether a span of this run has been released.
    started: bool,
    /// Set when the run has been cut short after its proved spans.
    rescuing: bool,
}

impl<T: Real, const D: usize> Planner<T, D> {
    pub(super) const fn new(first: Index) -> Self {
        Self {
            knots: Deque::new(),
            spacing: Spacing::new(first),
            resume: first,
            proved: 0,
            repairs: 0,
            started: false,
            rescuing: false,
        }
    }

    /// Does one bounded piece of work. `cramped` says that no more of the path will fit.
    pub(super) fn work<const N: usize>(
        &mut self,
        path: &mut Polyline<T, D, N>,
        tolerance: T,
        cramped: bool,
    ) -> Progress {
        let complete = self.knots.get(self.proved + OWN - 1).is_some_and(|knot| knot.ends_run);
        if self.proved > HELD || complete || self.rescuing {
            return Progress::Ready;
        }
        if self.knots.len() >= self.proved + WINDOW {
            if let Err(excess) = self.prove(path, tolerance) {
                self.repair(path, tolerance, excess);
            }
        } else if self.extend(path, tolerance).is_none() {
            match (cramped, self.proved) {
                (false, _) => return Progress::NeedsPath,
                (true, 2..) => return Progress::Ready,
                (true, _) => self.rescuing = true,
            }
        }
        Progress::Worked
    }

    /// Adds a knot and its control point. `None` if that needs more of the path.
    fn extend<const N: usize>(&mut self, path: &mut Polyline<T, D, N>, tolerance: T) -> Option<()> {
        let repeat = Interval { length: T::ZERO, kind: Kind::Ordinary };
        let Some(last) = self.knots.back() else {
            let start = path.get(self.resume)?;
            let place = Place { vertex: self.resume, offset: T::ZERO };
            let knot = Knot {
                place,
                interval: repeat,
                facts: Facts::new(start.tag),
                point: start.point,
                ends_run: false,
            };
            return (0..OWN).try_for_each(|_| self.knots.push_back(knot).ok());
        };
        let (interval, ends_run) = if last.ends_run {
            (repeat, true)
        } else {
            self.spacing.next(path, (last.place, last.interval), tolerance)?
        };
        let place =
            path.forward(last.place, if ends_run { T::MAX * T::of(0.5) } else { interval.length });
        let before = self.knots.get(self.knots.len() - 2)?;
        let point = if before.ends_run && before.interval.length == T::ZERO {
            path.get(place.vertex.next())?.point
        } else {
            filter::control_point(path, place, [before.interval, last.interval, interval])?
        };
        self.knots.push_back(Knot { place, interval, facts: last.facts, point, ends_run }).ok()
    }

    /// The control points and knot intervals of the span that is `index` from the front.
    #[inline]
    fn geometry(&self, index: usize) -> ([Vector<T, D>; 5], [T; WINDOW]) {
        let (mut points, mut intervals) = ([Vector::ZERO; 5], [T::ZERO; WINDOW]);
        for (i, interval) in intervals.iter_mut().enumerate() {
            if let Some(knot) = self.knots.get(index + i) {
                (*interval, points[i.saturating_sub(2)]) = (knot.interval.length, knot.point);
            }
        }
        (points, intervals)
    }

    /// Proves the next span, or gives the factor by which it misses.
    fn prove<const N: usize>(&mut self, path: &Polyline<T, D, N>, tolerance: T) -> Result<(), T> {
        let hopeless = T::of(2.0);
        let (points, intervals) = self.geometry(self.proved);
        let ends = self.next_stretch().ok_or(hopeless)?;
        let fixed = self.repairs > 0 && self.started && self.proved < WINDOW - 2;
        let limit = if fixed { tolerance } else { tolerance * T::of(FIRST_LIMIT) };
        let span = Quartic::new(&points, &intervals);
        let (deviation, tag) =
            proof::deviation(path, &span, ends, (intervals[OWN], limit)).ok_or(hopeless)?;
        if deviation > limit {
            return Err(deviation / limit);
        }
        let (length, max_curvature) = shape::length_and_curvature(&span).ok_or(hopeless)?;
        self.knots.get_mut(self.proved + OWN).ok_or(hopeless)?.facts =
            Facts { tag, length, max_curvature, deviation };
        self.proved += 1;
        Ok(())
    }

    /// The stretch of path beside the first span that is not proved.
    fn next_stretch(&self) -> Option<[Place<T>; 2]> {
        Some([
            self.knots.get(self.proved + OWN - 1)?.place,
            self.knots.get(self.proved + OWN)?.place,
        ])
    }

    /// Shortens the spans round the one that failed, and takes back the knots that this changes.
    fn repair<const N: usize>(
        &mut self,
        path: &mut Polyline<T, D, N>,
        tolerance: T,
        excess: T,
    ) -> Option<()> {
        self.repairs += 1;
        self.rescuing = self.repairs > REPAIRS_BEFORE_RESCUE;
        let ([from, to], length) =
            (self.next_stretch()?, self.knots.get(self.proved + OWN)?.interval.length);
        if self.rescuing {
            return None;
        }
        // The first held span stays as it is, so that a rescue can make it the run's last.
        let frozen = if self.started { WINDOW } else { OWN };
        let keep = if self.repairs > 2 { frozen } else { frozen.max(self.proved) };
        self.knots.truncate(keep);
        self.proved = self.proved.min((keep + 1).saturating_sub(WINDOW));

        let gentlest = if self.repairs > 2 { T::of(0.7) } else { T::of(0.95) };
        let factor = (T::of(0.95) / excess).min(gentlest).max(T::of(0.5));
        let [from, to] = [path.back(from, length).vertex, path.forward(to, length).vertex];
        // The vertices within a span of it, or if there are none, those that bound its edge.
        let (first, count) = if from == to { (from, 2) } else { (from.next(), to.since(from)) };
        let (free, mut index, mut sharpest) =
            (self.knots.back()?.place.vertex, first, (first, T::ZERO));
        for _ in 0..count {
            let Some(vertex) = path.get_mut(index) else { break };
            vertex.size = (vertex.size.min(length) * factor).max(smallest_span(vertex, tolerance));
            if index.since(free) > 0 && vertex.turn > sharpest.1 && !vertex.stop {
                sharpest = (index, vertex.turn);
            }
            index = index.next();
        }
        if self.repairs > REPAIRS_BEFORE_STOP
            && sharpest.1 > T::ZERO
            && !self.knots.back()?.ends_run
        {
            path.get_mut(sharpest.0)?.stop = true;
        }
        Some(())
    }

    /// Hands out the first held span.
    pub(super) fn release<const N: usize>(
        &mut self,
        path: &mut Polyline<T, D, N>,
        tolerance: T,
    ) -> Option<Span<T, D>> {
        if self.proved == 0 {
            return self.rescue(path, tolerance);
        }
        let (span, next) = (self.front_span()?, self.knots.get(OWN)?);
        let (place, natural_end) = (next.place, next.ends_run);
        (self.proved, self.started, self.repairs) = (self.proved - 1, true, 0);
        if natural_end {
            self.finish_run(path, place.vertex.next());
        } else if span.ends_run {
            // The rescue starts from here.
            self.knots.get_mut(OWN)?.point = Vector(span.point(T::ONE).ok()?);
            self.knots.pop_front();
        } else {
            self.knots.pop_front();
            path.forget_before(self.spacing.first_needed::<N>(place.vertex));
        }
        Some(span)
    }

    fn front_span(&self) -> Option<Span<T, D>> {
        let ((points, intervals), own) = (self.geometry(0), self.knots.get(OWN)?);
        let ends_run = own.ends_run || (self.rescuing && self.proved == 1);
        Some(Span::new(points, intervals, own.facts, [!self.started, ends_run]))
    }

    /// The last resort, which keeps the tolerance at the cost of a stop: a straight run from the
    /// end of the last proved span to the next vertex. Both ends are within tolerance of one edge,
    /// so all of it is.
    fn rescue<const N: usize>(
        &mut self,
        path: &mut Polyline<T, D, N>,
        tolerance: T,
    ) -> Option<Span<T, D>> {
        let knot = *self.knots.get(OWN - 1)?;
        let edge = *path.get(knot.place.vertex)?;
        let end = path.get_mut(knot.place.vertex.next())?;
        end.stop = true;
        let (end, beside) = (end.point, edge.point + edge.direction * knot.place.offset);
        // Drawn towards the path by more than its own rounding.
        let start = knot.point.lerp(beside, (smallest_step(&edge) / tolerance).min(T::ONE));
        self.finish_run(path, knot.place.vertex.next());
        let points =
            from_fn(|i| if i == 4 { end } else { start.lerp(end, T::from_count(i) * T::of(0.25)) });
        let intervals = from_fn(|i| if i == OWN { (end - start).quick_norm() } else { T::ZERO });
        let (length, max_curvature) =
            shape::length_and_curvature(&Quartic::new(&points, &intervals))?;
        Some(Span::new(
            points,
            intervals,
            Facts { tag: edge.tag, length, max_curvature, deviation: tolerance },
            [true; 2],
        ))
    }

    fn finish_run<const N: usize>(&mut self, path: &mut Polyline<T, D, N>, end: Index) {
        let leads_on = path.get(end).is_some_and(|vertex| vertex.length > T::ZERO);
        self.resume = if leads_on { end } else { end.next() };
        self.spacing.skip_to(self.resume);
        path.forget_before(self.resume);
        self.knots.clear();
        (self.proved, self.repairs, self.started, self.rescuing) = (0, 0, false, false);
    }
}

/// A few gaps between numbers, at an edge's coordinates and offsets.
fn smallest_step<T: Real, const D: usize>(edge: &Vertex<T, D>) -> T {
    (edge.point.magnitude() + edge.length) * T::EPSILON * T::of(2.0)
}

/// Shorter spans would add rounding noise and no accuracy.
fn smallest_span<T: Real, const D: usize>(vertex: &Vertex<T, D>, tolerance: T) -> T {
    smallest_step(vertex).max(tolerance * T::of(1.0 / 16.0))
}
