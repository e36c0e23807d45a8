//! Checks against the papers, closed forms and outside programs.

#[cfg(test)]
mod geometry;
#[cfg(test)]
mod support;
#[cfg(test)]
mod tables;
