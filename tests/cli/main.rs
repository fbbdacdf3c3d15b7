//! The binary, as its users run it.

#[path = "../support/mod.rs"]
mod support;

mod batch;
mod check;
mod compat;
mod convert;
mod looking;
mod names;
#[cfg(unix)]
mod pipelines;
#[cfg(target_os = "linux")]
mod safety;
mod sandbox;
mod t2db;
