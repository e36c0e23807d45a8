//! Memory that the caller lends to an operation whose size depends on the data.

use core::mem::take;

use crate::Error;

/// Room for a result's knots and control points, and for the work of finding them.
///
/// An operation consumes the workspace, and its result borrows the arrays. If they are too short
/// it gives [`Error::Full`]; each operation says what it needs. Their contents do not matter.
///
/// ```
/// use splinestitch::{Curve, Workspace, fit};
///
/// let (mut numbers, mut points) = ([0.0f32; 64], [[0.0; 2]; 8]);
/// let through = [[0.0, 0.0], [1.0, 1.0], [2.0, 0.0]];
/// let curve = fit::curve(&through, fit::Spacing::Chords, Workspace::new(&mut numbers, &mut points))?;
/// assert!((curve.point(0.5)?[1] - 1.0).abs() < 1e-6);
/// # Ok::<(), splinestitch::Error>(())
/// ```
#[derive(Debug)]
pub struct Workspace<'a, T, const D: usize> {
    pub(crate) numbers: &'a mut [T],
    pub(crate) points: &'a mut [[T; D]],
}

impl<'a, T, const D: usize> Workspace<'a, T, D> {
    /// Lends these arrays.
    pub fn new(numbers: &'a mut [T], points: &'a mut [[T; D]]) -> Self {
        Self { numbers, points }
    }

    pub(crate) fn take_numbers(&mut self, count: usize) -> Result<&'a mut [T], Error> {
        split(&mut self.numbers, count)
    }

    pub(crate) fn take_points(&mut self, count: usize) -> Result<&'a mut [[T; D]], Error> {
        split(&mut self.points, count)
    }
}

/// Takes `count` items off the front.
pub(crate) fn split<'a, V>(items: &mut &'a mut [V], count: usize) -> Result<&'a mut [V], Error> {
    let front;
    (front, *items) = take(items).split_at_mut_checked(count).ok_or(Error::Full)?;
    Ok(front)
}
