//! Putting new data in the place of a stream.
//!
//! A stream that is a whole member of a container goes back at any length, since the table can be
//! mended. Any other must fit its room, or else move, where there are pointers to turn.

mod advice;
mod editors;
mod locating;
mod moving;
mod overwriting;
mod patch;
mod patcher;
mod rom;
mod site;
mod superseded;

pub(super) use editors::editors_file;
pub(super) use overwriting::Draft;
pub use patch::{Patch, PatchError, PatchOptions, with_short_names};
pub use patcher::Patcher;
pub(super) use rom::Rom;
pub(super) use site::{Site, stream_at};
#[allow(deprecated)]
pub use superseded::{patch, stream_to_patch};
