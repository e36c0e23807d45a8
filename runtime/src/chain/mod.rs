//! Stitches any number of curves, or a strip of surfaces, into one B-spline.
//!
//! The pieces follow each other as [`Seam`](crate::Seam) describes, and may be of any kind.
//!
//! ```
//! use splinestitch::{Curve, Segment, Workspace, chain};
//!
//! let corners = [[0.0f32, 0.0], [10.0, 0.0], [10.0, 5.0], [20.0, 5.0]];
//! let lines = [0, 1, 2].map(|i| Segment::line(corners[i], corners[i + 1]).unwrap());
//! let (mut numbers, mut points) = ([0.0; 800], [[0.0; 2]; 60]);
//! let stitched = chain::curves(&lines, 0.05, Workspace::new(&mut numbers, &mut points))?;
//! assert!(stitched.deviation <= 0.05 && stitched.spline.knots().degree() == 4);
//! # Ok::<(), splinestitch::Error>(())
//! ```

mod adaptive;
mod pieces;
mod table;

pub use table::Coefficients;

use crate::{Curve, Error, Knots, NurbsCurve, NurbsSurface, Real, Surface, Workspace};
use pieces::{Curves, Surfaces};

/// The result of stitching.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Stitched<T, S> {
    /// The curve or surface.
    pub spline: S,
    /// The largest distance between it and the pieces at matching parameters, found by sampling
    /// every span of both.
    pub deviation: T,
}

/// Stitches curves into one C3 quartic within `tolerance` of them, which ends on their ends.
///
/// A gap wider than the tolerance is bridged by a line. For n control points, the workspace needs
/// n points and 13·(n + 5) numbers, and 3 more for each piece.
///
/// # Errors
/// [`Error::Count`] without pieces, [`Error::Degenerate`] for one without length,
/// [`Error::Overlap`] if one starts further than the tolerance behind the end of the last,
/// [`Error::ToleranceTooFine`], [`Error::NotConverged`] for a jump within a piece, [`Error::Full`].
pub fn curves<'a, T: Real, const D: usize>(
    pieces: &[impl Curve<T, D>],
    tolerance: T,
    workspace: Workspace<'a, T, D>,
) -> Result<Stitched<T, NurbsCurve<'a, T, D>>, Error> {
    let (space, points, deviation) = adaptive::stitch(&Curves(pieces), tolerance, workspace)?;
    Ok(Stitched { spline: space.curve(points)?, deviation })
}

/// As [`curves`] for a strip of surfaces. The result is a C3 quartic both ways.
///
/// Edges that meet need not be parameterised alike. For a net of m by n points, the workspace
/// needs m·n points, and numbers as for a curve of the larger count.
///
/// ```
/// use splinestitch::{Knots, NurbsSurface, Workspace, chain};
///
/// let knots = [Knots::clamped(1, 2)?; 2];
/// let ridge = [[0.0f32, 0.0, 1.0], [0.0, 4.0, 1.0]];
/// let nets = [[[[-3.0, 0.0, 0.0], [-3.0, 4.0, 0.0]], ridge], [ridge, [[3.0, 0.0, 0.0], [3.0, 4.0, 0.0]]]];
/// let up = NurbsSurface::new(knots, nets[0].as_flattened())?;
/// let down = NurbsSurface::new(knots, nets[1].as_flattened())?;
/// let (mut numbers, mut points) = ([0.0; 500], [[0.0; 3]; 150]);
/// let workspace = Workspace::new(&mut numbers, &mut points);
/// assert!(chain::surfaces(&[up, down], 0.02, workspace)?.deviation <= 0.02);
/// # Ok::<(), splinestitch::Error>(())
/// ```
///
/// # Errors
/// As [`curves`], and [`Error::Degenerate`] for a collapsed edge at a joint.
pub fn surfaces<'a, T: Real, const D: usize>(
    pieces: &[impl Surface<T, D>],
    tolerance: T,
    workspace: Workspace<'a, T, D>,
) -> Result<Stitched<T, NurbsSurface<'a, T, D>>, Error> {
    let (space, points, deviation) = adaptive::stitch(&Surfaces(pieces), tolerance, workspace)?;
    Ok(Stitched { spline: space.surface(points)?, deviation })
}

/// Stitches curves with a table that is only known at run time, as [`Stitch`](crate::Stitch) does
/// with a generated one. Each piece is first interpolated by one segment of the table's degree.
///
/// The workspace needs a point for each row and column, and 120 numbers.
///
/// ```
/// use splinestitch::tables::Merge8;
/// use splinestitch::{Segment, Stitch, Table, Workspace, chain};
///
/// let table = chain::Coefficients::new(4, &Merge8::SPANS, Merge8::F32.as_flattened());
/// let lines = [Segment::line([0.0], [1.0])?, Segment::line([1.0], [2.0])?];
/// let (mut numbers, mut points) = ([0.0; 120], [[0.0]; 22]);
/// let stitched = chain::curves_by_table(&lines, &table, Workspace::new(&mut numbers, &mut points))?;
/// assert!(stitched.deviation < 1e-5);
/// # Ok::<(), splinestitch::Error>(())
/// ```
///
/// # Errors
/// [`Error::Count`] if the pieces, spans and coefficients do not go together, [`Error::Degree`],
/// [`Error::NotFinite`], [`Error::Full`].
pub fn curves_by_table<'a, T: Real, const D: usize>(
    pieces: &[impl Curve<T, D>],
    table: &Coefficients<'_, T>,
    workspace: Workspace<'a, T, D>,
) -> Result<Stitched<T, NurbsCurve<'a, T, D>>, Error> {
    let (space, points, deviation) = table::stitch(&Curves(pieces), table, None, workspace)?;
    Ok(Stitched { spline: space.curve(points)?, deviation })
}

/// As [`curves_by_table`] for surfaces, which are interpolated on the knots `across` along v.
///
/// The workspace needs those points for each control point of `across`, and also 2·degree + 1
/// numbers.
///
/// # Errors
/// As [`curves_by_table`].
pub fn surfaces_by_table<'a, T: Real, const D: usize>(
    pieces: &[impl Surface<T, D>],
    table: &Coefficients<'_, T>,
    across: Knots<'a, T>,
    workspace: Workspace<'a, T, D>,
) -> Result<Stitched<T, NurbsSurface<'a, T, D>>, Error> {
    let (space, points, deviation) =
        table::stitch(&Surfaces(pieces), table, Some(across), workspace)?;
    Ok(Stitched { spline: space.surface(points)?, deviation })
}
