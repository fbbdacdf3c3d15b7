//! Finds the symbol for a Huffman code of any length, by the code's value, as entreepy does.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::Entry;
use crate::base::{Error, Result};
use crate::coding::bits::peek;

/// A code's integer value, low word first.
type Key = [u64; 4];

/// Appends `count` bits, from 1 to 32, to the low end of `key`.
#[inline]
fn push_bits(key: &mut Key, bits: u64, count: usize) {
    let mut carry = bits;
    for word in key {
        let shifted_out = *word >> (64 - count);
        *word = *word << count | carry;
        carry = shifted_out;
    }
}

/// A prefix-free code.
pub struct DecodeMap {
    /// For each value, the symbols whose codes have it, indexed by length less one. `10` and
    /// `010` share key 2, at indices 1 and 2.
    symbols: HashMap<Key, Vec<Option<u8>>, BuildHasherDefault<KeyHasher>>,
    /// The lengths in use, ascending.
    lengths: Vec<usize>,
}

impl DecodeMap {
    /// Loads codes of 1 to 255 bits. There must be at least one.
    pub fn new(entries: &[Entry]) -> Result<Self> {
        // In sorted order, a prefix comes right before a code that it starts.
        let mut sorted: Vec<_> = entries.iter().collect();
        sorted.sort_by(|a, b| a.code.cmp(&b.code));
        if let Some(pair) = sorted
            .windows(2)
            .find(|pair| pair[1].code.starts_with(&pair[0].code))
        {
            return Err(Error::NotPrefixFree {
                prefix: pair[0].symbol,
                other: pair[1].symbol,
            });
        }

        let mut map = Self {
            symbols: HashMap::default(),
            lengths: entries.iter().map(|entry| entry.code.len()).collect(),
        };
        map.lengths.sort_unstable();
        map.lengths.dedup();
        for Entry { symbol, code } in entries {
            let mut key = Key::default();
            for bit in code.iter().by_vals() {
                push_bits(&mut key, bit.into(), 1);
            }
            let by_length = map.symbols.entry(key).or_default();
            by_length.resize(by_length.len().max(code.len()), None);
            by_length[code.len() - 1] = Some(*symbol);
        }
        Ok(map)
    }

    pub fn lengths(&self) -> &[usize] {
        &self.lengths
    }

    /// The value, length and symbol of each code of at most `limit` bits.
    pub(super) fn short_codes(&self, limit: usize) -> impl Iterator<Item = (usize, usize, u8)> {
        self.symbols.iter().flat_map(move |(key, by_length)| {
            let short = by_length.iter().zip(1..=limit);
            short.filter_map(|(symbol, length)| Some((key[0] as usize, length, (*symbol)?)))
        })
    }

    /// The symbol and length of the code at bit `at` of `data`. Bits past its end count as zeros.
    pub fn code_at(&self, data: &[u8], at: usize) -> Option<(u8, usize)> {
        self.code_longer_than(0, data, at)
    }

    /// The same, for a code that is known to have more than `known` bits.
    pub(super) fn code_longer_than(
        &self,
        known: usize,
        data: &[u8],
        at: usize,
    ) -> Option<(u8, usize)> {
        let (mut key, mut read) = (Key::default(), 0);
        for &length in self.lengths.iter().filter(|&&length| length > known) {
            while read < length {
                let count = (length - read).min(32);
                push_bits(&mut key, peek(data, at + read) >> (64 - count), count);
                read += count;
            }
            if let Some(by_length) = self.symbols.get(&key)
                && let Some(&Some(symbol)) = by_length.get(length - 1)
            {
                return Some((symbol, length));
            }
        }
        None
    }
}

/// With at most 256 keys, collisions cannot do harm, so the hash need only be quick.
#[derive(Default)]
struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        for word in bytes.as_chunks().0 {
            self.0 = (self.0 ^ u64::from_ne_bytes(*word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }

    fn finish(&self) -> u64 {
        self.0 ^ self.0 >> 32
    }
}
