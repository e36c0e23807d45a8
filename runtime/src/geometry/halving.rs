//! Walks the halves, quarters, … of an interval from left to right, without a stack.

use crate::Real;

/// The current cell: number `index` of the 2^`level` equal parts.
pub(crate) struct Halving {
    level: u32,
    index: u32,
    deepest: u32,
}

impl Halving {
    /// Starts at the whole interval. A walk visits fewer than 2^(`deepest` + 1) cells.
    pub(crate) fn new(deepest: u32) -> Self {
        Self { level: 0, index: 0, deepest: deepest.min(30) }
    }

    /// Moves into the first half of the cell, unless it is as small as allowed.
    pub(crate) fn descend(&mut self) -> bool {
        let allowed = self.level < self.deepest;
        if allowed {
            (self.level, self.index) = (self.level + 1, self.index * 2);
        }
        allowed
    }

    /// Moves to the largest cell that starts where this one ends, unless this is the last.
    pub(crate) fn advance(&mut self) -> bool {
        let up = self.index.trailing_ones().min(self.level);
        (self.level, self.index) = (self.level - up, (self.index >> up) + 1);
        self.level > 0
    }

    /// For each halving that leads to the cell, whether it took the second half.
    pub(crate) fn path(&self) -> impl Iterator<Item = bool> {
        (0..self.level).rev().map(|bit| self.index >> bit & 1 == 1)
    }

    /// The cell as a part of `range`.
    pub(crate) fn within<T: Real>(&self, [from, to]: [T; 2]) -> [T; 2] {
        let width = (to - from) / T::from_count(1 << self.level);
        [0, 1].map(|end| (from + width * T::from_count((self.index + end) as usize)).min(to))
    }
}
