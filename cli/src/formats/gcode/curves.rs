//! The words of G2, G3, G5 and G5.1 as geometry.

use anyhow::{Context, Result, bail, ensure};

use super::block::Block;
use super::{Path, Point};

/// LinuxCNC's limits in millimetres: how far an R may fall short of half the chord, and how far
/// the radii at an arc's ends may differ, in a program in millimetres and in inches.
const RADIUS_SHORTFALL: f64 = 0.00127;
const SPIRAL: [f64; 2] = [0.02 * std::f64::consts::SQRT_2, 0.0508 * std::f64::consts::SQRT_2];
/// Ends closer than this differ only by rounding in sums and conversions, and mean a whole circle.
const SAME_POINT: f64 = 1e-9;
const MAX_TURNS: u32 = 10_000;

/// A line's words, with what is needed to read them.
pub(super) struct Words<'a> {
    pub(super) block: &'a Block,
    pub(super) ends: [Point; 2],
    /// Millimetres per unit.
    pub(super) unit: f64,
    /// The two axes of the plane, and then the third.
    pub(super) axes: [usize; 3],
}

impl Words<'_> {
    fn length(&self, letter: u8) -> Option<f64> {
        self.block.get(letter).map(|value| value * self.unit)
    }

    pub(super) fn arc(&self, direction: i32, absolute_center: bool) -> Result<Path> {
        let ([a, b, _], [start, mut end]) = (self.axes, self.ends);
        let [first, second, third] = self.axes.map(|axis| b"IJK"[axis]);
        let letters = format!("{} and {}", char::from(first), char::from(second));
        // Some posts write all three offsets in every plane, which does no harm if the third is 0.
        ensure!(
            absolute_center || self.length(third).unwrap_or(0.0) == 0.0,
            "an arc in this plane takes {letters}, not {}",
            char::from(third)
        );
        let chord = [end[a] - start[a], end[b] - start[b]];
        let closed = chord[0].hypot(chord[1]) < SAME_POINT;
        if closed {
            (end[a], end[b]) = (start[a], start[b]);
        }
        let offset = match (self.length(b'R'), self.length(first), self.length(second)) {
            (None, None, None) => bail!("an arc needs R, or {letters}"),
            (Some(_), None, None) if closed => bail!("a whole circle needs {letters}, not R"),
            (Some(radius), None, None) => center_from_radius(chord, radius, direction)?,
            (Some(_), ..) => bail!("an arc takes either R or {letters}, not both"),
            (None, Some(x), Some(y)) if absolute_center => [x - start[a], y - start[b]],
            (None, ..) if absolute_center => bail!("under G90.1 an arc needs both {letters}"),
            (None, x, y) => [x.unwrap_or(0.0), y.unwrap_or(0.0)],
        };
        let radii =
            [offset[0].hypot(offset[1]), (chord[0] - offset[0]).hypot(chord[1] - offset[1])];
        ensure!(radii[0].min(radii[1]) > SAME_POINT, "the arc has no radius");
        let (mismatch, allowed) =
            ((radii[0] - radii[1]).abs(), SPIRAL[usize::from(self.unit != 1.0)]);
        ensure!(
            mismatch <= allowed
                || (mismatch <= 100.0 * allowed && mismatch <= 0.001 * radii[0].max(radii[1])),
            "the arc's radius is {:.4} mm at its start but {:.4} mm at its end",
            radii[0],
            radii[1]
        );
        let mut center = start;
        (center[a], center[b]) = (start[a] + offset[0], start[b] + offset[1]);
        Ok(Path::Arc(
            [start, end, center],
            [a, b],
            direction * self.block.count(b'P', MAX_TURNS)? as i32,
        ))
    }

    /// G5. Without I and J, it leaves as the G5 before it `arrived`.
    pub(super) fn cubic(&self, arrived: Option<Point>) -> Result<[Point; 4]> {
        let [start, end] = self.spline_ends()?;
        let leaving = match (self.length(b'I'), self.length(b'J')) {
            (Some(i), Some(j)) => [i, j, 0.0],
            (None, None) => arrived.context("the first G5 of a series needs I and J")?,
            _ => bail!("G5 needs both I and J, or neither"),
        };
        let (p, q) = self.length(b'P').zip(self.length(b'Q')).context("G5 needs P and Q")?;
        Ok([start, towards(start, leaving, 1.0), towards(end, [p, q, 0.0], 1.0), end])
    }

    /// G5.1, raised to a cubic.
    pub(super) fn quadratic(&self) -> Result<[Point; 4]> {
        let [start, end] = self.spline_ends()?;
        ensure!(self.block.has_any(b"IJ"), "G5.1 needs I or J");
        let leaving = [self.length(b'I').unwrap_or(0.0), self.length(b'J').unwrap_or(0.0), 0.0];
        let back = [0, 1, 2].map(|axis| start[axis] + leaving[axis] - end[axis]);
        Ok([start, towards(start, leaving, 2.0 / 3.0), towards(end, back, 2.0 / 3.0), end])
    }

    fn spline_ends(&self) -> Result<[Point; 2]> {
        ensure!(self.axes[2] == 2, "a spline needs the XY plane, G17");
        ensure!(self.ends[0][2] == self.ends[1][2], "a spline cannot move Z");
        Ok(self.ends)
    }
}

fn towards(point: Point, offset: Point, part: f64) -> Point {
    [0, 1, 2].map(|axis| point[axis] + offset[axis] * part)
}

/// The centre, from the start. A negative radius asks for the longer arc.
fn center_from_radius([x, y]: [f64; 2], radius: f64, direction: i32) -> Result<[f64; 2]> {
    let half = x.hypot(y) / 2.0;
    ensure!(
        half - radius.abs() <= RADIUS_SHORTFALL,
        "R is too small to reach the end point, {:.4} mm away",
        2.0 * half
    );
    let left =
        (radius * radius - half * half).max(0.0).sqrt() * radius.signum() * f64::from(direction)
            / (2.0 * half);
    Ok([x / 2.0 - y * left, y / 2.0 + x * left])
}
