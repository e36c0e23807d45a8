//! Blends between any two parametric curves or surfaces, after Wu and Akgunduz, *Stitching of
//! arbitrary parametric surface patches with G¹ continuity using B-splines* (2013).
//!
//! The two bases follow each other as [`Seam`] describes. The blend is a cubic across the joint,
//! whose control polygon leaves each base along its tangent and then follows points of both. It
//! replaces the bases between the two [`Blend::cuts`]; they themselves are not changed.
//!
//! ```
//! use splinestitch::{Segment, Workspace, blend};
//!
//! let first = Segment::line([0.0f32, 0.0], [10.0, 0.0])?;
//! let second = Segment::line([10.0, 0.0], [10.0, 10.0])?;
//! let (mut numbers, mut points) = ([0.0; 0], [[0.0; 2]; 6]);
//! let workspace = Workspace::new(&mut numbers, &mut points);
//! let fillet = blend::curves(&first, &second, &blend::Options::new(0.001), workspace)?;
//! assert_eq!((fillet.joint, fillet.cuts), (blend::Joint::Sharp, [0.8, 0.2]));
//! assert!(fillet.seam.angle < 1e-6);
//! # Ok::<(), splinestitch::Error>(())
//! ```

mod polygon;

pub(crate) use polygon::onward;

use crate::geometry::section::{Ribbon, Sheet, samples};
use crate::seam::{angle, frame, frame_of};
use crate::solve::{DEGREE, PASSES, Refinable, Space};
use crate::{Curve, Error, Knots, NurbsCurve, NurbsSurface, Real, Seam, Surface, Workspace};
use polygon::Polygon;

/// Samples in each span along the boundary, and the part of the tolerances that they must meet.
const SAMPLES: usize = 8;
const MARGIN: f64 = 0.8;
/// Sections, and places on each base, at which the deviation is looked for.
const DEVIATION_SAMPLES: usize = 8;

/// How a blend is shaped.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Options<T> {
    /// The largest gap between the blend's edges and the bases. Bases closer than this meet.
    pub tolerance: T,
    /// The largest angle between their normals, in radians. By default 0.001.
    pub angle: T,
    /// The part of each base, along u, that the blend replaces: at least 0 and below 1, and by
    /// default 0.2. With 0 the base is kept whole, which is the paper's single-boundary method.
    pub range: [T; 2],
    /// How many rows of points the blend takes from each such range. With more it follows the
    /// bases more closely and turns more sharply. By default 1.
    pub rows: usize,
    /// `Some(n)` gives the method as published: straight between n + 1 even samples along the
    /// boundary, and so G1 at those alone. The tolerances are then not enforced.
    pub published: Option<usize>,
}

impl<T: Real> Options<T> {
    /// The defaults, with this tolerance.
    pub fn new(tolerance: T) -> Self {
        Self { tolerance, angle: T::of(0.001), range: [T::of(0.2); 2], rows: 1, published: None }
    }
}

/// How the bases were found to lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Joint {
    /// They meet.
    Sharp,
    /// They leave a gap.
    Gap,
    /// They run past each other. That part of both is dropped before the range is measured.
    Overlap,
}

/// The result of blending.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Blend<T, S> {
    /// The curve or surface, with u running from the first base to the second.
    pub spline: S,
    /// How the bases lay.
    pub joint: Joint,
    /// The u at which the first base now ends, and that at which the second starts.
    pub cuts: [T; 2],
    /// The largest gap and angle between the blend and the bases, between the samples too.
    pub seam: Seam<T>,
    /// The largest distance from the replaced ranges to the blend, by sampling.
    pub deviation: T,
}

/// Blends two curves. The workspace needs 2·rows + 4 points and no numbers.
///
/// # Errors
/// [`Error::OutOfRange`] for bad options, [`Error::Overlap`] if nothing is left of a base,
/// [`Error::Degenerate`] if a base has no tangent at its cut or there is no room for a blend,
/// [`Error::NotFinite`], [`Error::Full`].
pub fn curves<'a, T: Real, const D: usize>(
    first: &impl Curve<T, D>,
    second: &impl Curve<T, D>,
    options: &Options<T>,
    workspace: Workspace<'a, T, D>,
) -> Result<Blend<T, NurbsCurve<'a, T, D>>, Error> {
    let (first, second) = (Ribbon(first), Ribbon(second));
    let polygon = Polygon::new([Sheet(&first), Sheet(&second)], options, false)?;
    let (space, Workspace { numbers, points }) =
        (Space { along: polygon.knots()?, across: None }, workspace);
    space.interpolate_rows(points, numbers, |row, v| polygon.point(row, v))?;
    let (seam, spline) = (seam(&polygon, &space, points, [T::ZERO; 2])?, space.curve(points)?);
    Ok(Blend {
        spline,
        joint: polygon.joint,
        cuts: polygon.cuts(),
        seam,
        deviation: deviation(&polygon, Sheet(&Ribbon(&spline)), 0)?,
    })
}

