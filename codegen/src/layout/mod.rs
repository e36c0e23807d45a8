//! Layouts: what a table is asked to do.

mod fields;
mod number;
mod parse;

use std::path::Path;

use crate::error::{Fault, Place};
use crate::exact::Rational;
use crate::{Error, Table, files};

const MAX_FILE_BYTES: usize = 1 << 16;

macro_rules! built_in {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../layouts/", $name, ".toml")))),*]
    };
}

const BUILT_IN: [(&str, &str); 9] = built_in!(
    "hermite",
    "merge4-printed",
    "merge4",
    "merge4-fit",
    "merge4-fair",
    "merge8",
    "merge8-fair",
    "merge8-optimal",
    "splice8"
);

/// A checked description of one table, read from TOML.
///
/// ```
/// use splinestitch_codegen::Layout;
///
/// let text = "name = 'halves'\ndegree = 1\nspans = [2]\n[[match]]\nat = [0, 1, 2]";
/// let table = Layout::parse(text, "halves.toml")?.solve()?;
/// assert_eq!(table.rows()[1][0].to_string(), "1/2");
/// # Ok::<(), splinestitch_codegen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Layout {
    file: String,
    text: String,
    pub(crate) name: String,
    pub(crate) name_place: Place,
    pub(crate) description: String,
    pub(crate) degree: usize,
    pub(crate) kind: Kind,
    /// The `spans` or `knots` entry, blamed for faults of the layout as a whole.
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Control points from conditions and objectives.
    Map(Map),
    /// The basis matrix of each span of a knot vector.
    Basis(Vec<Rational>),
}

#[derive(Clone, Debug)]
pub(crate) struct Map {
    pub(crate) spans: Vec<usize>,
    pub(crate) joint: Joint,
    pub(crate) chain_rule: bool,
    pub(crate) columns: Columns,
    pub(crate) labels: Vec<String>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) objectives: Vec<Objective>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Joint {
    Mean,
    First,
    Second,
}

/// What the table is applied to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Columns {
    Segments,
    Conditions,
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(crate) derivative: usize,
    pub(crate) at: Rational,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub(crate) derivative: usize,
    pub(crate) of_error: bool,
    pub(crate) weight: Rational,
    pub(crate) over: [Rational; 2],
}

impl Layout {
    /// The layouts that the runtime ships tables for.
    pub fn built_in() -> impl Iterator<Item = Self> {
        let parse = |(name, text)| Self::parse(text, name).expect("built-in layouts are valid");
        BUILT_IN.into_iter().map(parse)
    }

    /// The built-in layout of that name, or else the file at that path.
    ///
    /// # Errors
    /// If there is neither, or the file is not a valid layout.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = name_or_path.as_ref();
        let file = path.display().to_string();
        if let Some((name, text)) = BUILT_IN.iter().find(|it| it.0.eq_ignore_ascii_case(&file)) {
            return Self::parse(text, name);
        }
        match files::read_text(path, MAX_FILE_BYTES) {
            Ok(text) => Self::parse(&text, &file),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                let near = fields::nearest(&file, &BUILT_IN.map(|it| it.0));
                Err(Error::new(format!(
                    "{file}: no such file or built-in layout; the nearest built-in one is `{near}`"
                )))
            }
            Err(error) => Err(Error::new(format!("{file}: {error}"))),
        }
    }

    /// Reads a layout from `text`. Errors call it `file`.
    ///
    /// # Errors
    /// If the text is not a valid layout, or passes a limit on size.
    pub fn parse(text: &str, file: &str) -> Result<Self, Error> {
        if text.len() > MAX_FILE_BYTES {
            return Err(Error::new(format!("{file}: passes the limit of {MAX_FILE_BYTES} bytes")));
        }
        parse::layout(text, file).map_err(|fault| fault.render(file, text))
    }

    /// Solves the layout exactly.
    ///
    /// # Errors
    /// If conditions repeat or contradict each other, too few are given, or the exact table would
    /// pass the limit on size.
    pub fn solve(&self) -> Result<Table, Error> {
        Table::solve(self).map_err(|fault| self.blame(&fault))
    }

    /// The layout's name, from which its Rust and C names are made.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the layout is for, in its author's words. May be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The degree of the inputs and the output.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// How many output spans each input segment is spread over, or `None` if the table's columns
    /// are not segments.
    pub fn spans(&self) -> Option<&[usize]> {
        match &self.kind {
            Kind::Map(map) if map.columns == Columns::Segments => Some(&map.spans),
            _ => None,
        }
    }

    /// The built-in name or the file's own name, which is the same on every machine.
    pub(crate) fn argument(&self) -> &str {
        Path::new(&self.file).file_name().and_then(|name| name.to_str()).unwrap_or(&self.file)
    }

    pub(crate) fn blame(&self, fault: &Fault) -> Error {
        fault.render(&self.file, &self.text)
    }
}

impl Map {
    pub(crate) fn total_spans(&self) -> usize {
        self.spans.iter().sum()
    }
}
