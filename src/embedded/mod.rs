//! Streams inside a larger file: finding them, and replacing them. This joins formats to images.

mod patch;
mod scan;
mod stream;

pub use patch::{Patch, PatchOptions, patch, stream_to_patch};
pub use scan::{ScanOptions, Scanner};
pub use stream::{Embedded, can_embed};
