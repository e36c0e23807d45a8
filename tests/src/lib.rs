//! Checks against the papers, closed forms and outside programs.

pub mod fuzzing;
pub mod oracle;
pub mod support;

#[cfg(test)]
mod gcode;
#[cfg(test)]
mod geometry;
#[cfg(test)]
mod methods;
#[cfg(test)]
mod stream;
#[cfg(test)]
mod tables;
