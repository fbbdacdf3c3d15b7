//! What the headers of Nintendo's five LZSS formats have in common: the data's length, and where
//! the tokens start.

use super::{Lanes, MatchCode, Packing};
use crate::base::{Direction, Error, FormatOption, Input, OptionKind, Result, Settings, Trailer};

/// The most data that a header can count.
pub const MAX_LENGTH: u64 = u32::MAX as u64;

pub const RESERVED: FormatOption = FormatOption::new(
    "--reserved",
    OptionKind::Number(0, u64::MAX),
    Direction::Compress,
    "What the header holds where most have 0, as `info` shows it: the last word of Yaz0, bytes 8 to \
     15 of IMD5, or what a 13 header adds to the length [default: 0; for 13, what unpacking in \
     place needs]",
);

/// The value of [`RESERVED`], for a header whose field holds up to `most`.
pub fn reserved(settings: &Settings, most: u64) -> Result<u64> {
    let mut option = RESERVED;
    option.kind = OptionKind::Number(0, most);
    option.in_range(settings.get(&RESERVED).unwrap_or(0))
}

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

    /// Whether `size` bytes, the header's included, could hold tokens for all of the data.
    pub(super) fn could_fit<P: Packing>(&self, size: u64) -> bool {
        let bits = 8 * size.saturating_sub(self.starts[0]);
        let mut prices = P::Code::PRICES.iter();
        prices.any(|price| {
            bits * price.max_length as u64 / u64::from(price.bits) >= self.length.into()
        })
    }

    /// Where a lane must end: at the start of the next one, if there is one.
    pub(super) fn limit(&self, lanes: Lanes, lane: usize) -> Option<u64> {
        let place = |lane: usize| (self.starts[lane], lane);
        let later = (0..lanes.count()).filter(|&other| place(other) > place(lane));
        later.map(|other| self.starts[other]).min()
    }

    /// The size of a stream whose tokens end at `end`, and are followed by `after`.
    pub(super) fn padded_size<P: Packing>(end: u64, after: &[u8]) -> u64 {
        end + Trailer::own_padding(end, P::PADDED_TO, after) as u64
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
    u32::try_from(input.measure_up_to(MAX_LENGTH)?).or(Err(Error::TooLarge {
        limit: "Nintendo's formats take less than 4 GiB",
        instead: "split it into smaller files",
    }))
}
