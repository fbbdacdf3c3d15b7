//! The pointers of a Mega Drive ROM: big-endian words at even places, of which 24 bits count.
//!
//! So many words match by chance that only two kinds are sure: the operand of a `lea`, and one in a
//! table, which has others that lead to streams at even steps beside it.

use byteorder::{BigEndian, ByteOrder};

use super::space::BlankRuns;
use super::{Form, Pointer, Pointers, by_target};
use crate::base::{ReadAt, Result};

/// The console sees no more than this without a mapper.
const MOST_BYTES: u64 = 4 << 20;
const HEADER_BYTES: usize = 0x200;
/// `RA` here means save memory, whose first and last addresses follow after two bytes.
const SAVE_MEMORY: usize = 0x1b0;

/// `lea` into any register, with a whole address or with one that counts from the operand.
const LEA_MASK: u16 = 0xf1ff;
const LEA_ABSOLUTE: u16 = 0x41f9;
const LEA_RELATIVE: u16 = 0x41fa;
/// How far apart the pointers of a table stand.
const STEPS: [i64; 5] = [4, 6, 8, 10, 12];

pub fn survey(rom: &dyn ReadAt) -> Result<Pointers> {
    let bytes = rom.read(0..MOST_BYTES)?;
    let mut words = Vec::new();
    for place in (HEADER_BYTES..bytes.len().saturating_sub(3)).step_by(2) {
        let before = BigEndian::read_u16(&bytes[place - 2..]) & LEA_MASK;
        let (target, form) = if before == LEA_RELATIVE {
            let step = BigEndian::read_i16(&bytes[place..]);
            (place.wrapping_add_signed(step.into()), Form::Relative)
        } else {
            let (top, follows_lea) = (bytes[place], before == LEA_ABSOLUTE);
            let target = BigEndian::read_u24(&bytes[place + 1..]) as usize;
            (target, Form::MegaDrive { top, follows_lea })
        };
        if (HEADER_BYTES..bytes.len()).contains(&target) && target.is_multiple_of(2) {
            words.push(Pointer {
                target: target as u32,
                place: place as u32,
                form,
                is_sure: false,
            });
        }
    }
    let address = |field: &[u8]| u64::from(BigEndian::read_u32(field));
    let hidden = match bytes.get(SAVE_MEMORY..SAVE_MEMORY + 12) {
        Some([b'R', b'A', _, _, range @ ..]) => address(range) & !1..(address(&range[4..]) | 1) + 1,
        _ => 0..0,
    };
    let mut blank = BlankRuns::default();
    blank.add(&bytes);
    Ok(Pointers {
        words: by_target(words),
        mark_sure,
        may_leave_doubtful: false,
        align: 2,
        reach: HEADER_BYTES as u64..MOST_BYTES,
        hidden,
        blank: blank.finish(),
        rom_length: rom.length(),
    })
}

fn mark_sure(words: &mut [Pointer]) {
    let places: Vec<_> = words.iter().map(|word| i64::from(word.place)).collect();
    for word in words {
        let has = |step: i64| {
            places
                .binary_search(&(i64::from(word.place) + step))
                .is_ok()
        };
        let mut steps = STEPS.iter().flat_map(|&step| [step, -step]);
        // Of two words that overlap, one is chance. The real one keeps the step of its table.
        let is_in_table = if has(2) || has(-2) {
            steps.any(|step| has(step) && (has(-step) || has(2 * step)))
        } else {
            steps.any(has)
        };
        word.is_sure = match word.form {
            Form::MegaDrive { follows_lea, .. } => follows_lea || is_in_table,
            _ => true,
        };
    }
}
