//! Games: taking the files and streams out of a ROM, a disc image or an archive, and putting edits
//! back.
//!
//! [`extract`] and [`rebuild`] work with a folder of files. [`Scanner`] and [`Patcher`] do the same
//! by offset. All four walk one tree, which joins the formats to the images and containers.

mod fitting;
mod folder;
mod image;
mod patching;
mod scan;
mod tree;
mod workers;

pub use folder::{Edit, Extracted, FolderError, FolderOptions, Rebuilt, extract, rebuild};
pub use patching::{Patch, PatchError, PatchOptions, Patcher, with_short_names};
#[allow(deprecated)]
pub use patching::{patch, stream_to_patch};
pub use scan::{Scanner, Whereabouts};
pub use tree::TooMuch;

#[allow(deprecated)]
pub use crate::images::ImageLayout;
pub use crate::images::{CueError, CueFile, CueSheet, Image, Mended, OffsetError};
pub use crate::scanning::{Embedded, ScanOptions, can_embed};
