//! Where each string of a few bytes occurs.

use std::ops::Range;

use crate::base::Result;
use crate::coding::bits::load;
use crate::coding::pages::Pages;

/// Which strings an index lists.
#[derive(Clone, Copy)]
pub struct Keys {
    /// Their length, at most [`READ`].
    pub length: usize,
    /// One starts at every this many bytes.
    pub interval: usize,
}

/// The bytes that are read for a key of any length.
const READ: usize = 16;

/// Lists of positions by hash. Each list is in order, so that the search can start at a cursor.
pub struct Index {
    /// Selects a key from the bytes that are read.
    mask: u128,
    shift: u32,
    /// Where each list starts in `positions`, and where the last one ends.
    starts: Pages<u32>,
    positions: Pages<u32>,
}

impl Index {
    /// Lists the strings of `bytes` that start in `ranges`, which are in order and apart.
    pub fn new(bytes: &[u8], ranges: &[Range<usize>], keys: Keys) -> Result<Self> {
        let most = ranges
            .iter()
            .map(|range| range.len().div_ceil(keys.interval))
            .sum::<usize>();
        let lists = (most / 8).next_power_of_two().clamp(1 << 8, 1 << 22);
        let mask = u128::MAX >> (8 * (READ - keys.length));
        let shift = 64 - lists.ilog2();

        // This is a counting sort. Each list's count is kept two places on, so that the sums of
        // the counts are one place on, and filling the lists moves them to where they belong.
        let mut starts = Pages::<u32>::new(lists + 2)?;
        let table = &mut *starts;
        each_string(bytes, ranges, keys, |_, string| {
            table[hash(string & mask, shift) + 2] += 1
        });
        for list in 1..table.len() {
            table[list] += table[list - 1];
        }
        let mut positions = Pages::new(table[lists + 1].max(1) as usize)?;
        let all = &mut *positions;
        each_string(bytes, ranges, keys, |position, string| {
            let next = &mut table[hash(string & mask, shift) + 1];
            all[*next as usize] = position as u32;
            *next += 1;
        });
        Ok(Self {
            mask,
            shift,
            starts,
            positions,
        })
    }

    /// The positions that may start as `bytes` does.
    #[inline]
    pub fn list(&self, bytes: &[u8]) -> &[u32] {
        let Some(string) = bytes.first_chunk() else {
            return &[];
        };
        let list = hash(u128::from_le_bytes(*string) & self.mask, self.shift);
        &self.positions[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

#[inline(always)]
fn hash(key: u128, shift: u32) -> usize {
    let high = ((key >> 64) as u64).wrapping_mul(super::GOLDEN);
    ((key as u64 ^ high.rotate_left(32)).wrapping_mul(super::GOLDEN) >> shift) as usize
}

/// Shows `visit` each string to be listed. The inside of a run would only lengthen a list.
#[inline(always)]
fn each_string(
    bytes: &[u8],
    ranges: &[Range<usize>],
    keys: Keys,
    mut visit: impl FnMut(usize, u128),
) {
    let mut last = None;
    for range in ranges {
        let end = range.end.min(bytes.len().saturating_sub(READ - 1));
        for position in (range.start..end).step_by(keys.interval) {
            let string = u128::from_le_bytes(load(bytes, position));
            if last.replace(string) != Some(string) {
                visit(position, string);
            }
        }
    }
}
