//! Mega Drive ROMs: plain, byte-swapped or as `.smd`. Many games stop unless a word of the header is
//! the sum of the rest.

use std::ops::Range;

use byteorder::{BigEndian, ByteOrder};

use super::edits::Edits;
use super::kind::{Kind, Mended};
use super::pointers::{self, Console, Pointers};
use super::storage::{Storage, Swap};
use crate::base::{Error, ReadAt, Result};

const HEADER_BYTES: u64 = 0x200;
const SYSTEM_NAME: usize = 0x100;
const CHECKSUM: usize = 0x18e;
/// The address of the last byte that the checksum covers.
const END_ADDRESS: usize = 0x1a4;
/// The console sees no more than this without a mapper.
const MOST_BYTES: u64 = 4 << 20;

const SMD_HEADER_BYTES: usize = 512;
const SMD_BLOCK: usize = 16 << 10;

#[derive(Debug)]
struct MegaDrive {
    storage: Option<Box<dyn Storage>>,
    /// The file can hold only a multiple of so many bytes.
    unit: u64,
}

/// A copier's format. Each block has its bytes of odd offset first, and then those of even offset.
#[derive(Debug)]
struct Smd;

pub fn recognise(file: &dyn ReadAt) -> Result<Option<Box<dyn Kind>>> {
    let mut start = file.read(0..HEADER_BYTES)?;
    let found = |storage: Option<Box<dyn Storage>>, unit| {
        Ok(Some(Box::new(MegaDrive { storage, unit }) as _))
    };
    if start.length() < HEADER_BYTES {
        return Ok(None);
    }
    if is_header(&start) {
        return found(None, 2);
    }
    if has_smd_header(&start) && file.length() % SMD_BLOCK as u64 == SMD_HEADER_BYTES as u64 {
        let mut block = file.read(Smd.stored_range(0..1))?;
        if Smd.unpack(0, &mut block).is_some() && is_header(&block) {
            return found(Some(Box::new(Smd)), SMD_BLOCK as u64);
        }
    }
    Swap(2).pack(&mut start);
    if is_header(&start) {
        return found(Some(Box::new(Swap(2))), 2);
    }
    Ok(None)
}

/// Whether `start` has the mark of an `.smd`.
pub fn has_smd_header(start: &[u8]) -> bool {
    start.get(8..10) == Some(b"\xaa\xbb")
}

/// A Mega-CD disc has the same header, but starts with Sega's name in place of the vectors.
fn is_header(start: &[u8]) -> bool {
    let name = &start[SYSTEM_NAME..];
    (name.starts_with(b"SEGA") || name.starts_with(b" SEGA")) && !start.starts_with(b"SEGA")
}

impl Storage for Smd {
    fn header_bytes(&self) -> usize {
        SMD_HEADER_BYTES
    }

    /// The first byte counts the blocks, in most files.
    fn mend_header(&self, header: &mut [u8], old_blocks: u64, new_blocks: u64) {
        if header[0] == old_blocks as u8 {
            header[0] = new_blocks as u8;
        }
    }

    fn block_bytes(&self) -> (usize, usize) {
        (SMD_BLOCK, SMD_BLOCK)
    }

    fn unpack(&self, _: u64, block: &mut [u8]) -> Option<usize> {
        let (odd, even) = block.get(..SMD_BLOCK)?.split_at(SMD_BLOCK / 2);
        let pairs: Vec<_> = even.iter().zip(odd).map(|(&a, &b)| [a, b]).collect();
        block.copy_from_slice(pairs.as_flattened());
        Some(0)
    }

    fn pack(&self, block: &mut [u8]) {
        let every_other = |first| block.iter().copied().skip(first).step_by(2);
        let halves: Vec<_> = every_other(1).chain(every_other(0)).collect();
        block.copy_from_slice(&halves);
    }
}

impl Kind for MegaDrive {
    fn name(&self) -> &'static str {
        "megadrive"
    }

    fn storage(&self) -> Option<&dyn Storage> {
        self.storage.as_deref()
    }

    fn memory(&self) -> Range<u64> {
        0xff_0000..0x100_0000
    }

    fn console(&self) -> Option<Console> {
        Some(Console::MegaDrive)
    }

    fn pointers(&self, data: &dyn ReadAt) -> Result<Option<Pointers>> {
        pointers::megadrive::survey(data).map(Some)
    }

    fn mend(&self, data: &dyn ReadAt, edits: &mut Edits, mended: &mut Mended) -> Result<()> {
        if edits.length() > data.length() {
            edits.set_length(edits.length().next_multiple_of(self.unit));
            if edits.length() > MOST_BYTES {
                return Err(Error::Limit("a Mega Drive ROM may grow to 4 MiB"));
            }
            let last = edits.length() as u32 - 1;
            edits.put(END_ADDRESS as u64, last.to_be_bytes());
            mended.note("the header's end address");
        }
        let header = edits.read(data, 0..HEADER_BYTES)?;
        let end = u64::from(BigEndian::read_u32(&header[END_ADDRESS..])) | 1;
        let mut sum = 0u16;
        // A piece has an even length, unless it ends a ROM that has an odd one.
        <dyn ReadAt>::visit(&edits.over(data), HEADER_BYTES..end + 1, |_, piece| {
            let word = |pair: &[u8]| u16::from_be_bytes([pair[0], *pair.get(1).unwrap_or(&0)]);
            sum = piece.chunks(2).map(word).fold(sum, u16::wrapping_add);
            Ok(())
        })?;
        if end > HEADER_BYTES && sum != BigEndian::read_u16(&header[CHECKSUM..]) {
            edits.put(CHECKSUM as u64, sum.to_be_bytes());
            mended.note("the header's checksum");
        }
        Ok(())
    }
}
