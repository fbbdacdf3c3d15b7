//! The table of formats, and what works on a whole file of any format through it: detection,
//! checks and remaking.

mod detect;
mod remake;
mod table;
mod verify;

pub use detect::{Detected, by_extension, by_extension_among, detect, detect_among};
pub use remake::{Recipe, Remade, remake};
pub use table::{FORMATS, find, find_among};
pub use verify::{Checked, verify};
