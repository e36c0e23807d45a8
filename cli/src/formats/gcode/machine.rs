//! The modal state, and what each line does to it.

use std::array::from_fn;
use std::collections::VecDeque;

use anyhow::{Result, bail, ensure};

use super::block::Block;
use super::clean::{Line, clean};
use super::codes::{Action, Codes, Motion};
use super::curves::Words;
use super::expression::{Parameter, Parameters, Scanner};
use super::offsets::{Axes, Offsets, overwritten};
use super::{Event, Notice, Path, PathMode, Point};

/// The axes that are followed only to see whether they move. The extruder comes last.
const OTHER_AXES: &[u8; 7] = b"ABCUVWE";
const ALL_AXES: &[u8] = b"XYZABCUVWE";
/// Ten kilometres, in millimetres. Anything further is a slip.
const MAX_COORDINATE: f64 = 1e7;
const MAX_REPEATS: u32 = 1_000_000;

type Events = VecDeque<Event>;

#[derive(Debug, Default)]
pub(super) struct Machine {
    parameters: Parameters,
    offsets: Offsets,
    others: [f64; 7],
    motion: Motion,
    /// The axis at right angles to the plane, counted from Z.
    plane: usize,
    inches: bool,
    incremental: bool,
    incremental_extruder: bool,
    absolute_center: bool,
    diameter: bool,
    exact_stop: bool,
    feed_mode: FeedMode,
    feed: f64,
    spindle: f64,
    /// The direction in which the last move ended, if it was a G5.
    arrived: Option<Point>,
    cycle: Cycle,
    begun: bool,
    ended: bool,
}

#[derive(Clone, Copy, Debug, Default)]
enum FeedMode {
    #[default]
    PerMinute,
    InverseTime,
    PerTurn,
}

/// What decides the height at which a canned cycle ends.
#[derive(Debug, Default)]
struct Cycle {
    /// The height before the first cycle of a series.
    initial: Option<f64>,
    retract: Option<f64>,
    to_initial: bool,
}

impl Machine {
    pub(super) fn has_ended(&self) -> bool {
        self.ended
    }

    pub(super) fn execute(&mut self, line: &str, events: &mut Events) -> Result<()> {
        match clean(line)? {
            Line::Words(words) => {
                let block =
                    Block::read(Scanner::new(&words, &self.parameters, &|it| self.state(it)))?;
                return self.carry_out(block, events);
            }
            Line::Percent => self.ended = self.begun,
            Line::System(command) if command.starts_with("J=") => bail!("cannot interpret a jog"),
            Line::System(command) if command.starts_with('H') => self.home(0, [None; 3], events),
            Line::System(_) | Line::Text => {}
        }
        Ok(())
    }

    fn unit(&self) -> f64 {
        if self.inches { 25.4 } else { 1.0 }
    }

    /// The parameters through which a program asks where it is.
    fn state(&self, parameter: &Parameter) -> Option<f64> {
        let axis = |axis: usize| self.offsets.position[axis] / self.unit();
        Some(match parameter {
            Parameter::Numbered(number @ 5420..=5422) => axis(*number as usize - 5420),
            Parameter::Numbered(_) => return None,
            Parameter::Named(name) => match name.as_str() {
                "_x" => axis(0),
                "_y" => axis(1),
                "_z" => axis(2),
                "_metric" | "_imperial" => (self.inches == (name == "_imperial")).into(),
                "_absolute" | "_incremental" => {
                    (self.incremental == (name == "_incremental")).into()
                }
                "_feed" => self.feed / self.unit(),
                _ => return None,
            },
        })
    }

    /// In LinuxCNC's order: switches, then offsets and homing, then motion, then program stops.
    fn carry_out(&mut self, mut block: Block, events: &mut Events) -> Result<()> {
        for (parameter, value) in block.assignments.drain(..) {
            self.parameters.set(parameter, value)?;
        }
        self.begun |= !block.is_empty();
        let codes = Codes::sort(&block)?;
        block.m.iter().try_for_each(|&code| self.before_motion(code, events))?;
        events.extend(block.dropped_axes.then_some(Event::Notice(Notice::Arguments)));
        codes.switches.iter().for_each(|&code| self.switch(code, &block, events));
        if let Some(feed) = block.get(b'F') {
            ensure!(feed >= 0.0, "F must not be negative");
            self.feed = feed
                * if matches!(self.feed_mode, FeedMode::InverseTime) { 1.0 } else { self.unit() };
        }
        self.spindle = block.get(b'S').unwrap_or(self.spindle);
        self.motion = codes.motion.unwrap_or(self.motion);

        let takes_offsets = matches!(self.motion, Motion::Arc(_))
            && (block.has_any(b"IJK") || codes.motion.is_some() && block.has_any(b"R"));
        let drills = self.motion == Motion::Drill && codes.motion.is_some();
        if let Some(action) = codes.action {
            self.act(action, &block, events)?;
        } else if block.has_any(ALL_AXES) || takes_offsets || drills {
            self.travel(&block, codes.switches.contains(&530), events)?;
            // G9 asks for an exact stop after one move.
            events.extend((self.exact_stop || codes.switches.contains(&90)).then_some(Event::Stop));
        }
        self.cycle.initial.take_if(|_| self.motion != Motion::Drill);
        self.ended = block.m.iter().any(|code| matches!(code, 2 | 30 | 99));
        events.extend(block.m.iter().any(|code| matches!(code, 0 | 1 | 60)).then_some(Event::Stop));
        Ok(())
    }

