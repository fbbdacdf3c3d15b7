//! The binary, as its users run it.

#[path = "../support/mod.rs"]
mod support;

mod check;
mod convert;
mod names;
#[cfg(target_os = "linux")]
mod safety;
mod sandbox;
