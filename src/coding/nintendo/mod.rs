//! Nintendo's LZSS: one kind of token, which five formats pack in slightly different ways.
//!
//! A stream has three parts: a *flag* bit for each token, a two-byte *link* for each match, and
//! *bytes*, which are the literals and whatever a long match needs beyond its link. The parts are
//! either mixed, in groups of eight tokens, or kept in three tables. To serve both with one reader
//! and one writer, each part is given a *lane*, and in groups all three have the same one.
//!
//! A format supplies its [`Packing`] and its header. `docs/formats/nintendo.md` has every bit.

pub mod bios;
mod bios_codec;
mod codes;
mod decoder;
mod encoder;
mod header;
pub mod order;
mod overflow;
mod reader;
mod reference;
pub mod search;
pub mod tables;
pub mod walk;
mod writer;

pub use bios_codec::BiosCodec;
pub use codes::{MatchCode, UpTo18, UpTo273, UpTo65808};
pub use decoder::decode;
pub use encoder::{Choice, encode};
pub use header::{Header, MAX_LENGTH, RESERVED, header_bytes, measure, reserved};
pub use reference::Rule;

/// How a format stores tokens, and how its reference encoder chooses them.
pub trait Packing {
    type Code: MatchCode;
    const LANES: Lanes;
    /// Whether a literal's flag is 1.
    const LITERAL_FLAG: bool;
    const RULE: Rule;
    /// Zeros pad a stream to a multiple of this.
    const PADDED_TO: u64 = 1;
    /// Whether tokens for zeros may follow the data: see [`overflow`].
    const MAY_OVERFLOW: bool = false;
}

/// The lane of each part of a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lanes {
    flags: usize,
    links: usize,
    bytes: usize,
}

impl Lanes {
    pub const GROUPS: Self = Self {
        flags: 0,
        links: 0,
        bytes: 0,
    };
    pub const TABLES: Self = Self {
        flags: 0,
        links: 1,
        bytes: 2,
    };

    const fn count(self) -> usize {
        self.bytes + 1
    }
}

/// No group takes more of a lane than this: a flag byte and eight matches of four bytes.
const LONGEST_GROUP: usize = 33;
