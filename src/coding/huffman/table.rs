//! Lookup tables that decode the short Huffman codes in one step. The rest go to
//! [`DecodeMap`](super::DecodeMap).

use super::DecodeMap;
use crate::coding::bits::peek;

/// The bits that index a table. Four lookups fit one load, and the table fits the L1 cache.
pub const INDEX_BITS: usize = 12;
const SIZE: usize = 1 << INDEX_BITS;

/// The most symbols that one lookup gives.
pub const GROUP: usize = 3;

pub struct Table<'a> {
    map: &'a DecodeMap,
    /// The symbol and length of the code that starts each index. Length 0 sends it to the map.
    singles: [(u8, u8); SIZE],
    /// The symbols of all the codes that fit in each index, and then their total length.
    pub groups: [[u8; GROUP + 1]; SIZE],
    /// How many symbols each group has.
    pub counts: [u8; SIZE],
    /// Every code starts at a multiple of this many bits.
    pub stride: usize,
    /// The length of the shortest code.
    pub shortest: usize,
}

impl<'a> Table<'a> {
    pub fn new(map: &'a DecodeMap) -> Self {
        let mut singles = [(0, 0); SIZE];
        for (value, length, symbol) in map.short_codes(INDEX_BITS) {
            let spare = INDEX_BITS - length;
            singles[value << spare..(value + 1) << spare].fill((symbol, length as u8));
        }
        let (mut groups, mut counts) = ([[0; GROUP + 1]; SIZE], [0; SIZE]);
        for (index, (group, count)) in groups.iter_mut().zip(&mut counts).enumerate() {
            let mut used = 0;
            for place in &mut group[..GROUP] {
                let (symbol, length) = singles[(index << used) % SIZE];
                if length == 0 || usize::from(used + length) > INDEX_BITS {
                    break;
                }
                *place = symbol;
                used += length;
                *count += 1;
            }
            group[GROUP] = used;
        }
        Self {
            map,
            groups,
            counts,
            singles,
            stride: map.lengths().iter().copied().fold(0, gcd),
            shortest: map.lengths()[0],
        }
    }

    /// The symbol and length of the code at bit `at` of `data`, if there is one.
    #[inline]
    pub fn code_at(&self, data: &[u8], at: usize) -> Option<(u8, usize)> {
        match self.singles[(peek(data, at) >> (64 - INDEX_BITS)) as usize] {
            (_, 0) => self.map.code_longer_than(INDEX_BITS, data, at),
            (symbol, length) => Some((symbol, length.into())),
        }
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
