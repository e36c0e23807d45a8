//! The words of one line.

use anyhow::{Result, bail, ensure};

use super::expression::{EQUAL, Parameter, Scanner};

#[derive(Debug, Default)]
pub(super) struct Block {
    /// G numbers in tenths, so that G5.1 is 51.
    pub(super) g: Vec<u32>,
    pub(super) m: Vec<u32>,
    words: [Option<f64>; 26],
    /// They take effect after the line has been read.
    pub(super) assignments: Vec<(Parameter, f64)>,
    /// Whether axis words were passed over as the arguments of an M code.
    pub(super) dropped_axes: bool,
}

impl Block {
    pub(super) fn read(mut scanner: Scanner<'_>) -> Result<Self> {
        let mut block = Self::default();
        let mut words = 0;
        while let Some((&letter, rest)) = scanner.rest.split_first() {
            let before = scanner.rest;
            scanner.rest = rest;
            match letter {
                b'#' => {
                    let parameter = scanner.parameter()?;
                    scanner.expect("=")?;
                    block.assignments.push((parameter, scanner.value()?));
                }
                b'N' => drop(scanner.value()?),
                // A program number stands alone. Anything more is a subroutine, a loop or a branch.
                b'O' | b':'
                    if words == 0 && !rest.is_empty() && rest.iter().all(u8::is_ascii_digit) =>
                {
                    break;
                }
                b'O' => bail!("cannot interpret O-word subroutines, loops and branches"),
                b'G' => block.g.push(code(scanner.value()?, 10.0, 'G')?),
                b'M' => {
                    let number = scanner.value()?;
                    block.m.push(code(number.floor(), 1.0, 'M')?);
                    if words == 0 && takes_arguments(number as u32) && !scanner.rest.contains(&b'G')
                    {
                        block.dropped_axes =
                            scanner.rest.iter().any(|letter| b"XYZ".contains(letter));
                        break;
                    }
                }
                b'A'..=b'Z' => {
                    // Printers home the axes that are named, with or without a value.
                    let bare =
                        block.g.contains(&280) && rest.first().is_none_or(u8::is_ascii_alphabetic);
                    let value = if bare {
                        0.0
                    } else {
                        scanner.value().map_err(|error| explain(before, error))?
                    };
                    let earlier = block.words[usize::from(letter - b'A')].replace(value);
                    ensure!(earlier.is_none(), "{} is given twice", char::from(letter));
                }
                b',' if rest.first().is_some_and(u8::is_ascii_digit) => {
                    bail!("a comma inside a number; G-code needs a decimal point")
                }
                b'@' | b'^' => bail!("cannot interpret polar coordinates"),
                _ => {
                    scanner.rest = before;
                    return Err(scanner.expected("a letter"));
                }
            }
            words += usize::from(letter != b'N');
        }
        Ok(block)
    }

    pub(super) fn get(&self, letter: u8) -> Option<f64> {
        self.words[usize::from(letter - b'A')]
    }

    pub(super) fn has_any(&self, letters: &[u8]) -> bool {
        letters.iter().any(|&letter| self.get(letter).is_some())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.g.is_empty() && self.m.is_empty() && self.words.iter().all(Option::is_none)
    }

    /// A word that counts something, from 1 to `most`. It is 1 if absent.
    pub(super) fn count(&self, letter: u8, most: u32) -> Result<u32> {
        let value = self.get(letter).unwrap_or(1.0);
        let whole =
            (value - value.round()).abs() < EQUAL && (1.0..=most.into()).contains(&value.round());
        ensure!(
            whole,
            "{} must be a whole number from 1 to the limit of {most}",
            char::from(letter)
        );
        Ok(value.round() as u32)
    }
}

fn code(value: f64, scale: f64, letter: char) -> Result<u32> {
    let scaled = value * scale;
    ensure!(
        (0.0..1e5).contains(&scaled) && (scaled - scaled.round()).abs() < 1e-3,
        "cannot interpret {letter}{value}"
    );
    Ok(scaled.round() as u32)
}

/// Printer firmware gives these M codes axis letters as settings. Calls and returns are apart.
fn takes_arguments(code: u32) -> bool {
    matches!(code, 17 | 18 | 74..=96 | 100..)
}

/// Fanuc's macro statements read as a letter without a number.
fn explain(text: &[u8], error: anyhow::Error) -> anyhow::Error {
    let statement =
        ["IF[", "WHILE[", "END", "DO"].iter().any(|word| text.starts_with(word.as_bytes()));
    if statement { anyhow::anyhow!("cannot interpret loops and branches") } else { error }
}
