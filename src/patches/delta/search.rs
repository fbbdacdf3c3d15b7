//! Finding the matches at one position that are worth pricing.

use wide::u8x16;

use super::index::Index;
use super::step::common_prefix;
use crate::coding::bits::load;
use crate::coding::prefetch::prefetch;

/// How far from a cursor every position is tried. A move of this much takes one byte.
const NEAR: usize = 64;

/// Bytes that copies can come from: the base's excerpt, or the window itself.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub bytes: &'a [u8],
    pub indexes: &'a [Index],
}

/// One search of a text, outwards from a cursor. A match costs more the further away it is, so
/// only one that is longer than all those before it is reported.
pub struct Search<'a, F> {
    pub text: Text<'a>,
    /// The bytes to match.
    pub wanted: &'a [u8],
    /// A match must start before this.
    pub limit: usize,
    /// The least length that is still of interest.
    pub shortest: usize,
    /// Takes a match's position and length.
    pub report: F,
}

impl<F: FnMut(usize, usize)> Search<'_, F> {
    #[inline(always)]
    pub fn try_at(&mut self, from: usize) {
        let last = self.shortest - 1;
        let byte = self.text.bytes.get(from + last);
        if from < self.limit && byte.is_some() && byte == self.wanted.get(last) {
            let length = common_prefix(&self.text.bytes[from..], self.wanted);
            if length > last {
                (self.report)(from, length);
                self.shortest = length + 1;
            }
        }
    }

    /// Tries every position near `cursor`, which finds matches that are too short to be indexed.
    #[inline]
    pub fn try_near(&mut self, cursor: usize) {
        let (bytes, &[first, second, ..]) = (self.text.bytes, self.wanted) else {
            return;
        };
        let start = cursor.saturating_sub(NEAR - 1);
        let Some(near) = bytes.get(start..=start + 2 * NEAR) else {
            let end = bytes.len().min(start + 2 * NEAR);
            return (start..end).for_each(|from| self.try_at(from));
        };
        let equal = |at, byte| u8x16::from_array(load(near, at)).simd_eq(u8x16::splat(byte));
        let pairs = |start: usize| {
            let mask = |at| u64::from((equal(at, first) & equal(at + 1, second)).to_bitmask());
            (0..4).fold(0, |all, part| all | mask(start + 16 * part) << (16 * part))
        };
        for half in [NEAR, 0] {
            let mut found = pairs(half);
            while found != 0 {
                self.try_at(start + half + found.trailing_zeros() as usize);
                found &= found - 1;
            }
        }
    }

    /// Tries the positions that the indexes list nearest to `cursor`, `depth` on each side of it.
    #[inline]
    pub fn try_indexed(&mut self, cursor: usize, depth: usize, places: &mut Vec<usize>) {
        // All are gathered first, so that their bytes come from memory side by side.
        places.clear();
        for index in self.text.indexes {
            index.around(self.wanted, cursor, self.limit, depth, |from| {
                prefetch(&self.text.bytes[from]);
                places.push(from);
            });
        }
        // A move takes a byte more for each 7 bits, so a rough order of distance is enough.
        for (nearest, furthest) in [(0, 1 << 13), (1 << 13, 1 << 20), (1 << 20, usize::MAX)] {
            for &from in &*places {
                if (nearest..furthest).contains(&from.abs_diff(cursor)) {
                    self.try_at(from);
                }
            }
        }
    }
}
