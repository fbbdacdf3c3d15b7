//! Where each string of a few bytes occurs.

use std::ops::Range;

use super::GOLDEN;
use crate::base::Result;
use crate::coding::bits::load;
use crate::coding::pages::Pages;
use crate::coding::prefetch::prefetch;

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

/// An entry is a position, and below that this many more bits of its key's hash. They spare the
/// search most visits to other keys that share a list, each of which would miss the CPU's cache.
const CHECK_BITS: u32 = 6;
const CHECK_MASK: u32 = (1 << CHECK_BITS) - 1;
pub const LONGEST_TEXT: u64 = 1 << (32 - CHECK_BITS);

/// Lists of positions by hash. Each list is in order, so that the search can start at a cursor.
pub struct Index {
    hasher: Hasher,
    /// Where each list starts in `entries`, and where the last one ends.
    starts: Pages<u32>,
    entries: Pages<u32>,
}

#[derive(Clone, Copy)]
struct Hasher {
    /// Selects a key from the bytes that are read.
    mask: u128,
    shift: u32,
}

impl Hasher {
    /// The number of the list for the key at the start of `string`, and its check bits.
    #[inline(always)]
    fn hash(self, string: u128) -> (usize, u32) {
        let key = string & self.mask;
        let high = ((key >> 64) as u64).wrapping_mul(GOLDEN).rotate_left(32);
        let hash = (key as u64 ^ high).wrapping_mul(GOLDEN) >> self.shift;
        ((hash >> CHECK_BITS) as usize, hash as u32 & CHECK_MASK)
    }
}

impl Index {
    /// Lists the strings of `bytes` that start in `ranges`, which are in order and apart.
    pub fn new(bytes: &[u8], ranges: &[Range<usize>], keys: Keys) -> Result<Self> {
        let most: usize = ranges.iter().map(|range| range.len() / keys.interval).sum();
        let lists = (most / 16).next_power_of_two();
        let hasher = Hasher {
            mask: u128::MAX >> (8 * (READ - keys.length)),
            shift: 64 - CHECK_BITS - lists.ilog2(),
        };

        // This is a counting sort. Each list's count is kept two places on, so that the sums of
        // the counts are one place on, and filling the lists moves them to where they belong.
        let mut starts = Pages::<u32>::new(lists + 2)?;
        let table = &mut *starts;
        each_string(bytes, ranges, keys, |_, string| {
            table[hasher.hash(string).0 + 2] += 1
        });
        for list in 1..table.len() {
            table[list] += table[list - 1];
        }
        let mut entries = Pages::new(table[lists + 1].max(1) as usize)?;
        let all = &mut *entries;
        each_string(bytes, ranges, keys, |position, string| {
            let (list, check) = hasher.hash(string);
            all[table[list + 1] as usize] = (position as u32) << CHECK_BITS | check;
            table[list + 1] += 1;
        });
        Ok(Self {
            hasher,
            starts,
            entries,
        })
    }

    #[inline(always)]
    fn hash(&self, bytes: &[u8]) -> Option<(usize, u32)> {
        Some(self.hasher.hash(u128::from_le_bytes(*bytes.first_chunk()?)))
    }

    /// Starts to load what a search for `wanted` needs, and those for the next few positions.
    #[inline(always)]
    pub fn prepare(&self, wanted: &[u8]) {
        let list_at = |at| Some(self.hash(wanted.get(at..)?)?.0);
        if let Some(list) = list_at(2) {
            prefetch(&self.starts[list]);
        }
        for list in [0, 1].into_iter().filter_map(list_at) {
            let middle = self.starts[list].midpoint(self.starts[list + 1]);
            prefetch(self.entries.as_ptr().wrapping_add(middle as usize));
        }
    }

    /// Shows `visit` the positions that probably start as `wanted` does: up to `count` on each side
    /// of `cursor`, all before `limit`.
    #[inline(always)]
    pub fn around(
        &self,
        wanted: &[u8],
        cursor: usize,
        limit: usize,
        count: usize,
        mut visit: impl FnMut(usize),
    ) {
        let Some((list, check)) = self.hash(wanted) else {
            return;
        };
        let list = &self.entries[self.starts[list] as usize..self.starts[list + 1] as usize];
        let position = |entry: &u32| (entry >> CHECK_BITS) as usize;
        let (before, after) = list.split_at(list.partition_point(|it| position(it) < cursor));
        // A rare key may share its list with a very common one.
        let furthest = 4 * count + 16;
        let is_key = |entry: &&u32| *entry & CHECK_MASK == check;
        let before = before
            .iter()
            .rev()
            .take(furthest)
            .filter(is_key)
            .map(position);
        before.take(count).for_each(&mut visit);
        let after = after.iter().take(furthest).filter(is_key).map(position);
        after
            .take(count)
            .take_while(|&from| from < limit)
            .for_each(visit);
    }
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
