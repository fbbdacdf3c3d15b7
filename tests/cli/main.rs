//! The binary, as its users run it.

#[path = "../support/mod.rs"]
mod support;

mod backup;
mod batch;
mod building;
mod check;
mod compat;
mod convert;
#[cfg(target_os = "linux")]
mod descriptors;
mod folder;
mod habits;
mod looking;
mod names;
mod nintendo;
mod patch;
mod patch_files;
mod picture;
mod safety;
mod sandbox;
#[cfg(target_os = "linux")]
mod signals;
mod t2db;
#[cfg(target_os = "linux")]
mod threads;
#[cfg(target_os = "linux")]
mod unix;
mod unpacker;
#[cfg(windows)]
mod windows;
