//! The binary, as its users run it.

#[path = "../support/mod.rs"]
mod support;

mod batch;
mod check;
mod compat;
mod convert;
mod looking;
mod names;
mod safety;
mod sandbox;
#[cfg(target_os = "linux")]
mod signals;
mod t2db;
#[cfg(target_os = "linux")]
mod unix;
