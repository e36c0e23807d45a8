//! Reads a G-code file into records, on the host.

use std::fs::File;

use anyhow::{Context, Result};
use splinestitch::stream::Move;
use splinestitch_cli::formats::gcode::{Event, Path, Reader};

use crate::job::Record;

/// The example's own toolpath.
pub const TOOLPATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../toolpath.ngc");

/// The program's feed moves and stops, ending with a stop.
pub fn read(path: &str) -> Result<Vec<Record>> {
    let mut records: Vec<Record> = Vec::new();
    for item in Reader::new(File::open(path).with_context(|| path.to_string())?, path)? {
        match item? {
            (line, Event::Feed(path, feed)) => {
                records.push(Record { line: line as u32, feed: feed as f32, ..record(&path)? })
            }
            (_, Event::Stop) if records.last().is_some_and(|last| last.kind != 0) => {
                records.push(Record::default())
            }
            _ => {}
        }
    }
    records.push(Record::default());
    Ok(records)
}

fn record(path: &Path) -> Result<Record> {
    let (kind, turns, given) = match (*path, path.to_move(|x| x as f32)?) {
        (Path::Line(ends), _) => (1, 0, ends.to_vec()),
        (Path::Cubic(points), _) => (3, 0, points.to_vec()),
        (Path::Arc(points, ..), Move::Line(_)) => (1, 0, points[..2].to_vec()),
        (Path::Arc(points, axes, turns), _) => (
            2,
            turns,
            [&points[..], &axes.map(|axis| [0, 1, 2].map(|i| f64::from(i == axis)))].concat(),
        ),
    };
    let points =
        std::array::from_fn(|i| given.get(i).map_or([0.0; 3], |point| point.map(|x| x as f32)));
    Ok(Record { kind, turns, points, ..Record::default() })
}