/// Blends two surfaces. Along the boundary the blend is a C3 quartic, refined until it meets both
/// tolerances.
///
/// For n control points along the boundary, the workspace needs (2·rows + 4)·n points and
/// 11·(n + 5) numbers.
///
/// ```
/// use splinestitch::{Knots, NurbsSurface, Workspace, blend};
///
/// let knots = [Knots::clamped(1, 2)?; 2];
/// let ridge = [[0.0f32, 0.0, 1.0], [0.0, 4.0, 1.0]];
/// let nets = [[[[-3.0, 0.0, 0.0], [-3.0, 4.0, 0.0]], ridge], [ridge, [[3.0, 0.0, 0.0], [3.0, 4.0, 0.0]]]];
/// let up = NurbsSurface::new(knots, nets[0].as_flattened())?;
/// let down = NurbsSurface::new(knots, nets[1].as_flattened())?;
/// let (mut numbers, mut points) = ([0.0; 500], [[0.0; 3]; 150]);
/// let workspace = Workspace::new(&mut numbers, &mut points);
/// let cap = blend::surfaces(&up, &down, &blend::Options::new(0.001), workspace)?;
/// assert!(cap.seam.gap < 0.001 && cap.seam.angle < 0.001);
/// # Ok::<(), splinestitch::Error>(())
/// ```
///
/// # Errors
/// As [`curves`], and [`Error::NotConverged`] if the tolerances cannot be met, as when a base has a
/// crease that crosses the boundary.
pub fn surfaces<'a, T: Real, const D: usize>(
    first: &impl Surface<T, D>,
    second: &impl Surface<T, D>,
    options: &Options<T>,
    workspace: Workspace<'a, T, D>,
) -> Result<Blend<T, NurbsSurface<'a, T, D>>, Error> {
    let polygon = Polygon::new([Sheet(first), Sheet(second)], options, true)?;
    let Workspace { numbers, points } = workspace;
    let (space, seam) = match options.published {
        Some(intervals) => {
            let space = Space {
                along: polygon.knots()?,
                across: Some(Knots::clamped(1, intervals.saturating_add(1))?),
            };
            space.interpolate_rows(points, numbers, |row, v| {
                polygon.point(row, v / T::from_count(intervals))
            })?;
            let span = |j: usize| seam(&polygon, &space, points, [j, j + 1].map(T::from_count));
            (
                space,
                (0..intervals)
                    .try_fold(Seam::default(), |worst, j| span(j).map(|seam| seam.worst(worst)))?,
            )
        }
        None => refine(&polygon, options, numbers, points)?,
    };
    let spline = space.surface(points)?;
    Ok(Blend {
        spline,
        joint: polygon.joint,
        cuts: polygon.cuts(),
        seam,
        deviation: deviation(&polygon, Sheet(&spline), DEVIATION_SAMPLES)?,
    })
}

fn refine<'a, T: Real, const D: usize>(
    polygon: &Polygon<'_, T, D>,
    options: &Options<T>,
    mut room: &'a mut [T],
    points: &mut [[T; D]],
) -> Result<(Space<'a, T>, Seam<T>), Error> {
    let (along, capacity) = (polygon.knots()?, room.len() / (2 + 2 * DEGREE + 1));
    let mut across = Refinable::new(&mut room, capacity, T::ONE)?;
    polygon
        .bases
        .iter()
        .flat_map(|base| base.breaks(1))
        .try_for_each(|part| across.insert(part))?;
    for _ in 0..PASSES {
        let (space, mut worst) = (Space { along, across: Some(across.knots()) }, Seam::default());
        space.interpolate_rows(points, room, |row, v| polygon.point(row, v))?;
        for span in 0..across.spans() {
            let found = seam(polygon, &space, points, across.span(span))?;
            if found.gap > options.tolerance * T::of(MARGIN)
                || found.angle > options.angle * T::of(MARGIN)
            {
                // So close up, a smooth base is met to rounding; the fault is a crease or noise.
                let [low, high] = across.span(span);
                if high - low < T::EPSILON.sqrt() {
                    return Err(Error::NotConverged);
                }
                across.mark(span);
            }
            worst = worst.worst(found);
        }
        if !across.halve_marked()? {
            return Ok((Space { along, across: Some(across.into_knots()) }, worst));
        }
    }
    Err(Error::NotConverged)
}

/// Both edges of the blend against the bases, over a range of its v.
fn seam<T: Real, const D: usize>(
    polygon: &Polygon<'_, T, D>,
    space: &Space<'_, T>,
    points: &[[T; D]],
    range: [T; 2],
) -> Result<Seam<T>, Error> {
    let (wide, width) =
        (space.across.is_some(), space.across.map_or(T::ONE, |across| across.domain()[1]));
    let mut worst = Seam::default();
    for v in samples(range, if wide { SAMPLES } else { 0 }) {
        for ((base, cut), u) in polygon.bases.iter().zip(polygon.at).zip(space.along.domain()) {
            let blend = |orders| space.evaluate(points, [u, v], orders);
            let (ours, theirs) = (
                frame_of([blend([1, 0])?, blend([0, 1])? * width], wide),
                frame(*base, [cut, v / width], wide)?,
            );
            let angle =
                if theirs.is_some() { angle(ours, theirs).unwrap_or(T::PI) } else { T::ZERO };
            worst = worst.worst(Seam {
                gap: (blend([0, 0])? - base.point([cut, v / width])?).norm(),
                angle,
            });
        }
    }
    Ok(worst)
}

fn deviation<T: Real, const D: usize>(
    polygon: &Polygon<'_, T, D>,
    blend: Sheet<'_, T, D>,
    sections: usize,
) -> Result<T, Error> {
    let mut deviation = T::ZERO;
    for v in samples([T::ZERO, T::ONE], sections) {
        for (side, base) in polygon.bases.iter().enumerate() {
            let mut at = [T::from_count(side), v];
            for part in samples([T::ZERO, T::ONE], DEVIATION_SAMPLES) {
                let distance;
                (at, distance) =
                    blend.nearest(at, 0, base.point([polygon.inward(side, part), v])?)?;
                deviation = deviation.max(distance);
            }
        }
    }
    Ok(deviation)
}
