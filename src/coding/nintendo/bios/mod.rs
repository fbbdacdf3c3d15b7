//! What `lz10` and `lz11` have before their tokens, and their options: the header that the BIOS of
//! the Game Boy Advance and DS reads, and the prefixes that games put before it.

pub(super) mod header;
mod options;
pub(super) mod prefix;
pub(super) mod probe;

pub use header::{Front, MAX_SHORT_LENGTH};
pub use options::*;
pub use prefix::prefix_bytes;

use super::Packing;
use crate::base::{Spec, Vector};

/// A format with this header.
pub trait Bios: Packing {
    const SPEC: &Spec;
    const VECTORS: &[Vector];
    const TYPE: u8;
    /// Whether the Game Boy Advance reads it. Its BIOS knows only the short header, and some of its
    /// games have streams whose last match runs past the length.
    const IS_FOR_GBA: bool;
}
