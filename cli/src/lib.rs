//! The `splinestitch` command: file formats and presentation round the firmware's runtime.
//!
//! This library exists for the project's own tests and benchmarks. Only the command is stable.

#![forbid(unsafe_code)]

mod commands;
mod drawing;
#[doc(hidden)]
pub mod formats;

use std::process::ExitCode;

use clap::Parser;

/// Smooths toolpaths and stitches B-splines, with the code that runs in firmware.
#[derive(Parser)]
#[command(name = "splinestitch", version)]
enum Command {
    /// Smooth a G-code program into C3 runs, within a tolerance
    Smooth(commands::smooth::Options),
}

#[doc(hidden)]
pub fn run() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Smooth(options) => commands::smooth::run(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
