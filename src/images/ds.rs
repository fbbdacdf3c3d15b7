//! Telling a DS ROM, whose contents are a container's to read and mend. Older homebrew also has the
//! header of a GBA ROM, for flash cards in that slot, and must not be taken for one.

use std::ops::Range;

use byteorder::{ByteOrder, LittleEndian};
use crc::{CRC_16_MODBUS, Crc};

use super::kind::Kind;
use crate::base::{ReadAt, Result};

/// The CRC of the header, the secure area and the banner.
pub static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);

/// No other part of a ROM starts before this.
pub const HEADER_BYTES: usize = 0x200;
pub const ARM9_ADDRESS: usize = 0x28;
/// Each of these is followed by its CRC.
pub const SUMMED: Range<usize> = 0..0x15e;
const LOGO: Range<usize> = 0xc0..0x15c;

const MAIN_MEMORY: Range<u64> = 0x0200_0000..0x0300_0000;

#[derive(Debug)]
struct Ds;

/// Whether `head` starts with the header of a DS ROM. A hack may have a stale header CRC, so that of
/// the logo will do too.
pub fn is_header(head: &[u8]) -> bool {
    let is_sound = |range: Range<usize>| {
        LittleEndian::read_u16(&head[range.end..]) == CRC.checksum(&head[range])
    };
    head.len() >= HEADER_BYTES
        && MAIN_MEMORY.contains(&LittleEndian::read_u32(&head[ARM9_ADDRESS..]).into())
        && (is_sound(SUMMED) || is_sound(LOGO))
}

pub fn recognise(file: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>> {
    Ok(is_header(&file.read(0..HEADER_BYTES as u64)?).then(|| Box::new(Ds) as _))
}

impl Kind for Ds {
    fn name(&self) -> &'static str {
        "ds"
    }

    fn memory(&self) -> Range<u64> {
        MAIN_MEMORY
    }
}
