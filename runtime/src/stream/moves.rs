//! What goes into the stream.

use core::fmt;

use crate::{Arc, Error, Real, Segment};

/// One programmed move, with its own start.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Move<T, const D: usize> {
    /// A straight line between two points (G1).
    Line([[T; D]; 2]),
    /// An arc or helix (G2, G3).
    Arc(Arc<T, D>),
    /// A cubic by its Bézier points (G5).
    Cubic([[T; D]; 4]),
    /// A quartic segment, as the tables stitch them.
    Quartic(Segment<T, D>),
}

/// The caller's data on a move, handed on to the spans made from it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tag<T> {
    /// Such as a line number. A span gets that of the move beside its middle.
    pub id: u32,
    /// In any unit. A span gets the lowest of the moves beside it, and is at most 100 tolerances
    /// long where they differ.
    pub feed: T,
}

impl<T> Tag<T> {
    /// A tag with these fields.
    pub const fn new(id: u32, feed: T) -> Self {
        Self { id, feed }
    }
}

/// An item that was not taken, handed back with the reason.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Refused<I> {
    /// [`Error::Full`] means that the same item will be taken later.
    pub error: Error,
    /// The item, unchanged.
    pub item: I,
}

impl<I> From<Refused<I>> for Error {
    fn from(refused: Refused<I>) -> Self {
        refused.error
    }
}

impl<I> fmt::Display for Refused<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<I: fmt::Debug> core::error::Error for Refused<I> {}

impl<T: Real, const D: usize> From<Arc<T, D>> for Move<T, D> {
    fn from(arc: Arc<T, D>) -> Self {
        Self::Arc(arc)
    }
}

impl<T: Real, const D: usize> From<Segment<T, D>> for Move<T, D> {
    fn from(segment: Segment<T, D>) -> Self {
        Self::Quartic(segment)
    }
}
