//! A user's firmware crate: no `std`, no warnings, and tables of its own.

#![no_std]
#![deny(warnings, missing_docs)]

include!("tables.rs");
