//! What the five headers have in common.

use super::{Lanes, Packing};
use crate::base::{Error, Input, Result};

/// What a header says of its stream.
#[derive(Clone, Copy)]
pub struct Header {
    /// Where the header is in the input.
    pub origin: u64,
    /// The length of the data.
    pub length: u32,
    /// Where each lane starts, counted from `origin`.
    pub(super) starts: [u64; 3],
}

impl Header {
    /// A header of `size` bytes that groups follow.
    pub fn of_groups(origin: u64, length: u32, size: usize) -> Self {
        Self {
            origin,
            length,
            starts: [size as u64; 3],
        }
    }

    /// Where a lane must end: at the start of the next one, if there is one.
    pub(super) fn limit(&self, lanes: Lanes, lane: usize) -> Option<u64> {
        let place = |lane: usize| (self.starts[lane], lane);
        let later = (0..lanes.count()).filter(|&other| place(other) > place(lane));
        later.map(|other| self.starts[other]).min()
    }

    /// The size of a stream whose tokens end at `end`, and are followed by `after`. Padding counts
    /// if it is there: some encoders leave it out, and then the bytes may belong to other data.
    pub(super) fn padded_size<P: Packing>(end: u64, after: &[u8]) -> u64 {
        let padded = end.next_multiple_of(P::PADDED_TO);
        match after.get(..(padded - end) as usize) {
            Some(padding) if padding.iter().all(|&byte| byte == 0) => padded,
            _ => end,
        }
    }
}

/// The first `size` of `bytes`, which lie at `origin` in the input and must start with `magic`.
pub fn header_bytes<'a>(
    bytes: &'a [u8],
    origin: u64,
    size: usize,
    magic: &[u8],
    format: &'static str,
) -> Result<&'a [u8]> {
    if bytes
        .iter()
        .zip(magic)
        .any(|(found, wanted)| found != wanted)
    {
        return Err(Error::BadMagic { format });
    }
    bytes.get(..size).ok_or(Error::Truncated {
        offset: origin + bytes.len() as u64,
        place: "inside the header",
    })
}

/// The length of `input`, for a header.
pub fn measure(input: &mut Input) -> Result<u32> {
    u32::try_from(input.measure()?).or(Err(Error::TooLarge {
        limit: "Nintendo's formats take less than 4 GiB",
        instead: "split it into smaller files",
    }))
}
