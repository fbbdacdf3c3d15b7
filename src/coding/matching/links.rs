//! Hash chains: for each position, the last one before it that starts with the same bytes.
//!
//! Positions are kept modulo 2^16 and hashes collide, so a link may lead to other bytes, or to
//! before the data. Whoever follows it checks for both. What is certain is that a chain skips no
//! position in the window that does start with the same bytes.

use crate::coding::bits::load;

/// Positions are linked this many at a time, which spreads the cost of the loop.
pub const BATCH: usize = 8;

/// The latest position with each hash. The size is a power of two.
pub type Heads<const SIZE: usize> = [u16; SIZE];

/// The size of the table for all but short data.
pub const MOST_HEADS: usize = 1 << 15;

/// Links each position of `data` by its first `KEY` bytes, and the first with each hash to `none`.
/// The length of `links` must be a multiple of [`BATCH`], and `data` must be 7 bytes longer.
#[inline(never)]
pub fn link<const KEY: usize, const SIZE: usize>(
    heads: &mut Heads<SIZE>,
    none: u16,
    data: &[u8],
    links: &mut [u16],
) {
    // What an earlier piece left here would make the output depend on the threads' timing.
    heads.fill(none);
    let batches = links.as_chunks_mut::<BATCH>().0.iter_mut();
    let mut at = 0u16;
    for (links, bytes) in batches.zip(data.array_windows::<{ BATCH + 7 }>().step_by(BATCH)) {
        for (i, link) in links.iter_mut().enumerate() {
            *link = std::mem::replace(&mut heads[hash::<KEY>(bytes, i, SIZE.ilog2())], at);
            at = at.wrapping_add(1);
        }
    }
}

/// A hash of the `KEY` bytes from `at` on. Shifting the factor drops the bytes after them.
#[inline(always)]
fn hash<const KEY: usize>(bytes: &[u8], at: usize, bits: u32) -> usize {
    if KEY <= 4 {
        let factor = 0x009e_3779_u32 << (32 - 8 * KEY);
        (u32::from_le_bytes(load(bytes, at)).wrapping_mul(factor) >> (32 - bits)) as usize
    } else {
        let factor = 0x9e37_79b1_85eb_ca87_u64 << (64 - 8 * KEY);
        (u64::from_le_bytes(load(bytes, at)).wrapping_mul(factor) >> (64 - bits)) as usize
    }
}

/// The distance from `at` back to the position that `link` names. It is never 0.
#[inline(always)]
pub fn distance_to(link: u16, at: usize) -> usize {
    usize::from((at as u16).wrapping_add(!link)) + 1
}
