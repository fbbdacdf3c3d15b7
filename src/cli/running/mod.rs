//! Running the jobs that were planned.

mod all;
mod c_source;
mod one;
mod packaging;
mod transfer;

pub use all::run_all;
pub use one::run_one;
