//! Reads G-code with LinuxCNC's meaning, one line at a time.
//!
//! `clean` strips a line of comments, `block` reads its words with `expression`, `codes` sorts
//! its G codes, and `machine` carries it out with `curves` and `offsets`.

mod block;
mod clean;
mod codes;
mod curves;
mod expression;
mod machine;
mod offsets;

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;

use anyhow::{Context, Result, anyhow};
use splinestitch::stream::Move;
use splinestitch::{Arc, Error, Real};
use splinestitch_codegen::files::Lines;

use machine::Machine;

const MAX_LINE_BYTES: usize = 1 << 16;

/// Millimetres, in the program's work coordinates.
pub type Point = [f64; 3];

/// What a program asks for.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A feed move, with its feed in mm/min, or 0 if none has been given.
    Feed(Path, f64),
    /// The tool comes to rest: a rapid, a dwell, a tool change, an exact stop.
    Stop,
    /// G64, with its P in millimetres, or G61.
    Mode(PathMode),
    /// Something that the user must be told of.
    Notice(Notice),
}

/// How closely the program wants to be followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PathMode {
    /// Stop after each move.
    Exact,
    /// Blend, within this tolerance if there is one.
    Blend(Option<f64>),
}

/// The shape of a feed move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Path {
    /// Start and end.
    Line([Point; 2]),
    /// Start, end and centre; the axes of the plane; the signed count of turns.
    Arc([Point; 3], [usize; 2], i32),
    /// Bézier points.
    Cubic([Point; 4]),
}

/// Motion that is left out of the result, or an assumption that had to be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Notice {
    Homing,
    Cycle,
    Probing,
    Synchronised,
    Nurbs,
    OtherAxis,
    Extruder,
    ContourControl,
    MachineCoordinates,
    Arguments,
    AfterEnd,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Homing => "homing is not smoothed; home is taken to be machine zero",
            Self::Cycle => "a canned cycle is not smoothed",
            Self::Probing => "probing is not smoothed; it is taken to reach its target",
            Self::Synchronised => "spindle-synchronised motion is not smoothed",
            Self::Nurbs => "a G5.2 NURBS is not smoothed",
            Self::OtherAxis => "motion of a rotary or extra axis is not smoothed",
            Self::Extruder => "motion of the extruder is not smoothed",
            Self::ContourControl => {
                "Fanuc's contour control (G5.1 Q, G5 P) ends the run and is not applied"
            }
            Self::MachineCoordinates => {
                "G53 is placed as if no offsets were set outside the program"
            }
            Self::Arguments => {
                "the axis words of this M code are taken as its arguments, not as motion"
            }
            Self::AfterEnd => {
                "this and all that follows comes after the program's end and is not read"
            }
        })
    }
}

impl Path {
    /// The move for the runtime, with coordinates converted by `number`.
    pub fn to_move<T: Real + Into<f64>>(
        &self,
        number: impl Fn(f64) -> T + Copy,
    ) -> Result<Move<T, 3>, Error> {
        let convert = |point: Point| point.map(number);
        let (points, axes, turns) = match *self {
            Self::Line(ends) => return Ok(Move::Line(ends.map(convert))),
            Self::Cubic(points) => return Ok(Move::Cubic(points.map(convert))),
            Self::Arc(points, axes, turns) => (points, axes, turns),
        };
        let plane = axes.map(|axis| std::array::from_fn(|i| f64::from(i == axis)));
        let sweep = Arc::new(points[0], points[1], points[2], plane, turns)?.sweep();
        let [start, end, center] = points.map(convert);
        // Rounding can carry nearly equal ends past each other, which adds or drops a circle.
        for turns in [turns, turns + turns.signum(), turns - turns.signum()] {
            let arc = Arc::new(start, end, center, plane.map(convert), turns);
            if let Some(arc) = arc.ok().filter(|arc| (arc.sweep().into() - sweep).abs() < 1.0) {
                return Ok(Move::Arc(arc));
            }
        }
        Ok(Move::Line([start, end]))
    }
}

/// Yields each event with its line number. An error names the file and the line.
#[derive(Debug)]
pub struct Reader<'a> {
    name: String,
    lines: Lines<'a>,
    machine: Machine,
    events: VecDeque<Event>,
    done: bool,
}

impl<'a> Reader<'a> {
    /// Reads from `source`, which messages call `name`.
    pub fn new(source: impl Read + 'a, name: &str) -> Result<Self> {
        let lines = Lines::new(source, MAX_LINE_BYTES).with_context(|| name.to_string())?;
        Ok(Self {
            name: name.into(),
            lines,
            machine: Machine::default(),
            events: VecDeque::new(),
            done: false,
        })
    }

    fn read_line(&mut self) -> Result<()> {
        let Some(line) = self.lines.next_line().with_context(|| self.name.clone())? else {
            self.done = true;
            return Ok(());
        };
        if self.machine.has_ended() {
            self.done = clean::has_words(&line);
            self.events.extend(self.done.then_some(Event::Notice(Notice::AfterEnd)));
            return Ok(());
        }
        let outcome = self.machine.execute(&line, &mut self.events);
        outcome.map_err(|cause| anyhow!("{}:{}: {cause}", self.name, self.lines.number()))
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<(usize, Event)>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.events.is_empty() && !self.done {
            if let Err(error) = self.read_line() {
                (self.done, self.events) = (true, VecDeque::new());
                return Some(Err(error));
            }
        }
        self.events.pop_front().map(|event| Ok((self.lines.number(), event)))
    }
}
