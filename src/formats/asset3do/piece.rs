//! A piece: a tag, and then data in one of the methods.

use super::header::unknown;
use crate::base::Result;
use crate::coding::lzss_3do::RING;
use crate::coding::lzss_3do::tokenwise::Tally;

/// Every piece but the last gives a multiple of this, so that a slot means the same whether it is
/// counted from the start of the piece, as `rp_unpack` does, or from the start of the data.
pub const ALIGNMENT: usize = RING;
pub const TAG_BYTES: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Stored = 0,
    Lzss3do = 1,
}

/// The method of the piece after `tag`, and the bytes that it takes up.
pub fn read_tag(tag: [u8; 4]) -> Result<(Method, usize)> {
    let method = match tag[0] {
        0 => Method::Stored,
        1 => Method::Lzss3do,
        other => return Err(unknown("asset3do method", other)),
    };
    Ok((method, (u32::from_be_bytes(tag) & 0xff_ffff) as usize * 4))
}

/// What there is to know about a piece, apart from its bytes.
#[derive(Clone, Copy, Debug)]
pub enum Piece {
    Stored { bytes: u64 },
    Packed(Tally),
}

impl Piece {
    pub fn tag(&self) -> [u8; 4] {
        let method = match self {
            Self::Stored { .. } => Method::Stored,
            Self::Packed(_) => Method::Lzss3do,
        };
        ((method as u32) << 24 | (self.file_bytes() / 4) as u32).to_be_bytes()
    }

    /// What it takes up in the file, without its tag.
    pub fn file_bytes(&self) -> u64 {
        match self {
            Self::Stored { bytes } => *bytes,
            Self::Packed(tally) => tally.packed_bytes(),
        }
    }

    pub fn plain_bytes(&self) -> u64 {
        match self {
            Self::Stored { bytes } => *bytes,
            Self::Packed(tally) => tally.plain_bytes(),
        }
    }
}
