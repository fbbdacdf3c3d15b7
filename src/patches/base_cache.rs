//! Reading the base for a patch's copies, most of which are too short to be worth a system call.

use crate::base::{ReadAt, Result};
use crate::coding::pages::Pages;

const BLOCK: usize = 16 << 10;
/// Enough for the largest cartridge of most consoles.
const MOST_BLOCKS: u64 = 2048;

pub struct BaseCache<'a> {
    base: &'a dyn ReadAt,
    /// The number of the block in each slot. A block has only one slot that it can go in.
    numbers: Vec<Option<u64>>,
    slots: Pages<u8>,
}

impl<'a> BaseCache<'a> {
    pub fn new(base: &'a dyn ReadAt) -> Result<Self> {
        let count = base.length().div_ceil(BLOCK as u64).clamp(1, MOST_BLOCKS) as usize;
        Ok(Self {
            base,
            numbers: vec![None; count],
            slots: Pages::new(count * BLOCK)?,
        })
    }

    /// Fills `buffer`, all of which must lie within the base.
    pub fn read(&mut self, mut position: u64, mut buffer: &mut [u8]) -> Result<()> {
        if buffer.len() >= BLOCK {
            return self.base.read_exact_at(position, buffer);
        }
        while !buffer.is_empty() {
            let (number, within) = (position / BLOCK as u64, (position % BLOCK as u64) as usize);
            let slot = (number % MOST_BLOCKS) as usize;
            let block = &mut self.slots[slot * BLOCK..][..BLOCK];
            if self.numbers[slot] != Some(number) {
                let start = position - within as u64;
                let length = (self.base.length() - start).min(BLOCK as u64) as usize;
                self.base.read_exact_at(start, &mut block[..length])?;
                self.numbers[slot] = Some(number);
            }
            let count = buffer.len().min(BLOCK - within);
            buffer[..count].copy_from_slice(&block[within..][..count]);
            (position, buffer) = (position + count as u64, &mut buffer[count..]);
        }
        Ok(())
    }
}
