//! Telling a Nemesis stream from other bytes, for a scan. Its table does that: chance bytes hardly
//! ever make codes of which none starts another, followed by nothing but those codes.

use super::codes::{COLOUR_FLAG, COLOURS, MAX_CODE, MAX_TILES, XOR_MODE};
use super::decompress::Front;
use crate::base::Vetted;
use crate::coding::bits::BitReader;
use crate::coding::sega::Fault;

/// A table with fewer codes is too easily chance, unless a stream is expected.
pub const TELLING_CODES: usize = 2;
/// The bits of evidence in each code of the table.
const CODE_EVIDENCE: u32 = 8;

/// Whether the count of tiles is sound, and the table starts with a colour and a code.
#[inline(always)]
pub fn could_start(bytes: &[u8; 16]) -> bool {
    let tiles = u16::from_be_bytes([bytes[0], bytes[1]]) & !XOR_MODE;
    usize::from(bytes[2] ^ COLOUR_FLAG) < COLOURS
        && usize::from(tiles) <= MAX_TILES
        && (1..=MAX_CODE).contains(&(bytes[3] & 15))
}

pub fn vet(bytes: &[u8], least_codes: usize) -> Vetted {
    let front = match Front::read(bytes) {
        Ok(front) if front.codes >= least_codes => front,
        _ => return Vetted::Unlikely(0),
    };
    match front.runs(bytes, |_, _| {}) {
        Ok(bits) if BitReader::new(&bytes[..bits.div_ceil(8)], bits).is_at_padding() => {
            Vetted::Likely
        }
        Ok(bits) => Vetted::Unlikely(bits / 8),
        Err(Fault::Cut(_)) => Vetted::Likely,
        Err(Fault::Broken(read, _)) => Vetted::Unlikely(read),
    }
}

pub fn evidence(bytes: &[u8]) -> u32 {
    Front::read(bytes).map_or(0, |front| CODE_EVIDENCE * front.codes as u32)
}
