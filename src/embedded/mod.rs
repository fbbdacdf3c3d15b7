//! Streams inside a larger file: finding them, and replacing them. This joins formats to images.

mod budget;
mod doubts;
mod echo;
mod finder;
mod fitting;
mod moving;
mod overlap;
mod patch;
mod patcher;
mod places;
mod scan;
mod stream;

pub use finder::ScanOptions;
pub use patch::{Patch, PatchError, PatchOptions};
pub use patcher::{Patcher, patch, stream_to_patch};
pub use scan::{Scanner, Whereabouts};
pub use stream::{Embedded, can_embed};
