//! Integers, the table of instructions, and the cache of addresses.

use crate::base::Result;
use crate::patches::fields::Fields;

/// Set in every byte of an integer but the last.
const MORE: u8 = 0x80;

/// Reads an integer of up to 63 bits, so that a sum of two fits in 64.
pub fn integer(fields: &mut Fields) -> Result<u64> {
    let mut value = 0;
    for _ in 0..9 {
        let byte = fields.byte()?;
        value = value << 7 | u64::from(byte & !MORE);
        if byte & MORE == 0 {
            return Ok(value);
        }
    }
    Err(fields.damaged("an integer is too large"))
}

#[inline]
pub fn integer_bytes(value: u64) -> u32 {
    (value | 1).ilog2() / 7 + 1
}

pub fn push_integer(bytes: &mut Vec<u8>, value: u64) {
    for index in (1..integer_bytes(value)).rev() {
        bytes.push((value >> (7 * index)) as u8 | MORE);
    }
    bytes.push(value as u8 & !MORE);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Add,
    Run,
    /// With the mode of its address.
    Copy(u8),
}

/// An instruction and its size. A size of 0 means that an integer gives it.
pub type Instruction = (Kind, u8);

/// The one or two instructions that the byte `code` stands for.
#[inline]
pub fn instructions(code: u8) -> (Instruction, Option<Instruction>) {
    let copy = |mode, size| (Kind::Copy(mode), size);
    match code {
        0 => ((Kind::Run, 0), None),
        1..19 => ((Kind::Add, code - 1), None),
        19..163 => match ((code - 19) / 16, (code - 19) % 16) {
            (mode, 0) => (copy(mode, 0), None),
            (mode, size) => (copy(mode, size + 3), None),
        },
        163..235 => {
            let (mode, sizes) = ((code - 163) / 12, (code - 163) % 12);
            ((Kind::Add, sizes / 3 + 1), Some(copy(mode, sizes % 3 + 4)))
        }
        235..247 => {
            let (mode, size) = ((code - 235) / 4 + 6, (code - 235) % 4 + 1);
            ((Kind::Add, size), Some(copy(mode, 4)))
        }
        247.. => (copy(code - 247, 4), Some((Kind::Add, 1))),
    }
}

const HERE: u8 = 1;
const FIRST_NEAR: u8 = 2;
const FIRST_SAME: u8 = 6;

/// The addresses of a window's earlier copies, in whose terms later ones are given.
pub struct AddressCache {
    near: [u64; 4],
    next_near: usize,
    same: [u64; 768],
}

impl AddressCache {
    pub fn new() -> Self {
        Self {
            near: [0; 4],
            next_near: 0,
            same: [0; 768],
        }
    }

    fn remember(&mut self, address: u64) {
        self.near[self.next_near] = address;
        self.next_near = (self.next_near + 1) % 4;
        self.same[(address % 768) as usize] = address;
    }

    /// Reads the address of a copy that writes at `here`. It lies before that.
    pub fn read(&mut self, addresses: &mut Fields, mode: u8, here: u64) -> Result<u64> {
        let address = match mode {
            0 => integer(addresses)?,
            HERE => here.wrapping_sub(integer(addresses)?),
            FIRST_NEAR..FIRST_SAME => {
                integer(addresses)?.saturating_add(self.near[usize::from(mode - FIRST_NEAR)])
            }
            _ => self.same[256 * usize::from(mode - FIRST_SAME) + usize::from(addresses.byte()?)],
        };
        addresses.require(address < here, "a copy starts in what is yet to be written")?;
        self.remember(address);
        Ok(address)
    }

    /// Writes `address` in the fewest bytes, and returns the mode.
    pub fn write(&mut self, addresses: &mut Vec<u8>, address: u64, here: u64) -> u8 {
        let near = self.near.iter().zip(FIRST_NEAR..);
        let near = near.filter_map(|(&near, mode)| Some((address.checked_sub(near)?, mode)));
        let (value, mut mode) = near.fold((address, 0).min((here - address, HERE)), Ord::min);
        let slot = (address % 768) as usize;
        if integer_bytes(value) > 1 && self.same[slot] == address {
            addresses.push(slot as u8);
            mode = FIRST_SAME + (slot / 256) as u8;
        } else {
            push_integer(addresses, value);
        }
        self.remember(address);
        mode
    }
}
