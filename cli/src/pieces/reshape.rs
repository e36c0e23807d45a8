//! The same shape on other knots. The runtime's resampling does the work.

use anyhow::{Context, Result};
use splinestitch::{Error, NurbsCurve, NurbsSurface, fit};

use super::{Direction, Piece, with_room};

/// Knots of different pieces that are this close, as parts of their domains, are one knot. It is
/// the rounding of the twelve digits that CAD files keep.
const SAME_KNOT: f64 = 1e-11;

impl Direction {
    /// The distinct knots strictly inside a range, each with how many derivatives it lets jump.
    fn inner(&self, [start, end]: [f64; 2]) -> impl Iterator<Item = (f64, usize)> {
        let runs = self.knots.chunk_by(f64::eq).filter(move |run| start < run[0] && run[0] < end);
        runs.map(|run| (run[0], run.len().min(self.degree)))
    }

    fn clamped_on(
        degree: usize,
        [start, end]: [f64; 2],
        inner: impl Iterator<Item = (f64, usize)>,
    ) -> Self {
        let runs = [(start, degree + 1)].into_iter().chain(inner).chain([(end, degree + 1)]);
        Self {
            degree,
            knots: runs.flat_map(|(knot, count)| std::iter::repeat_n(knot, count)).collect(),
        }
    }

    /// Clamped to a range, with at least the given degree, and each inner knot `extra` more times.
    pub(crate) fn raised(&self, range: [f64; 2], degree: usize, extra: usize) -> Self {
        let degree = degree.max(self.degree);
        Self::clamped_on(
            degree,
            range,
            self.inner(range)
                .map(|(knot, count)| (knot, (count + degree - self.degree + extra).min(degree))),
        )
    }

    /// The same knots, stretched to another domain.
    pub(crate) fn moved_to(&self, [low, high]: [f64; 2]) -> Self {
        let [start, end] = self.domain();
        let moved = |&knot: &f64| {
            if knot == end { high } else { low + (knot - start) / (end - start) * (high - low) }
        };
        if [start, end] == [low, high] {
            self.clone()
        } else {
            Self { degree: self.degree, knots: self.knots.iter().map(moved).collect() }
        }
    }

    /// The least clamped knots from 0 to 1 that can hold all of these.
    pub(crate) fn common(all: &[&Self], least_degree: usize) -> Self {
        let degree = all.iter().map(|it| it.degree).fold(least_degree, usize::max);
        let mut inner: Vec<(f64, usize, usize)> = Vec::new();
        for (index, direction) in all.iter().enumerate() {
            let raised = direction.moved_to([0.0, 1.0]).raised([0.0, 1.0], degree, 0);
            inner.extend(raised.inner([0.0, 1.0]).map(|(knot, count)| (knot, count, index)));
        }
        inner.sort_by(|a, b| a.0.total_cmp(&b.0));
        inner.dedup_by(|next, kept| {
            let same = next.2 != kept.2 && next.0 - kept.0 <= SAME_KNOT;
            kept.1 = if same { kept.1.max(next.1) } else { kept.1 };
            same
        });
        Self::clamped_on(degree, [0.0, 1.0], inner.into_iter().map(|it| (it.0, it.1)))
    }
}

impl Piece {
    pub(crate) fn clamped(&self) -> Result<Self> {
        self.resampled(self.directions.iter().map(|it| it.raised(it.domain(), 0, 0)).collect())
    }

    /// The part between two values of u.
    pub(crate) fn trimmed(&self, range: [f64; 2]) -> Result<Self> {
        let mut directions =
            self.directions.iter().map(|it| it.raised(it.domain(), 0, 0)).collect::<Vec<_>>();
        directions[0] = self.directions[0].raised(range, 0, 0);
        self.resampled(directions)
    }

    /// On knots that can hold it.
    pub(crate) fn resampled(&self, directions: Vec<Direction>) -> Result<Self> {
        if directions == self.directions {
            return Ok(self.clone());
        }
        let (source, own) = (self.homogeneous([0.0; 3], 1.0), &self.directions);
        let points = with_room(|room| -> Result<_, Error> {
            Ok(if self.is_surface() {
                let source = NurbsSurface::new([own[0].open()?, own[1].open()?], &source)?;
                fit::resample_surface(
                    &source,
                    [directions[0].open()?, directions[1].open()?],
                    room,
                )?
                .points()
                .to_vec()
            } else {
                fit::resample_curve(
                    &NurbsCurve::new(own[0].open()?, &source)?,
                    directions[0].open()?,
                    room,
                )?
                .points()
                .to_vec()
            })
        });
        let points = points.with_context(|| format!("{}: changing its knots", self.label))?;
        Ok(Self {
            directions,
            ..self.with_homogeneous(&points, [0.0; 3], 1.0, self.weights.is_some())
        })
    }

    /// The points (w·x, w·y, w·z, w), with x measured from `origin` in units of `size`.
    pub(crate) fn homogeneous(&self, origin: [f64; 3], size: f64) -> Vec<[f64; 4]> {
        let weight = |i: usize| self.weights.as_ref().map_or(1.0, |weights| weights[i]);
        let lift = |(i, point): (usize, &[f64; 3])| {
            std::array::from_fn(|x| {
                if x < 3 { (point[x] - origin[x]) / size * weight(i) } else { weight(i) }
            })
        };
        self.points.iter().enumerate().map(lift).collect()
    }

    /// The reverse of [`Piece::homogeneous`].
    pub(crate) fn with_homogeneous(
        &self,
        points: &[[f64; 4]],
        origin: [f64; 3],
        size: f64,
        rational: bool,
    ) -> Self {
        let lower = |point: &[f64; 4]| {
            std::array::from_fn(|x| {
                origin[x] + point[x] / if rational { point[3] } else { 1.0 } * size
            })
        };
        Self {
            points: points.iter().map(lower).collect(),
            weights: rational.then(|| points.iter().map(|point| point[3]).collect()),
            ..self.clone()
        }
    }
}
