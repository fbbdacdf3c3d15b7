//! The header that the BIOS reads: a byte for the type, and the length.

use super::{Bios, HeaderSize, Prefix};
use crate::base::{Error, Result};
use crate::coding::bits::load;
use crate::coding::nintendo::{Header, header_bytes};

/// The most that the short header's 24 bits hold.
pub const MAX_SHORT_LENGTH: u32 = (1 << 24) - 1;

/// A `13` header's size exceeds the data's length by no more than this and the stream's flags, which
/// are an eighth of the data. Bytes before a stream that say otherwise are not taken for one.
const MOST_SPARE_BYTES: u64 = 1 << 16;

/// All that comes before the tokens.
#[derive(Clone, Copy)]
pub struct Front {
    pub header: Header,
    pub size: HeaderSize,
    pub prefix: Option<Prefix>,
    /// See [`Prefix::reserved`].
    pub reserved: u64,
}

impl Front {
    /// No prefix and header are longer together.
    pub const MOST_BYTES: usize = 64;

    /// Reads the start of `bytes`, which lie at `origin` in the input.
    pub fn parse<F: Bios>(bytes: &[u8], origin: u64) -> Result<Self> {
        let format = F::SPEC.name;
        let prefix = Prefix::at_start_of(bytes, F::TYPE);
        let skipped = prefix.map_or(0, Prefix::size);
        header_bytes(bytes, origin, skipped, &[], format)?;
        if prefix.is_some_and(|prefix| !prefix.is_whole(bytes)) {
            return Err(Error::BadMagic { format });
        }
        let rest = &bytes[skipped..];
        let field = |size| header_bytes(rest, origin + skipped as u64, size, &[F::TYPE], format);
        let (length, size) = match u32::from_le_bytes(load(field(4)?, 0)) >> 8 {
            // Some tools write empty data with the short header, which `FF` may pad.
            0 if rest[4..].iter().take(4).all(|&byte| byte == 0xff) => (0, HeaderSize::Short),
            0 => (u32::from_le_bytes(load(field(8)?, 4)), HeaderSize::Long),
            length => (length, HeaderSize::Short),
        };
        Ok(Self {
            header: Header::of_groups(origin, length, skipped + size.bytes()),
            size,
            prefix,
            reserved: prefix.map_or(0, |prefix| prefix.reserved(bytes, length)),
        })
    }

    /// Whether the header has the size that an encoder gives it unasked.
    pub fn has_usual_size(&self) -> bool {
        self.size == HeaderSize::usual(self.header.length)
    }
}

impl HeaderSize {
    pub(crate) fn usual(length: u32) -> Self {
        match length {
            1..=MAX_SHORT_LENGTH => Self::Short,
            _ => Self::Long,
        }
    }

    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Short => 4,
            Self::Long => 8,
        }
    }

    /// The header of this size, for `length` bytes in a stream of type `kind`.
    pub(crate) fn write(self, kind: u8, length: u32) -> Result<Vec<u8>> {
        if self == Self::Short && length > MAX_SHORT_LENGTH {
            return Err(Error::TooLarge {
                limit: "the short header takes less than 16 MiB",
                instead: "leave out `header`, or split it into smaller files",
            });
        }
        let shift = if self == Self::Short { 8 } else { 32 };
        let value = u64::from(length) << shift | u64::from(kind);
        Ok(value.to_le_bytes()[..self.bytes()].to_vec())
    }
}

/// How many of the bytes before `at` are a prefix that describes the stream there.
pub fn describing_prefix<F: Bios>(bytes: &[u8], at: usize) -> usize {
    let whole = Prefix::Imd5.size();
    let places = [
        (Prefix::Imd5, whole),
        (Prefix::Imd5, whole - Prefix::Lz77.size()),
        (Prefix::Type13, Prefix::Type13.size()),
    ];
    let found = places.into_iter().find(|&(prefix, back)| {
        let front = at.checked_sub(back).and_then(|start| bytes.get(start..));
        let front = front.and_then(|bytes| Front::parse::<F>(bytes, 0).ok());
        front.is_some_and(|front| {
            let most = MOST_SPARE_BYTES + u64::from(front.header.length / 8);
            front.prefix == Some(prefix) && (prefix == Prefix::Imd5 || front.reserved <= most)
        })
    });
    found.map_or(0, |(_, back)| back)
}
