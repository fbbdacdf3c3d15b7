//! ROMs and disc images whose bytes are not in the order in which the console sees them.

use crate::base::{Error, Input, Result};

/// What starts each sector of a raw CD image.
const CD_SYNC: &[u8] = b"\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0";
/// The sizes of a raw sector, without and with its subchannel data.
const RAW_SECTORS: [usize; 2] = [2352, 2448];
/// In any mode, the data of a raw sector ends at this offset or before.
const SECTOR_DATA_END: u64 = 2072;

/// The first word of a Nintendo 64 ROM, `80 37 12 40`, as `.v64` and `.n64` files hold it.
const SWAPPED_N64: [&[u8]; 2] = [b"\x37\x80\x40\x12", b"\x40\x12\x37\x80"];

/// A way to store a ROM or a disc that breaks the streams in it.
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
        if SWAPPED_N64.iter().any(|magic| head.starts_with(magic)) {
            return Some(Self::SwappedN64);
        }
        let has_sync = |at: usize| head.get(at..).is_some_and(|rest| rest.starts_with(CD_SYNC));
        let sector = RAW_SECTORS.into_iter().find(|&size| has_sync(size))?;
        has_sync(0).then_some(Self::RawCd {
            sector_bytes: sector as u64,
        })
    }

    /// Whether the `length` bytes at `offset` are not those that the console reads there.
    pub fn breaks(self, offset: u64, length: u64) -> bool {
        match self {
            Self::RawCd { sector_bytes } => offset % sector_bytes + length > SECTOR_DATA_END,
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

/// Puts `input` at its start, makes it readable at any position, and returns its length.
pub(crate) fn open_image(input: &mut Input) -> Result<u64> {
    restart(input)?;
    if let Some(layout) = ImageLayout::of(input.head()?.bytes) {
        return Err(layout.error());
    }
    input.measure()
}

/// Goes back to the start of an input that has been used before.
pub(crate) fn restart(input: &mut Input) -> Result<()> {
    if input.position() > 0 {
        input.rewind_to(0)?;
    }
    Ok(())
}
