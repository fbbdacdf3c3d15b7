//! Game Boy Advance ROMs. They have no file table and no checksum, but their pointers are plain.

use std::ops::Range;

use super::edits::Edits;
use super::kind::{Kind, Mended};
use super::pointers::{self, Console, Pointers};
use crate::base::{ReadAt, Result};

/// The address of the ROM's first byte.
pub const BASE: u64 = 0x0800_0000;
/// Every header has this byte here.
const FIXED: (usize, u8) = (0xb2, 0x96);
/// The header's sum covers these bytes, and is the last of them.
const SUMMED: Range<usize> = 0xa0..0xbe;
/// A ROM starts with a branch, whose last byte this is, and then the logo, whose first these are.
const BRANCH: u8 = 0xea;
const LOGO: &[u8] = b"\x24\xff\xae\x51";
/// In a larger ROM, the EEPROM has another address.
const MOST_WITH_LOW_EEPROM: u64 = 16 << 20;

#[derive(Debug)]
struct Gba {
    has_right_sum: bool,
}

/// Emulators start a ROM whose sum is wrong, so hacks and homebrew often have one.
pub fn recognise(data: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>> {
    let header = data.read(0..pointers::gba::HEADER_BYTES)?;
    if header.len() < pointers::gba::HEADER_BYTES as usize || header[FIXED.0] != FIXED.1 {
        return Ok(None);
    }
    let has_right_sum = header[SUMMED].iter().copied().fold(0x19, u8::wrapping_add) == 0;
    let has_reserved_zeros = header[0xb5..0xbc] == [0; 7];
    // An archive may have either by chance, but starts with the letters of its magic number.
    let is_unmarked = !matches!(header[..], [b'A'..=b'Z', b'A'..=b'z' | 0xaa, ..]);
    let is_rom = header[3] == BRANCH
        || header[4..].starts_with(LOGO)
        || is_unmarked && (has_right_sum || has_reserved_zeros);
    Ok(is_rom.then(|| Box::new(Gba { has_right_sum }) as _))
}

impl Kind for Gba {
    fn name(&self) -> &'static str {
        "gba"
    }

    fn console(&self) -> Option<Console> {
        Some(Console::Gba)
    }

    fn pointers(&self, data: &dyn ReadAt) -> Result<Option<Pointers>> {
        pointers::gba::survey(data).map(Some)
    }

    fn base_address(&self) -> Option<u64> {
        Some(BASE)
    }

    fn memory(&self) -> Range<u64> {
        0x0200_0000..0x0800_0000
    }

    fn mend(&self, data: &dyn ReadAt, edits: &mut Edits, mended: &mut Mended) -> Result<()> {
        let (start, sum) = (SUMMED.start as u64, SUMMED.end as u64 - 1);
        if edits.touch(start..sum) {
            let summed = <dyn ReadAt>::read(&edits.over(data), start..sum)?;
            edits.put(
                sum,
                [summed
                    .into_iter()
                    .fold(0x19, u8::wrapping_add)
                    .wrapping_neg()],
            );
            mended.note("the header's checksum");
        } else if !self.has_right_sum {
            mended.warn(
                "the checksum in this ROM's header was wrong already; emulators start it, but a \
                 console does not",
            );
        }
        let crosses = (data.length()..edits.length()).contains(&MOST_WITH_LOW_EEPROM);
        if crosses && pointers::gba::saves_to_eeprom(data)? {
            mended.warn(
                "the ROM has grown past 16 MiB, where this game's EEPROM has another address, so \
                 saving may fail; test that, or keep the ROM within 16 MiB",
            );
        }
        Ok(())
    }
}
