//! An image's data, read from its file.

use std::ops::Range;

use super::kind::Storage;
use crate::base::{ReadAt, Result};

/// The most blocks that are read at a time.
const BATCH: usize = 64;

/// What becomes of a block that holds no data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gaps {
    /// It reads as zeros, for a search that goes on after it.
    AreZeros,
    /// The data ends there, so that no stream is made up of what is not in it.
    End,
}

#[derive(Clone, Copy)]
pub struct View<'v> {
    pub file: &'v dyn ReadAt,
    pub storage: Option<&'v dyn Storage>,
    pub gaps: Gaps,
    /// The length of the data.
    pub length: u64,
}

impl View<'_> {
    fn read_blocks(&self, storage: &dyn Storage, place: u64, buffer: &mut [u8]) -> Result<usize> {
        let (stored, held) = storage.block_bytes();
        let (mut index, mut skip) = (place / held as u64, (place % held as u64) as usize);
        let mut filled = 0;
        while filled < buffer.len() {
            let count = (skip + buffer.len() - filled).div_ceil(held).min(BATCH);
            let offset = index * stored as u64;
            let mut blocks = self.file.read(offset..offset + (count * stored) as u64)?;
            for block in blocks.chunks_mut(stored) {
                let count = (held - skip).min(buffer.len() - filled);
                let part = &mut buffer[filled..filled + count];
                let start = storage.unpack(index, block);
                match start.and_then(|start| block.get(start + skip..start + skip + count)) {
                    Some(data) => part.copy_from_slice(data),
                    None if self.gaps == Gaps::AreZeros => part.fill(0),
                    None => return Ok(filled),
                }
                (filled, skip, index) = (filled + count, 0, index + 1);
            }
        }
        Ok(filled)
    }
}

impl ReadAt for View<'_> {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, place: u64, buffer: &mut [u8]) -> Result<usize> {
        let wanted = self.length.saturating_sub(place).min(buffer.len() as u64) as usize;
        match self.storage {
            Some(storage) => self.read_blocks(storage, place, &mut buffer[..wanted]),
            None => self.file.read_at(place, &mut buffer[..wanted]),
        }
    }

    fn is_data(&self, range: Range<u64>) -> Result<bool> {
        let Some(storage) = self.storage else {
            return Ok(true);
        };
        let (stored, held) = storage.block_bytes();
        for index in range.start / held as u64..range.end.div_ceil(held as u64) {
            let offset = index * stored as u64;
            let mut block = self.file.read(offset..offset + stored as u64)?;
            if storage.unpack(index, &mut block).is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
