//! Superseded by [`Image`](super::Image), which reads and writes such files.
#![allow(deprecated)]

use std::ops::Range;

use super::{cd, n64};
use crate::base::Error;

/// Where a Mode 1 sector has its data. That of Mode 2 starts and ends 8 bytes later.
const SECTOR_DATA: Range<u64> = 16..2064;

/// A way to store a ROM or a disc that breaks the streams in it.
#[doc(hidden)]
#[deprecated = "use `Image`, which reads and writes such files"]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageLayout {
    /// A CD with the error codes between its sectors.
    RawCd {
        /// The size of a sector with those codes.
        sector_bytes: u64,
    },
    /// A Nintendo 64 ROM with the bytes of each word or half-word reversed.
    SwappedN64,
}

impl ImageLayout {
    /// The layout of the file that starts with `head`, or `None` for any ordinary file.
    pub fn of(head: &[u8]) -> Option<Self> {
        if n64::swapped_unit(head).is_some() {
            return Some(Self::SwappedN64);
        }
        let sector_bytes = cd::sector_bytes(head)? as u64;
        Some(Self::RawCd { sector_bytes })
    }

    /// Whether the `length` bytes at `offset` are not those that the console reads there.
    pub fn breaks(self, offset: u64, length: u64) -> bool {
        match self {
            Self::RawCd { sector_bytes } => {
                let start = offset % sector_bytes;
                start < SECTOR_DATA.start || start.saturating_add(length) > SECTOR_DATA.end
            }
            Self::SwappedN64 => true,
        }
    }

    /// The error that says what is wrong with such a file, and how to convert it.
    pub fn error(self) -> Error {
        let (message, hint) = match self {
            Self::RawCd { sector_bytes } => (
                format!(
                    "this is a raw CD image, whose {sector_bytes}-byte sectors break every stream \
                     apart"
                ),
                "convert it to an .iso with 2048-byte sectors first (bchunk does that), \
                 or unpack its files",
            ),
            Self::SwappedN64 => (
                "this is a byte-swapped Nintendo 64 ROM, in which no stream can be read".into(),
                "convert it to big-endian order, .z64, first; for a .v64, `dd conv=swab` does that",
            ),
        };
        let hint = Some(hint.into());
        Error::Other { message, hint }
    }
}
