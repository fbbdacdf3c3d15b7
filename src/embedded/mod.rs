//! Streams inside a larger file: finding them, and replacing them. This joins formats to images.

mod advice;
mod budget;
mod doubts;
mod echo;
mod finder;
mod fitting;
mod locating;
mod moving;
mod overlap;
mod patch;
mod patcher;
mod picker;
mod places;
mod scan;
mod stream;
mod superseded;
mod writes;

pub use finder::ScanOptions;
pub use patch::{Patch, PatchError, PatchOptions};
pub use patcher::Patcher;
pub use scan::{Scanner, Whereabouts};
pub use stream::{Embedded, can_embed};
pub use superseded::{patch, stream_to_patch};
