//! The G-code reader, against closed forms and against LinuxCNC.

mod linuxcnc;
mod meaning;

use splinestitch_cli::formats::gcode::{Event, Reader};

fn read(program: &[u8]) -> Result<Vec<(usize, Event)>, String> {
    Reader::new(program, "test.ngc")
        .and_then(Iterator::collect)
        .map_err(|error| format!("{error:#}"))
}
