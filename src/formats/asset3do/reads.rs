//! The reads in which `rp_load` takes a file from the disc.

use super::piece::{Piece, file_size};
use crate::coding::lzss_3do::tokenwise::{Drive, SECTOR};

// These are as in `kit/3do/rp_load.c`.
const HEAD_BYTES: u64 = 8192;
pub const SMALL_ASSET: u64 = 32 << 10;
pub const SMALL_FILE: u64 = 108 << 10;
const LAST_READ: u64 = 32 << 10;
pub const PLANNED_READS: usize = 12;
/// A file whose size leaves this remainder of [`MARK_MODULUS`] is not read whole, however small.
pub const MARK: u64 = 1020;
pub const MARK_MODULUS: u64 = 1024;

pub fn sectors(bytes: u64) -> u64 {
    bytes.div_ceil(SECTOR)
}

/// The bytes in each read after the first. One more read takes what they leave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan(pub Vec<u64>);

impl Plan {
    /// What the loader does with a file that lists no reads.
    pub fn unlisted(pieces: &[Piece]) -> Self {
        let size = file_size(pieces);
        let (mut at, mut reads) = (first_read(size), Vec::new());
        while pieces.len() > 1 && size - at > LAST_READ && reads.len() < PLANNED_READS {
            let bytes = (3 * at).min((size - at) / 2).next_multiple_of(SECTOR);
            reads.push(bytes);
            at += bytes;
        }
        Self(reads)
    }

    /// The plan in a piece of reads.
    pub fn read(bytes: &[u8]) -> Self {
        let words = bytes.as_chunks().0.iter().take(PLANNED_READS);
        let reads = words.map(|&word| u64::from(u32::from_be_bytes(word)));
        Self(reads.take_while(|&bytes| bytes != 0).collect())
    }

    /// The offsets at which the reads of a file of `size` bytes end.
    pub fn ends(&self, size: u64) -> Vec<u64> {
        let mut at = first_read(size);
        let mut ends = vec![at];
        for bytes in self.0.iter().chain([&size]) {
            if at < size {
                at = size.min(at + bytes.next_multiple_of(SECTOR));
                ends.push(at);
            }
        }
        ends
    }

    /// The plan whose reads each end as the CPU runs out of work, if that is `lag` cycles behind
    /// the drive. `work[n]` is the cycles of the pieces that end within the first `n` sectors.
    pub fn with_lag(work: &[u64], lag: u64, drive: Drive) -> Self {
        let (mut at, mut reads) = (sectors(HEAD_BYTES), Vec::new());
        let mut drive_free = 0;
        while at < work.len() as u64 && reads.len() < PLANNED_READS {
            drive_free += drive.command_cycles();
            let time = (lag + work[at as usize]).saturating_sub(drive_free);
            let count = (time / Drive::SECTOR_CYCLES).max(1);
            reads.push(count * SECTOR);
            drive_free += count * Drive::SECTOR_CYCLES;
            at += count;
        }
        Self(reads)
    }
}

/// This takes the file's name to end in `.asset3do`.
fn first_read(size: u64) -> u64 {
    if size % MARK_MODULUS == MARK || size > SMALL_ASSET {
        return size.min(HEAD_BYTES);
    }
    size
}

/// Whether a file of `pieces` would be read whole, but for a size that happens to be the mark.
pub fn is_marked_by_chance(pieces: &[Piece]) -> bool {
    let size = file_size(pieces);
    size <= SMALL_ASSET && first_read(size) < size
}
