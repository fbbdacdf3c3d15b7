//! Files that hold their data in blocks, rearranged or with codes between: reading and writing them.

use std::fmt::Debug;
use std::io::Write;
use std::ops::Range;

use super::edits::Edits;
use crate::base::{Error, ReadAt, Result};

/// The most blocks that are read at a time.
const BATCH: usize = 64;

/// A way to hold data in blocks of a fixed size.
pub trait Storage: Debug + Send + Sync {
    /// The bytes before the first block.
    fn header_bytes(&self) -> usize {
        0
    }

    /// Brings those bytes up to date with a new count of blocks.
    fn mend_header(&self, _header: &mut [u8], _old_blocks: u64, _new_blocks: u64) {}

    /// The bytes of a block in the file, and the bytes of data in it. If the two are equal, the
    /// last block may be short.
    fn block_bytes(&self) -> (usize, usize);

    /// Puts the data of block `index` in the console's order, and returns where in `block` it starts.
    /// `None` if the block holds something else, such as sound.
    fn unpack(&self, index: u64, block: &mut [u8]) -> Option<usize>;

    /// Makes an unpacked block, whose data has changed, fit to be stored again.
    fn pack(&self, block: &mut [u8]);

    /// A new block that holds `data`, to be stored behind the block `previous`.
    fn block_after(&self, _previous: &[u8], mut data: Vec<u8>) -> Vec<u8> {
        self.pack(&mut data);
        data
    }

    /// Where the file has the blocks of these `indices`.
    fn stored_range(&self, indices: Range<u64>) -> Range<u64> {
        let offset = |index| self.header_bytes() as u64 + index * self.block_bytes().0 as u64;
        offset(indices.start)..offset(indices.end)
    }

    /// Whether a block holds more than its data, so that offsets and places differ.
    fn has_overhead(&self) -> bool {
        let (stored, held) = self.block_bytes();
        stored > held
    }
}

/// Each group of so many bytes is reversed: 2 or 4.
#[derive(Debug)]
pub struct Swap(pub usize);

impl Storage for Swap {
    fn block_bytes(&self) -> (usize, usize) {
        (4096, 4096)
    }

    fn unpack(&self, _: u64, block: &mut [u8]) -> Option<usize> {
        self.pack(block);
        Some(0)
    }

    fn pack(&self, block: &mut [u8]) {
        fn reverse<const N: usize>(block: &mut [u8]) {
            let groups = block.as_chunks_mut::<N>().0;
            groups.iter_mut().for_each(|group| group.reverse());
        }
        match self.0 {
            2 => reverse::<2>(block),
            _ => reverse::<4>(block),
        }
    }
}

/// What becomes of a block that holds no data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gaps {
    /// It reads as zeros, for a search that goes on after it.
    AreZeros,
    /// The data ends there, so that no stream is made up of what is not in it.
    End,
}

/// An image's data, read from its file.
#[derive(Clone, Copy)]
pub struct View<'v> {
    pub file: &'v dyn ReadAt,
    pub storage: Option<&'v dyn Storage>,
    pub gaps: Gaps,
}

impl View<'_> {
    /// Where the data of block `index` starts in it. `None` if it holds no data.
    pub fn data_start(&self, storage: &dyn Storage, index: u64) -> Result<Option<usize>> {
        let mut block = self.file.read(storage.stored_range(index..index + 1))?;
        Ok(storage.unpack(index, &mut block))
    }

    /// Copies the file with `edits` made to its data.
    pub fn write(&self, edits: &Edits, output: &mut dyn Write) -> Result<()> {
        let Some(storage) = self.storage else {
            return <dyn ReadAt>::copy_to(&edits.over(self), output);
        };
        let mut put = |bytes: &[u8]| output.write_all(bytes).map_err(Error::Write);
        let (stored, held) = storage.block_bytes();
        let new_data =
            |index: u64| edits.read(self, index * held as u64..(index + 1) * held as u64);
        let (old_blocks, new_blocks) = (
            self.length() / held as u64,
            edits.length().div_ceil(held as u64),
        );
        let mut header = self.file.read(0..storage.header_bytes() as u64)?;
        storage.mend_header(&mut header, old_blocks, new_blocks);
        put(&header)?;

        let (kept, mut previous) = (old_blocks.min(edits.length() / held as u64), Vec::new());
        for first in (0..kept).step_by(BATCH) {
            let indices = first..kept.min(first + BATCH as u64);
            let mut blocks = self.file.read(storage.stored_range(indices.clone()))?;
            for (index, block) in indices.zip(blocks.chunks_mut(stored)) {
                if edits.touch(index * held as u64..(index + 1) * held as u64) {
                    edit_block(storage, index, block, &new_data(index)?);
                }
            }
            put(&blocks)?;
            previous = blocks.split_off(blocks.len() - stored);
        }
        for index in kept..new_blocks {
            previous = storage.block_after(&previous, new_data(index)?);
            put(&previous)?;
        }
        if storage.has_overhead() {
            // A cut image ends with a part of a block.
            put(&self
                .file
                .read(storage.stored_range(old_blocks..old_blocks + 1))?)?;
        }
        Ok(())
    }

    fn read_blocks(&self, storage: &dyn Storage, place: u64, buffer: &mut [u8]) -> Result<usize> {
        let (stored, held) = storage.block_bytes();
        let (mut index, mut skip) = (place / held as u64, (place % held as u64) as usize);
        let mut filled = 0;
        while filled < buffer.len() {
            let count = (skip + buffer.len() - filled).div_ceil(held).min(BATCH);
            let mut blocks = self
                .file
                .read(storage.stored_range(index..index + count as u64))?;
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
        let Some(storage) = self.storage else {
            return self.file.length();
        };
        let (stored, held) = storage.block_bytes();
        let length = self.file.length() - storage.header_bytes() as u64;
        if storage.has_overhead() {
            return length / stored as u64 * held as u64;
        }
        length
    }

    fn read_at(&self, place: u64, buffer: &mut [u8]) -> Result<usize> {
        let wanted = self.length().saturating_sub(place).min(buffer.len() as u64) as usize;
        match self.storage {
            Some(storage) => self.read_blocks(storage, place, &mut buffer[..wanted]),
            None => self.file.read_at(place, &mut buffer[..wanted]),
        }
    }

    fn is_data(&self, range: Range<u64>) -> Result<bool> {
        let Some(storage) = self.storage.filter(|storage| storage.has_overhead()) else {
            return Ok(true);
        };
        let held = storage.block_bytes().1 as u64;
        for index in range.start / held..range.end.div_ceil(held) {
            if self.data_start(storage, index)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A block whose data stays the same keeps every byte, right or wrong.
fn edit_block(storage: &dyn Storage, index: u64, block: &mut [u8], data: &[u8]) {
    let mut new = block.to_vec();
    if let Some(start) = storage.unpack(index, &mut new)
        && !new[start..].starts_with(data)
    {
        new[start..][..data.len()].copy_from_slice(data);
        storage.pack(&mut new);
        block.copy_from_slice(&new);
    }
}
