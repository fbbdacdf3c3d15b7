//! Game Boy Advance ROMs. They have no file table and no checksum, but their pointers are plain.

use std::cmp::Reverse;
use std::ops::Range;

use super::kind::Kind;
use super::pointers::{self, Console};
use super::survey::{Pointers, Survey};
use crate::base::{Input, ReadAt, Result};

/// The address of the ROM's first byte.
pub const BASE: u64 = 0x0800_0000;
const HEADER_BYTES: usize = 0xc0;
/// The console sees no more than this.
const MOST_BYTES: u64 = 32 << 20;
/// A game that saves to EEPROM has it at these last addresses, and this name in its library.
const EEPROM_BYTES: u64 = 256;
const EEPROM_MARK: [[u8; 4]; 2] = [*b"EEPR", *b"OM_V"];

/// Pictures have hundreds of `FF` in a row, so a run is free only if this much of it would be left.
const SPARE: u64 = 8 << 10;
/// The first bytes of a run may end the data before it.
const MARGIN: u64 = 64;

#[derive(Debug)]
struct Gba;

pub fn recognise(data: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>> {
    let mut header = [0; HEADER_BYTES];
    let is_whole = data.read_at(0, &mut header)? == HEADER_BYTES;
    let sum = header[0xa0..=0xbd]
        .iter()
        .copied()
        .fold(0x19, u8::wrapping_add);
    Ok((is_whole && header[0xb2] == 0x96 && sum == 0).then(|| Box::new(Gba) as _))
}

impl Kind for Gba {
    fn name(&self) -> &'static str {
        "gba"
    }

    fn console(&self) -> Option<Console> {
        Some(Console::Gba)
    }

    fn pointers(&self, data: &dyn ReadAt) -> Result<Option<pointers::Pointers>> {
        pointers::gba::survey(data).map(Some)
    }

    fn base_address(&self) -> Option<u64> {
        Some(BASE)
    }

    fn memory(&self) -> Range<u64> {
        0x0200_0000..0x0800_0000
    }

    fn survey(&self, data: &mut Input, survey: &mut Survey) -> Result<()> {
        let length = data.measure()?;
        let (mut words, mut runs, mut end) = (Vec::new(), Vec::new(), MOST_BYTES);
        let (mut place, mut run_start, mut previous) = (0, 0, [0; 4]);
        let (mut chunk, mut more) = (Vec::new(), true);
        while more && place < MOST_BYTES {
            more = data.next_chunk(&mut chunk, 64 << 10)?;
            if chunk.first() == Some(&0xff) && chunk[1..] == chunk[..chunk.len() - 1] {
                (place, previous) = (place + (chunk.len() & !3) as u64, [0xff; 4]);
                continue;
            }
            for &word in chunk.as_chunks::<4>().0 {
                let target = u64::from(u32::from_le_bytes(word)).wrapping_sub(BASE);
                if target < length.min(MOST_BYTES) {
                    words.push((target as u32, place as u32));
                } else if [previous, word] == EEPROM_MARK {
                    end = MOST_BYTES - EEPROM_BYTES;
                }
                if word != [0xff; 4] {
                    if place - run_start > SPARE {
                        runs.push(run_start..place);
                    }
                    run_start = place + 4;
                }
                (place, previous) = (place + 4, word);
            }
        }
        runs.extend(Some(run_start..place).filter(|run| run.end - run.start > SPARE));
        runs.sort_by_key(|run| Reverse(run.end - run.start));
        // The header's logo and title are no pointers, and nothing points into it for a stream.
        words.retain(|&(target, place)| target.min(place) >= HEADER_BYTES as u32);
        words.sort_unstable_by_key(|&(target, place)| u64::from(target) << 32 | u64::from(place));

        let free = runs.iter();
        let mut free: Vec<_> = free
            .map(|run| run.start + MARGIN..run.end - SPARE)
            .collect();
        free.push(length + MARGIN..end);
        free.retain(|range| !range.is_empty());
        survey.pointers = Some(Pointers {
            words,
            encode: |place| ((BASE + place) as u32).to_le_bytes(),
            reach: HEADER_BYTES as u64..end,
            align: 4,
            free,
            margin: MARGIN,
        });
        Ok(())
    }
}
