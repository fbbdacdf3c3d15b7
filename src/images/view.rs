//! An image's data, read from its file.

use std::io::{self, Read, Seek, SeekFrom};

use super::kind::Storage;
use crate::base::{Input, Result};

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

pub struct View<'v, 'a> {
    pub file: &'v mut Input<'a>,
    pub storage: Option<&'v dyn Storage>,
    pub gaps: Gaps,
    /// The length of the data, and the place of the next read.
    pub length: u64,
    pub place: u64,
    pub blocks: Vec<u8>,
}

impl View<'_, '_> {
    fn go_to(&mut self, offset: u64) -> Result<()> {
        if self.file.position() != offset {
            self.file.rewind_to(offset)?;
        }
        Ok(())
    }

    fn read_blocks(&mut self, storage: &dyn Storage, buffer: &mut [u8]) -> Result<usize> {
        let (stored, held) = storage.block_bytes();
        let (first, mut skip) = (self.place / held as u64, self.place as usize % held);
        let count = (skip + buffer.len()).div_ceil(held).min(BATCH);
        self.go_to(first * stored as u64)?;
        self.file.next_chunk(&mut self.blocks, count * stored)?;

        let mut filled = 0;
        for (index, block) in (first..).zip(self.blocks.chunks_mut(stored)) {
            let count = (held - skip).min(buffer.len() - filled);
            let part = &mut buffer[filled..filled + count];
            let start = storage.unpack(index, block);
            match start.and_then(|start| block.get(start + skip..start + skip + count)) {
                Some(data) => part.copy_from_slice(data),
                None if self.gaps == Gaps::AreZeros => part.fill(0),
                None => break,
            }
            (filled, skip) = (filled + count, 0);
        }
        Ok(filled)
    }
}

impl Read for View<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length.saturating_sub(self.place);
        let wanted = left.min(buffer.len() as u64) as usize;
        let count = match self.storage {
            _ if wanted == 0 => 0,
            Some(storage) => self.read_blocks(storage, &mut buffer[..wanted])?,
            None => {
                self.go_to(self.place)?;
                self.file.read(&mut buffer[..wanted])?
            }
        };
        self.place += count as u64;
        Ok(count)
    }
}

impl Seek for View<'_, '_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let place = match to {
            SeekFrom::Start(place) => Some(place),
            SeekFrom::Current(step) => self.place.checked_add_signed(step),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
        };
        self.place = place.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.place)
    }
}
