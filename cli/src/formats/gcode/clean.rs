//! Reduces a line to its words: no comments, no spaces, upper case.

use anyhow::{Result, bail};

#[derive(Debug, PartialEq)]
pub(super) enum Line {
    Words(Vec<u8>),
    /// The mark at the start and end of a tape.
    Percent,
    /// A grbl system command, without its `$`.
    System(String),
    /// An M code whose arguments are free text.
    Text,
}

/// Messages, file names and macros of printer firmware.
const TEXT_CODES: [u32; 12] = [16, 23, 28, 32, 33, 115, 117, 118, 550, 810, 862, 928];

pub(super) fn clean(line: &str) -> Result<Line> {
    // The block-delete switch is off, as it is when LinuxCNC starts.
    let line = line.trim().trim_start_matches('/');
    if line.starts_with('%') {
        return Ok(Line::Percent);
    } else if let Some(command) = line.strip_prefix('$') {
        return Ok(Line::System(command.to_uppercase()));
    } else if is_text_command(line) {
        return Ok(Line::Text);
    }
    let (mut words, mut rest) = (Vec::with_capacity(line.len()), line);
    let (mut brackets, mut spaced, mut previous) = (0, false, ' ');
    let (has_capitals, mut in_name) = (line.contains(['X', 'Y', 'Z']), false);
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        match c {
            ';' => break,
            // A checksum, as sent to a printer.
            '*' if brackets == 0 && is_checksum(rest) => break,
            '(' => rest = after_comment(rest)?,
            'e' | 'E'
                if !in_name
                    && is_exponent(previous, rest)
                    && (spaced || (c == 'e' && has_capitals)) =>
            {
                bail!(
                    "`{c}` straight after a number could be an exponent or an extruder word; G-code has no exponents, so write the number out or put a space before `{c}`"
                )
            }
            '\u{2212}' => words.push(b'-'),
            '\u{200B}' => {}
            _ if c.is_whitespace() => spaced |= !words.is_empty(),
            _ if c.is_ascii_graphic() => {
                brackets += i32::from(c == '[') - i32::from(c == ']');
                in_name = c == '<' || (in_name && c != '>');
                words.push(c.to_ascii_uppercase() as u8);
            }
            _ => bail!("unexpected character {c:?} outside a comment"),
        }
        previous = c;
    }
    Ok(Line::Words(words))
}

/// Whether a line holds anything but comments and tape marks.
pub(super) fn has_words(line: &str) -> bool {
    match clean(line) {
        Ok(Line::Words(words)) => words.iter().any(|byte| b"GXYZ".contains(byte)),
        Ok(_) => false,
        Err(_) => true,
    }
}

fn is_text_command(line: &str) -> bool {
    let digit = |c: char| c.is_ascii_digit();
    let line = line
        .strip_prefix(['N', 'n'])
        .map_or(line, |rest| rest.trim_start_matches(digit).trim_start());
    let number = line.strip_prefix(['M', 'm']).and_then(|rest| rest.split(|c| !digit(c)).next());
    number.and_then(|number| number.parse().ok()).is_some_and(|number| TEXT_CODES.contains(&number))
}

fn is_checksum(rest: &str) -> bool {
    rest.split([';', '('])
        .next()
        .is_some_and(|sum| sum.trim().bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_exponent(previous: char, rest: &str) -> bool {
    previous.is_ascii_digit()
        && rest.trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit())
}

/// What follows the comment that `rest` is inside. CAM systems nest brackets in tool names; where
/// they do not balance, only a single `)` is sure to end the comment.
fn after_comment(rest: &str) -> Result<&str> {
    let mut depth = 1;
    let balanced = rest.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    });
    match balanced.or_else(|| rest.rfind(')')) {
        Some(end) if balanced.is_some() || !rest[..end].contains(')') => Ok(&rest[end + 1..]),
        Some(_) => bail!("the brackets of a comment do not balance, so its end is ambiguous"),
        None => bail!("a comment is not closed"),
    }
}
