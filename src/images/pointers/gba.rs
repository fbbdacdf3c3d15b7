//! The pointers of a Game Boy Advance ROM: aligned little-endian words.

use super::space::BlankRuns;
use super::{Form, Pointer, Pointers, by_target};
use crate::base::{ReadAt, Result};

/// The console sees no more than this.
pub const MOST_BYTES: u64 = 32 << 20;
pub const HEADER_BYTES: u64 = 0xc0;
/// A game that saves to EEPROM has it at these last addresses, and this name in its library.
const EEPROM_BYTES: u64 = 256;
const EEPROM_MARK: [[u8; 4]; 2] = [*b"EEPR", *b"OM_V"];

/// The top byte of a plain pointer into the first 16 MiB.
const PLAIN: u8 = 0x08;
/// Pointers with another top byte are a game's habit, and no chance, if at least two lead to
/// streams, and at least one in this many of all that do. Chance gives about one in 600.
const HABIT: usize = 20;

pub fn survey(rom: &dyn ReadAt) -> Result<Pointers> {
    let (mut words, mut blank) = (Vec::new(), BlankRuns::default());
    let (mut previous, mut has_eeprom) = ([0; 4], false);
    let targets = HEADER_BYTES as u32..rom.length().min(MOST_BYTES) as u32;
    rom.visit(0..MOST_BYTES, |start, piece| {
        if blank.add(piece) {
            return Ok(());
        }
        for (index, &word) in piece.as_chunks::<4>().0.iter().enumerate() {
            if (word[3] & 0x7f).wrapping_sub(PLAIN) < 6 {
                let target = u32::from_le_bytes(word) % MOST_BYTES as u32;
                let place = start as u32 + 4 * index as u32;
                // The header's logo and title are no pointers.
                if targets.contains(&target) && place >= targets.start {
                    let form = Form::Gba { top: word[3] & !1 };
                    words.push(Pointer {
                        target,
                        place,
                        form,
                        is_sure: word[3] & !1 == PLAIN,
                    });
                }
            }
            has_eeprom |= [previous, word] == EEPROM_MARK;
            previous = word;
        }
        Ok(())
    })?;
    let end = MOST_BYTES - if has_eeprom { EEPROM_BYTES } else { 0 };
    Ok(Pointers {
        words: by_target(words),
        mark_sure,
        may_leave_doubtful: true,
        align: 4,
        reach: HEADER_BYTES..end,
        hidden: 0..0,
        blank: blank.finish(),
        rom_length: rom.length(),
    })
}

/// Whether the game saves to EEPROM.
pub fn saves_to_eeprom(rom: &dyn ReadAt) -> Result<bool> {
    Ok(survey(rom)?.reach.end < MOST_BYTES)
}

fn mark_sure(words: &mut [Pointer]) {
    let top = |word: &Pointer| match word.form {
        Form::Gba { top } => usize::from(top),
        _ => 0,
    };
    let (mut counts, total) = ([0; 256], words.len());
    words.iter().for_each(|word| counts[top(word)] += 1);
    for word in words {
        let count = counts[top(word)];
        word.is_sure |= count >= 2 && count * HABIT >= total;
    }
}
