//! Applies a table in integers, for chips without a floating-point unit.

use crate::array::from_fn;
use crate::{Error, Table};

/// A [`Table`] on `i32` coordinates, such as nanometres or steps. It gives the same bits on every
/// target, and moving all positions by a whole number moves every result by exactly that.
///
/// ```
/// use splinestitch::{FixedTable, tables::Merge8};
///
/// let x = [0, 400, 800, 1200, 1600, 400, 800, 1200, 1600, 2000];
/// let mut stitched = [[0]; 12];
/// Merge8::apply_fixed(&x.map(|x| [2_000_000_000 + x]), &mut stitched)?;
/// assert_eq!(stitched[0], [2_000_000_450]);
/// # Ok::<(), splinestitch::Error>(())
/// ```
pub trait FixedTable<const COLUMNS: usize, const ROWS: usize>: Table<COLUMNS, ROWS> {
    /// The coefficients times 2^`SHIFT`. In each row, those of the positions sum to exactly that.
    const I32: &'static [[i32; COLUMNS]; ROWS];
    /// The number of fraction bits in [`FixedTable::I32`].
    const SHIFT: u32;
    /// The largest spread accepted: in each coordinate, the difference of two positions or the
    /// size of a vector. Within it no step can overflow.
    const RANGE: u32;
    /// A proved bound on the distance of each coordinate from the exact result. The part beyond
    /// one half shrinks in proportion to the spread.
    const ERROR: u32;

    /// Stores one coordinate's results times 2^`SHIFT`, for inputs within the range.
    #[doc(hidden)]
    fn fixed_kernel(p: &[i32; COLUMNS], store: impl FnMut(usize, i64));

    /// Applies the table to points of any dimension, rounding halves up.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if the spread passes [`FixedTable::RANGE`], or a result does not fit.
    /// `out` then holds nothing of use.
    fn apply_fixed<const D: usize>(
        points: &[[i32; D]; COLUMNS],
        out: &mut [[i32; D]; ROWS],
    ) -> Result<(), Error> {
        for axis in 0..D {
            let column = from_fn(|j| points[j][axis]);
            let mut fits = spread(&column, &Self::POSITIONS) <= Self::RANGE;
            if fits {
                Self::fixed_kernel(&column, |i, sum| {
                    let rounded = (sum + (1 << Self::SHIFT >> 1)) >> Self::SHIFT;
                    out[i][axis] = rounded as i32;
                    fits &= i32::try_from(rounded).is_ok();
                });
            }
            if !fits {
                return Err(Error::OutOfRange);
            }
        }
        Ok(())
    }
}

#[inline]
fn spread<const N: usize>(values: &[i32; N], positions: &[bool; N]) -> u32 {
    let (mut low, mut high, mut longest) = (i32::MAX, i32::MIN, 0);
    for (&value, &position) in values.iter().zip(positions) {
        if position {
            (low, high) = (low.min(value), high.max(value));
        } else {
            longest = value.unsigned_abs().max(longest);
        }
    }
    if low < high { high.abs_diff(low).max(longest) } else { longest }
}
