//! The table of formats, and what works on any format through it: detection, checks,
//! scanning and patching.

mod detect;
mod embedded;
mod image;
mod patch;
mod scan;
mod table;
mod verify;

pub use detect::{Detected, by_extension, by_extension_among, detect, detect_among};
pub use embedded::{Embedded, can_embed};
pub use image::ImageLayout;
pub use patch::{Patch, PatchOptions, patch, stream_to_patch};
pub use scan::{ScanOptions, Scanner};
pub use table::{FORMATS, find, find_among};
pub use verify::{Checked, verify};
