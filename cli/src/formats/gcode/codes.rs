//! Sorts a line's G codes by what they do. Numbers are in tenths: G38.2 is 382.

use anyhow::{Result, bail};

use super::Notice;
use super::block::Block;

/// What axis words mean until another such code comes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Motion {
    #[default]
    Unset,
    Rapid,
    Line,
    /// With the direction: 1 for G3, −1 for G2.
    Arc(i32),
    Cubic,
    Quadratic,
    Drill,
    /// Not smoothed, and ends at its target.
    Through(Notice),
    /// Not smoothed, and ends where it began.
    Returning(Notice),
}

/// A code that acts once, and takes the line's axis words for itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// Fanuc's G4 X, and others whose axis words are settings.
    Settings(Option<Notice>),
    SetOffsets,
    /// Which of the two stored positions.
    Home(usize),
    ToolOffset,
    LocalOffset,
    SetPosition,
}

#[derive(Debug, Default)]
pub(super) struct Codes {
    pub(super) motion: Option<Motion>,
    pub(super) action: Option<Action>,
    /// The codes that only switch something, in rising order.
    pub(super) switches: Vec<u32>,
}

impl Codes {
    pub(super) fn sort(block: &Block) -> Result<Self> {
        let mut codes = Self::default();
        for &code in &block.g {
            if let Some(action) = action(code, block) {
                if codes.action.replace(action).is_some() {
                    bail!("two G codes on this line both take its axis words");
                }
            } else if let Some(motion) = motion(code) {
                if codes.motion.replace(motion).is_some_and(|other| other != motion) {
                    bail!("two motion codes on one line");
                }
            } else {
                check_switch(code)?;
                if codes.switches.iter().any(|&other| {
                    other != code && group(other).is_some() && group(other) == group(code)
                }) {
                    bail!("G{} contradicts another code on this line", f64::from(code) / 10.0);
                }
                codes.switches.push(code);
                codes.switches.sort_unstable();
                codes.switches.dedup();
            }
        }
        // CAM preambles cancel cycles on the same line as a G0.
        if codes.motion.is_none() && codes.switches.contains(&800) {
            codes.motion = Some(Motion::Unset);
        }
        Ok(codes)
    }
}

fn action(code: u32, block: &Block) -> Option<Action> {
    Some(match code {
        40 if block.get(b'P').is_none() => Action::Settings(None),
        50 if block.get(b'P').is_some() && !block.has_any(b"XYQ") => {
            Action::Settings(Some(Notice::ContourControl))
        }
        51 if block.get(b'Q').is_some() => Action::Settings(Some(Notice::ContourControl)),
        100 if block.get(b'L').is_some() => Action::SetOffsets,
        // A printer's retraction, or with P and axes its tool offsets.
        100 | 110 => Action::Settings(Some(Notice::Extruder)),
        280 => Action::Home(0),
        290 | 320 => Action::Settings(Some(Notice::Probing)),
        300 => Action::Home(1),
        431 => Action::ToolOffset,
        520 => Action::LocalOffset,
        920 => Action::SetPosition,
        1870 => Action::Settings(None),
        _ => return None,
    })
}

fn motion(code: u32) -> Option<Motion> {
    Some(match code {
        0 => Motion::Rapid,
        10 => Motion::Line,
        20 => Motion::Arc(-1),
        30 => Motion::Arc(1),
        50 => Motion::Cubic,
        51 => Motion::Quadratic,
        52 => Motion::Through(Notice::Nurbs),
        310 | 382..=385 => Motion::Through(Notice::Probing),
        330 | 760 => Motion::Through(Notice::Synchronised),
        331 => Motion::Returning(Notice::Synchronised),
        730 | 740 | 810..=890 if code.is_multiple_of(10) => Motion::Drill,
        _ => return None,
    })
}

/// The modal groups in which two codes on a line would change the path.
fn group(code: u32) -> Option<u8> {
    match code {
        170 | 180 | 190 => Some(0),
        200 | 210 => Some(1),
        900 | 910 => Some(2),
        901 | 911 => Some(3),
        610 | 611 | 640 => Some(4),
        _ => None,
    }
}

fn check_switch(code: u32) -> Result<()> {
    let what = match code {
        _ if group(code).is_some() => return Ok(()),
        40 | 53 | 70 | 80 | 90 | 281 | 301 | 490 | 530 | 591..=593 | 921..=923 => return Ok(()),
        540..=590 | 930..=990 if code.is_multiple_of(10) => return Ok(()),
        // These cancel what is never on, or select what a file cannot know and LinuxCNC starts at zero.
        150 | 400 | 430 | 432 | 500 | 501 | 541 | 670 | 690 | 800 => return Ok(()),
        410 | 411 | 420 | 421 => " (cutter compensation)",
        160 => " (polar coordinates)",
        510 | 511 | 680..=689 => " (scaling, mirroring or rotation)",
        650 | 660 => " (a macro call)",
        700..=729 => " (a lathe cycle, or old-style units: use G20 or G21)",
        _ => "",
    };
    bail!("cannot interpret G{}{what}", f64::from(code) / 10.0)
}
