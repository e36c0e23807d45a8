//! Readers and writers of users' files.

pub mod gcode;
