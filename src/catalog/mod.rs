//! The table of formats, and what works on any format through it: detection and checks.

mod detect;
mod table;
mod verify;

pub use detect::{Detected, by_extension, detect};
pub use table::{FORMATS, find};
pub use verify::{Checked, verify};
