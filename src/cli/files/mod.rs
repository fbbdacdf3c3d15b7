//! The operating system's side of the work: opening inputs, and writing outputs whole or not at all.

pub mod dictionary;
pub mod identity;
pub mod image;
pub mod output;
pub mod place;
mod retry;
pub mod signals;
pub mod source;
