//! Ways to make the single spans that tables stitch.

use super::bezier;
use crate::array::from_fn;
use crate::tables::Hermite;
use crate::tables::matrices::BEZIER_TO_UNIFORM;
use crate::vector::Vector;
use crate::{Arc, Curve, Error, Real, Spline, Table};

/// One span of a uniform B-spline, with a parameter from 0 to 1: what a table stitches.
///
/// Its control points are not on the curve, and spread over about `K - 1` times its length.
///
/// ```
/// use splinestitch::{Curve, Segment};
///
/// let segment = Segment::line([0.0f32, 0.0], [8.0, 0.0])?;
/// assert_eq!(segment.points()[0], [-12.0, 0.0]);
/// assert_eq!(segment.point(0.25)?, [2.0, 0.0]);
/// # Ok::<(), splinestitch::Error>(())
/// ```
pub type Segment<T, const D: usize, const K: usize = 5> = Spline<T, D, K, K>;

impl<T: Real, const D: usize, const K: usize> Segment<T, D, K> {
    /// The segment with these Bézier points, of degree `K - 1`.
    ///
    /// # Errors
    /// [`Error::NotFinite`] for NaN or infinity.
    pub fn from_bezier(points: [[T; D]; K]) -> Result<Self, Error> {
        Self::new(bezier::change_basis(BEZIER_TO_UNIFORM.square(K), &points))
    }
}

impl<T: Real, const D: usize> Segment<T, D> {
    /// The quartic through `points` at 0, ½ and 1, with the derivatives `tangents` at 0 and 1.
    ///
    /// # Errors
    /// [`Error::NotFinite`] for NaN or infinity.
    pub fn hermite(points: [[T; D]; 3], tangents: [[T; D]; 2]) -> Result<Self, Error> {
        let ([start, middle, end], [leaving, arriving]) = (points, tangents);
        let mut points = [[T::ZERO; D]; 5];
        Hermite::apply(&[start, middle, end, leaving, arriving], &mut points)?;
        Ok(Self::trusted(points))
    }

    /// A straight line, at even speed.
    ///
    /// # Errors
    /// [`Error::NotFinite`] for NaN or infinity, [`Error::Degenerate`] if the ends are equal.
    pub fn line(start: [T; D], end: [T; D]) -> Result<Self, Error> {
        // A quartic's control points stand for the parameters −3/2, −1/2, …, 5/2.
        let point = |i| Vector(start).lerp(Vector(end), T::from_count(i) - T::of(1.5)).0;
        Self::new(from_fn(point))
            .and_then(|line| if start == end { Err(Error::Degenerate) } else { Ok(line) })
    }

    /// The quartic with an arc's ends, middle and end tangents.
    ///
    /// It is within r·θ⁵/13,000 of an arc of radius r and angle θ: 10⁻⁴·r at 60°.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] for more than half a turn, which one quartic cannot follow.
    pub fn arc(arc: &Arc<T, D>) -> Result<Self, Error> {
        if arc.sweep() > T::PI * T::of(1.001) {
            return Err(Error::OutOfRange);
        }
        let [start, middle, end] = [T::ZERO, T::of(0.5), T::ONE];
        let points = [arc.point(start)?, arc.point(middle)?, arc.point(end)?];
        Self::hermite(points, [arc.derivative(start, 1)?, arc.derivative(end, 1)?])
    }
}
