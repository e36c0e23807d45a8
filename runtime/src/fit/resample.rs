//! Puts a curve or surface on other knots.

use crate::solve::Space;
use crate::vector::Vector;
use crate::{Curve, Error, Knots, NurbsCurve, NurbsSurface, Real, Surface, Workspace};

/// Interpolates `source` on `knots`, whose domain must lie within its own.
///
/// A B-spline comes out unchanged if the knots can hold it, so this clamps, trims, refines and
/// raises the degree. For n control points, the workspace needs n points and (2·degree + 1)·n
/// numbers.
///
/// ```
/// use splinestitch::{Knots, Segment, Workspace, fit};
///
/// let (mut numbers, mut points) = ([0.0f64; 6], [[0.0]; 2]);
/// let (line, first_half) = (Segment::line([0.0], [8.0])?, Knots::new(1, &[0.0, 0.0, 0.5, 0.5])?);
/// let trimmed = fit::resample_curve(&line, first_half, Workspace::new(&mut numbers, &mut points))?;
/// assert!((trimmed.points()[1][0] - 4.0).abs() < 1e-12);
/// # Ok::<(), splinestitch::Error>(())
/// ```
///
/// # Errors
/// [`Error::OutOfRange`] for closed knots or too wide a domain, [`Error::Degenerate`] for an inner
/// knot that is repeated more often than the degree, [`Error::Full`].
pub fn resample_curve<'a, T: Real, const D: usize>(
    source: &impl Curve<T, D>,
    knots: Knots<'a, T>,
    workspace: Workspace<'a, T, D>,
) -> Result<NurbsCurve<'a, T, D>, Error> {
    let space = Space { along: knots, across: None };
    space.interpolate(workspace.points, workspace.numbers, |at| source.point(at[0]).map(Vector))?;
    space.curve(workspace.points)
}

/// As [`resample_curve`] both ways. The numbers are needed for one direction at a time.
///
/// # Errors
/// As [`resample_curve`].
pub fn resample_surface<'a, T: Real, const D: usize>(
    source: &impl Surface<T, D>,
    knots: [Knots<'a, T>; 2],
    workspace: Workspace<'a, T, D>,
) -> Result<NurbsSurface<'a, T, D>, Error> {
    let space = Space { along: knots[0], across: Some(knots[1]) };
    space.interpolate(workspace.points, workspace.numbers, |at| source.point(at).map(Vector))?;
    space.surface(workspace.points)
}
