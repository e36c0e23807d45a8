//! Decodes text files: UTF-8, UTF-16 or a Windows code page, with any line ends.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// How much of a file's start is looked at to tell its encoding.
const SNIFF_BYTES: u64 = 256;

/// The lines of a text, decoded one at a time so that memory stays flat.
pub struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    longest: usize,
    bytes: Vec<u8>,
    after_return: bool,
    number: usize,
}

impl<'a> Lines<'a> {
    /// Reads from `source`, refusing any line of more than `longest` bytes.
    pub fn new(mut source: impl Read + 'a, longest: usize) -> io::Result<Self> {
        let mut head = Vec::new();
        source.by_ref().take(SNIFF_BYTES).read_to_end(&mut head)?;
        if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
            return Err(invalid("the file is UTF-32; save it as UTF-8".into()));
        }
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(unmarked_utf16(&head))
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(Cursor::new(head).chain(source));
        let reader = Box::new(BufReader::with_capacity(1 << 16, decoder));
        Ok(Self { reader, longest, bytes: Vec::new(), after_return: false, number: 0 })
    }

    /// The number of the line read last, counting from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The next line without its end, or `None` after the last.
    pub fn next_line(&mut self) -> io::Result<Option<String>> {
        if !self.read_bytes()? {
            return Ok(None);
        }
        if self.bytes.contains(&0) {
            return Err(invalid(format!("line {} holds a NUL byte: not a text file", self.number)));
        }
        let line = match str::from_utf8(&self.bytes) {
            Ok(line) => line.into(),
            // Every format read here is ASCII outside its comments and names, so a wrong guess
            // at the code page cannot change a number.
            Err(_) => {
                let mut detector = EncodingDetector::new();
                detector.feed(&self.bytes, true);
                detector.guess(None, false).decode_without_bom_handling(&self.bytes).0
            }
        };
        // Joined files keep their byte-order marks, and DOS ends a file with Ctrl-Z.
        Ok(Some(line.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A').into()))
    }

    fn read_bytes(&mut self) -> io::Result<bool> {
        self.bytes.clear();
        if self.after_return && self.reader.fill_buf()?.first() == Some(&b'\n') {
            self.reader.consume(1);
        }
        if self.reader.fill_buf()?.is_empty() {
            return Ok(false);
        }
        self.number += 1;
        loop {
            let chunk = self.reader.fill_buf()?;
            let end = chunk.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let taken = end.unwrap_or(chunk.len());
            self.bytes.extend(&chunk[..taken]);
            self.after_return = chunk.get(taken) == Some(&b'\r');
            self.reader.consume(taken + usize::from(end.is_some()));
            if self.bytes.len() > self.longest {
                let (line, limit) = (self.number, self.longest);
                return Err(invalid(format!("line {line} passes the limit of {limit} bytes")));
            }
            if end.is_some() || taken == 0 {
                return Ok(true);
            }
        }
    }
}

impl fmt::Debug for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").field("number", &self.number).finish_non_exhaustive()
    }
}

/// UTF-16 without a mark shows as ASCII with every second byte zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mostly = |zero: usize| {
        let ascii = head.chunks_exact(2).filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0);
        ascii.count() * 4 > head.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, it)| it)
}

/// A whole file with `\n` line ends, refused if it has more than `limit` bytes.
pub fn read_text(path: &Path, limit: usize) -> io::Result<String> {
    let too_large = || invalid(format!("the file passes the limit of {limit} bytes"));
    let file = File::open(path)?;
    if file.metadata()?.len() > limit as u64 {
        return Err(too_large());
    }
    let (mut lines, mut text) = (Lines::new(file, limit)?, String::new());
    while let Some(line) = lines.next_line()? {
        // A pipe has no length to check beforehand.
        if text.len() + line.len() > limit {
            return Err(too_large());
        }
        text.extend([&line, "\n"]);
    }
    Ok(text)
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> io::Result<Vec<String>> {
        let mut lines = Lines::new(bytes, 20)?;
        std::iter::from_fn(|| lines.next_line().transpose()).collect()
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_lines() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            "a 90°\n\nb".into(),
            "\u{FEFF}a 90°\r\n\r\nb\r\n".into(),
            b"a 90\xB0\r\rb\x1A".to_vec(),
            utf16("\u{FEFF}a 90°\r\n\r\nb", u16::to_le_bytes),
            utf16("\u{FEFF}a 90°\n\nb", u16::to_be_bytes),
            utf16("a 90°\n\nb", u16::to_le_bytes),
            utf16("a 90°\n\nb", u16::to_be_bytes),
        ] {
            assert_eq!(lines(&bytes).unwrap(), ["a 90°", "", "b"], "{bytes:?}");
        }
    }

    #[test]
    fn binary_data_and_long_lines_are_refused_with_their_line() {
        let message = |bytes: &[u8]| lines(bytes).unwrap_err().to_string();
        assert!(message(b"some text\nab\0c").starts_with("line 2 holds a NUL"));
        assert!(message(&[b'x'; 21]).starts_with("line 1 passes the limit"));
        assert!(message(b"\xFF\xFE\0\0a\0\0\0").contains("UTF-32"));
    }
}
