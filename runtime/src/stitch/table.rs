//! Applies a table in floating point.

use core::array::from_fn;

use crate::generated::Operand;
use crate::vector::Vector;
use crate::{Error, Real};

/// A constant linear map b = Σ c·p from `COLUMNS` points to `ROWS` control points.
///
/// `splinestitch-codegen` writes the implementations.
///
/// ```
/// use splinestitch::{Table, tables::Merge8};
///
/// // Two segments of one straight line, each given by five control points.
/// let x = [0.0, 4.0, 8.0, 12.0, 16.0, 4.0, 8.0, 12.0, 16.0, 20.0];
/// let stitched: [[f32; 1]; 12] = Merge8::apply(&x.map(|x| [x]))?;
/// assert!((stitched[0][0] - 4.5).abs() < 1e-5);
/// # Ok::<(), splinestitch::Error>(())
/// ```
///
/// The wrong number of points does not compile:
///
/// ```compile_fail,E0308
/// use splinestitch::{Table, tables::Merge8};
///
/// let _ = Merge8::apply(&[[0.0f32; 3]; 9]);
/// ```
pub trait Table<const COLUMNS: usize, const ROWS: usize> {
    /// The coefficients as fractions, such as `"35/256"`.
    const EXACT: &'static [[&'static str; COLUMNS]; ROWS];
    /// The coefficients, correctly rounded to `f32`.
    const F32: &'static [[f32; COLUMNS]; ROWS];
    /// The coefficients, correctly rounded to `f64`.
    const F64: &'static [[f64; COLUMNS]; ROWS];
    /// Which columns are positions, which move with the part. The others are vectors.
    const POSITIONS: [bool; COLUMNS];
    /// K in a proved bound on [`Table::apply`]: each coordinate b is within u·(|b| + K·w) of the
    /// exact one, barring underflow. Here u is the unit roundoff (2⁻²⁴ or 2⁻⁵³) and w the spread:
    /// the largest difference of two positions, or the largest vector, in that coordinate.
    ///
    /// `None` for a table too large for a planned kernel.
    const ROUNDING: Option<f64> = None;

    /// The results, and a value that is not finite if any input is not.
    #[doc(hidden)]
    fn kernel<V: Operand>(p: &[V; COLUMNS]) -> ([V; ROWS], V) {
        const { assert!(COLUMNS > 0, "a table needs a column") };
        let zero = p[0].times(0.0, 0.0);
        let origin = p.iter().zip(Self::POSITIONS).find(|it| it.1).map_or(zero, |it| *it.0);
        let row = |i: usize| {
            let offset = |j: usize| if Self::POSITIONS[j] { p[j] - origin } else { p[j] };
            let term = |j: usize| offset(j).times(Self::F32[i][j], Self::F64[i][j]);
            origin + (0..COLUMNS).map(term).fold(zero, |sum, term| sum + term)
        };
        let rows: [V; ROWS] = from_fn(row);
        (rows, rows.iter().fold(zero, |sum, &row| sum + row))
    }

    /// Applies the table to points of any dimension.
    ///
    /// # Errors
    /// [`Error::NotFinite`] if an input is NaN or infinite, or a result so large that its square is.
    #[inline]
    fn apply<T: Real, const D: usize>(points: &[[T; D]; COLUMNS]) -> Result<[[T; D]; ROWS], Error> {
        let (rows, witness) = Self::kernel(&from_fn(|j| Vector(points[j])));
        if witness.is_moderate() { Ok(from_fn(|i| rows[i].0)) } else { Err(Error::NotFinite) }
    }
}
