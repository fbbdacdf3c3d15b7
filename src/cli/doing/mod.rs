//! Doing the jobs that were planned.

mod all;
mod one;
mod transfer;

pub use all::run_all;
pub use one::run_one;
