//! Where the tool is, and the offsets between machine and work coordinates.
//!
//! A file cannot know the offsets stored in a machine, so all start at zero.

use std::array::from_fn;

use super::Point;

/// Axis words in millimetres. An absent one leaves its axis alone.
pub(super) type Axes = [Option<f64>; 3];

#[derive(Debug, Default)]
pub(super) struct Offsets {
    /// In work coordinates, so that a program without offsets is read without rounding.
    pub(super) position: Point,
    pub(super) systems: [Point; 9],
    pub(super) active: usize,
    /// G92 and G52, and their values while G92.2 suspends them.
    pub(super) shift: Point,
    pub(super) stored_shift: Point,
    pub(super) tool: Point,
    /// For G28 and G30, in machine coordinates.
    pub(super) homes: [Point; 2],
}

impl Offsets {
    /// Machine minus work coordinates.
    pub(super) fn total(&self) -> Point {
        from_fn(|axis| self.systems[self.active][axis] + self.shift[axis] + self.tool[axis])
    }

    pub(super) fn in_machine(&self) -> Point {
        from_fn(|axis| self.position[axis] + self.total()[axis])
    }

    /// Changes offsets while the tool stands still, and says whether its coordinates changed.
    pub(super) fn change(&mut self, change: impl FnOnce(&mut Self)) -> bool {
        let before = self.total();
        change(self);
        let after = self.total();
        self.position = from_fn(|axis| self.position[axis] + (before[axis] - after[axis]));
        before != after
    }

    /// The values that `offset` needs for the tool to read as `axes`.
    pub(super) fn to_read(&self, offset: Point, axes: Axes) -> Axes {
        from_fn(|axis| axes[axis].map(|value| offset[axis] + self.position[axis] - value))
    }
}

pub(super) fn overwritten(point: Point, axes: Axes) -> Point {
    from_fn(|axis| axes[axis].unwrap_or(point[axis]))
}