    fn before_motion(&mut self, code: u32, events: &mut Events) -> Result<()> {
        match code {
            // A tool change, and the codes that wait.
            6 | 66 | 109 | 190 | 400 | 600 => events.push_back(Event::Stop),
            82 | 83 => self.incremental_extruder = code == 83,
            72 | 73 => bail!("cannot interpret M{code}, which restores a saved modal state"),
            97 | 98 | 198 => bail!("cannot interpret M{code}, a call of a subprogram"),
            _ => {}
        }
        Ok(())
    }

    fn switch(&mut self, code: u32, block: &Block, events: &mut Events) {
        let mut stops = false;
        match code {
            40 => stops = true,
            53 => self.motion = Motion::Unset,
            70 | 80 if block.get(b'P').is_none() => self.diameter = code == 70,
            170 | 180 | 190 => self.plane = (code as usize - 170) / 10,
            200 | 210 => self.inches = code == 200,
            281 | 301 => self.offsets.homes[usize::from(code == 301)] = self.offsets.in_machine(),
            430 | 490 => stops = self.offsets.change(|it| it.tool = [0.0; 3]),
            540 | 550 | 560 | 570 | 580 | 590..=593 => {
                stops = self
                    .offsets
                    .change(|it| it.active = (code as usize - 540) / 10 + code as usize % 10);
            }
            610 | 611 | 640 => {
                self.exact_stop = code != 640;
                let tolerance = block.get(b'P').filter(|p| *p > 0.0).map(|p| p * self.unit());
                events.push_back(Event::Mode(if self.exact_stop {
                    PathMode::Exact
                } else {
                    PathMode::Blend(tolerance)
                }));
                stops = self.exact_stop;
            }
            900 | 910 => self.incremental = code == 910,
            901 | 911 => self.absolute_center = code == 901,
            921 => {
                stops = self.offsets.change(|it| (it.shift, it.stored_shift) = ([0.0; 3], [0.0; 3]))
            }
            922 => stops = self.offsets.change(|it| it.shift = [0.0; 3]),
            923 => stops = self.offsets.change(|it| it.shift = it.stored_shift),
            930 => self.feed_mode = FeedMode::InverseTime,
            940 => self.feed_mode = FeedMode::PerMinute,
            950 => self.feed_mode = FeedMode::PerTurn,
            980 | 990 => self.cycle.to_initial = code == 980,
            _ => {}
        }
        events.extend(stops.then_some(Event::Stop));
    }

    fn axes(&self, block: &Block) -> Axes {
        let scale =
            |axis: usize| if axis == 0 && self.diameter { self.unit() / 2.0 } else { self.unit() };
        from_fn(|axis| block.get(b"XYZ"[axis]).map(|value| value * scale(axis)))
    }

    fn act(&mut self, action: Action, block: &Block, events: &mut Events) -> Result<()> {
        let (axes, offsets) = (self.axes(block), &mut self.offsets);
        let stops = match action {
            Action::Settings(notice) => {
                events.extend(notice.map(Event::Notice));
                true
            }
            Action::Home(which) => {
                self.home(which, axes, events);
                false
            }
            Action::ToolOffset => offsets.change(|it| it.tool = overwritten(it.tool, axes)),
            Action::LocalOffset | Action::SetPosition => {
                ensure!(block.has_any(ALL_AXES), "G52 and G92 need an axis word");
                let sets_position = action == Action::SetPosition;
                let shift = overwritten(
                    offsets.shift,
                    if sets_position { offsets.to_read(offsets.shift, axes) } else { axes },
                );
                let changed = offsets.change(|it| (it.shift, it.stored_shift) = (shift, shift));
                if sets_position {
                    offsets.position = overwritten(offsets.position, axes);
                    self.others = from_fn(|i| block.get(OTHER_AXES[i]).unwrap_or(self.others[i]));
                }
                changed
            }
            Action::SetOffsets => self.set_offsets(block, axes)?,
        };
        events.extend(stops.then_some(Event::Stop));
        Ok(())
    }

    /// G10. Only L2 and L20 concern work offsets; the others fill the tool table.
    fn set_offsets(&mut self, block: &Block, axes: Axes) -> Result<bool> {
        let (kind, offsets) = (block.get(b'L'), &mut self.offsets);
        if kind != Some(2.0) && kind != Some(20.0) {
            ensure!(!block.has_any(b"XYZ"), "cannot interpret a change to a tool's offsets");
            return Ok(false);
        }
        ensure!(
            block.get(b'R').unwrap_or(0.0) == 0.0,
            "cannot interpret a rotated coordinate system"
        );
        let system = if block.get(b'P') == Some(0.0) {
            offsets.active
        } else {
            block.count(b'P', 9)? as usize - 1
        };
        let axes = if kind == Some(2.0) {
            axes
        } else {
            offsets.to_read(offsets.systems[offsets.active], axes)
        };
        Ok(offsets.change(|it| it.systems[system] = overwritten(it.systems[system], axes)))
    }

