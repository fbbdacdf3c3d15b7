//! Kinds of ROM and disc: how their bytes are stored, what points to a place, where there is room,
//! and what must be mended after a write. Nothing here knows a compression format.
//!
//! An image has two kinds of position. An *offset* counts bytes of the user's file, and is all that
//! the public items speak of. A *place* counts bytes of the data, as the console sees it. They differ
//! only in a raw CD image. In a ROM whose bytes are stored in another order, both count the ROM in its
//! true order, with no copier's header.

mod cd;
mod cue;
pub(crate) mod ds;
mod edits;
mod gba;
mod image;
mod kind;
mod layout;
mod megadrive;
mod n64;
mod pointers;
mod spelling;
mod storage;
#[cfg(test)]
mod tests;

pub use cue::{CueError, CueFile, CueSheet};
pub(crate) use edits::Edits;
pub use image::{Image, OffsetError};
pub use kind::Mended;
#[allow(deprecated)]
pub use layout::ImageLayout;
pub(crate) use pointers::{Console, FreeSpace, Pointer, Pointers};
pub(crate) use storage::View;

/// Every kind of image. The first that recognises a file has it.
const KINDS: &[kind::Recognise] = &[
    n64::recognise,
    cd::recognise,
    megadrive::recognise,
    ds::recognise,
    gba::recognise,
];