    /// The axes that are named go home, or all if none is.
    fn home(&mut self, which: usize, axes: Axes, events: &mut Events) {
        let (home, total) = (self.offsets.homes[which], self.offsets.total());
        let goes = |axis: usize| axes[axis].is_some() || axes == [None; 3];
        let target = from_fn(|axis| goes(axis).then(|| home[axis] - total[axis]));
        self.offsets.position = overwritten(self.offsets.position, target);
        events.extend([Event::Stop, Event::Notice(Notice::Homing)]);
    }

    fn travel(&mut self, block: &Block, in_machine: bool, events: &mut Events) -> Result<()> {
        let (start, axes) = (self.offsets.position, self.axes(block));
        let base = match (in_machine, self.incremental) {
            (true, true) => bail!("G53 needs absolute coordinates, G90"),
            (true, false) => self.offsets.total().map(|offset| -offset),
            (false, true) => start,
            (false, false) => [0.0; 3],
        };
        let mut end =
            overwritten(start, from_fn(|axis| axes[axis].map(|value| base[axis] + value)));
        events.extend(in_machine.then_some(Event::Notice(Notice::MachineCoordinates)));
        let plane = [[0, 1, 2], [2, 0, 1], [1, 2, 0]][self.plane];
        let (words, arrived) = (
            Words { block, ends: [start, end], unit: self.unit(), axes: plane },
            self.arrived.take(),
        );
        let mut notice = self.move_others(block);
        let path = match self.motion {
            Motion::Unset => bail!("axis words need a motion code such as G0 or G1 first"),
            Motion::Rapid => None,
            Motion::Line => Some(Path::Line([start, end])),
            Motion::Arc(direction) => Some(words.arc(direction, self.absolute_center)?),
            Motion::Quadratic => Some(Path::Cubic(words.quadratic()?)),
            Motion::Cubic => {
                let points = words.cubic(arrived)?;
                self.arrived = Some(from_fn(|axis| points[3][axis] - points[2][axis]));
                Some(Path::Cubic(points))
            }
            Motion::Drill => {
                (end, notice) = (self.after_cycle(&words)?, Some(Notice::Cycle));
                None
            }
            Motion::Through(kind) | Motion::Returning(kind) => {
                if self.motion == Motion::Returning(kind) {
                    end[2] = start[2];
                }
                notice = Some(kind);
                None
            }
        };
        if let Some(Path::Arc([_, exact, _], ..)) = path {
            end = exact;
        }
        ensure!(
            end.iter().all(|x| x.abs() <= MAX_COORDINATE),
            "a coordinate passes the limit of {MAX_COORDINATE} mm"
        );
        self.offsets.position = end;
        events.push_back(
            path.filter(|_| notice.is_none())
                .map_or(Event::Stop, |path| Event::Feed(path, self.feed_rate(start, end))),
        );
        events.extend(notice.map(Event::Notice));
        Ok(())
    }

    fn move_others(&mut self, block: &Block) -> Option<Notice> {
        let mut notice = None;
        for (&letter, at) in OTHER_AXES.iter().zip(&mut self.others) {
            let Some(value) = block.get(letter) else { continue };
            let incremental = self.incremental || (letter == b'E' && self.incremental_extruder);
            let target = if incremental { *at + value } else { value };
            if std::mem::replace(at, target) != target {
                notice = Some(if letter == b'E' { Notice::Extruder } else { Notice::OtherAxis });
            }
        }
        notice
    }

    fn after_cycle(&mut self, words: &Words<'_>) -> Result<Point> {
        let ([start, mut end], up) = (words.ends, words.axes[2]);
        let initial = *self.cycle.initial.get_or_insert(start[up]);
        self.cycle.retract = words.block.get(b'R').map(|r| r * words.unit).or(self.cycle.retract);
        let Some(mut retract) = self.cycle.retract else { bail!("a canned cycle needs R") };
        if self.incremental {
            let repeats = f64::from(words.block.count(b'L', MAX_REPEATS)?);
            end = from_fn(|axis| start[axis] + (end[axis] - start[axis]) * repeats);
            retract += initial;
        }
        end[up] = if self.cycle.to_initial { retract.max(initial) } else { retract };
        Ok(end)
    }

    fn feed_rate(&self, start: Point, end: Point) -> f64 {
        let per_unit = match self.feed_mode {
            FeedMode::PerMinute => 1.0,
            FeedMode::PerTurn => self.spindle.abs(),
            FeedMode::InverseTime => {
                (0..3).fold(0.0, |length, axis| f64::hypot(length, end[axis] - start[axis]))
            }
        };
        // Far above any machine's, and within the range of f32.
        (self.feed * per_unit).min(1e12)
    }
}
