//! The move-to-front transform and its inverse. A byte becomes its rank in its context's list, or
//! an escape if it is not there.

use std::hint::select_unpredictable;

use rand_mt::Mt64;

use super::table::{Growth, Table};
use super::{LIST_SIZE, Parameters, Summary};
use crate::base::Result;
use crate::coding::ranking::{List, RankCounts};

/// How many bytes ahead slots are prefetched.
const LOOKAHEAD: usize = 16;

/// Tabulation hashing of the last `order` bytes.
#[derive(Clone)]
struct Hash {
    /// A row for each byte of the context, the latest first.
    rows: Vec<[u32; 256]>,
}

impl Hash {
    fn new(seed: u64, order: u8) -> Self {
        const RANGE: u64 = 1_000_001;
        let mut generator = Mt64::new(seed);
        let mut draw = || loop {
            let product = u128::from(generator.next_u64()) * u128::from(RANGE);
            if product as u64 >= RANGE.wrapping_neg() % RANGE {
                return (product >> 64) as u32;
            }
        };
        let mut entry = |_| {
            // The thesis tool draws four numbers for an entry, and keeps bits of only two.
            let [low, high, _, _] = [draw(), draw(), draw(), draw()];
            (low & 0xffff | high << 16) & 0x7fff_ffff
        };
        let mut rows: Vec<_> = (0..order)
            .map(|_| std::array::from_fn(&mut entry))
            .collect();
        rows.reverse();
        Self { rows }
    }

    /// `history` has the latest byte in its low end.
    #[inline(always)]
    fn key(&self, history: u64) -> u32 {
        let entries = self.rows.iter().zip(history.to_le_bytes());
        entries.fold(0, |key, (row, byte)| key ^ row[usize::from(byte)])
    }
}

pub struct Transform {
    hash: Hash,
    table: Table,
    history: u64,
    /// How many more bytes have no context.
    bytes_without_context: usize,
    ranks: RankCounts,
}

impl Transform {
    pub fn new(options: Parameters) -> Result<Self> {
        Ok(Self {
            hash: Hash::new(options.seed, options.order),
            table: Table::new(options.growth.unwrap_or(Growth::Doubling), options.memory)?,
            history: 0,
            bytes_without_context: options.order.into(),
            ranks: RankCounts::default(),
        })
    }

    /// A copy whose table never grows. This one's must not have grown yet.
    pub fn with_fixed_table(&self) -> Result<Self> {
        Ok(Self {
            hash: self.hash.clone(),
            table: self.table.fixed_copy()?,
            ranks: self.ranks.clone(),
            ..*self
        })
    }

    pub fn has_grown(&self) -> bool {
        self.table.has_grown()
    }

    pub fn summary(&self) -> Summary {
        Summary {
            ranks: self.ranks.clone(),
            needs: self.table.growth_that_shows(),
            ..Summary::default()
        }
    }

    /// Replaces `symbols` with those of `bytes`.
    pub fn forward(&mut self, bytes: &[u8], symbols: &mut Vec<u16>) -> Result<()> {
        symbols.clear();
        // The history as it will be `LOOKAHEAD` bytes from now.
        let mut later = 0;
        for (at, &byte) in bytes.iter().enumerate() {
            later = later << 8 | bytes.get(at + LOOKAHEAD).map_or(0, |&byte| u64::from(byte));
            self.table.prefetch(self.hash.key(later));
            self.step(|list| {
                let rank = list.map_or(LIST_SIZE, |list| list.rank(byte));
                let is_escape = rank == LIST_SIZE;
                let symbol = select_unpredictable(is_escape, LIST_SIZE + usize::from(byte), rank);
                symbols.push(symbol as u16);
                Some((rank, byte))
            })?;
        }
        Ok(())
    }

    /// Appends to `bytes` those of `symbols`. Returns `false` at a symbol that the encoder
    /// cannot have written.
    pub fn inverse(&mut self, symbols: &[u16], bytes: &mut Vec<u8>) -> Result<bool> {
        let mut later = 0;
        for (at, symbol) in symbols.iter().copied().map(usize::from).enumerate() {
            // An escape spells out its byte, so after a few the context is known in advance. Those
            // are the rare contexts, which are not in the cache.
            let ahead = symbols
                .get(at + LOOKAHEAD)
                .map_or(0, |&s| s.saturating_sub(LIST_SIZE as u16));
            later = later << 8 | u64::from(ahead);
            self.table.prefetch(self.hash.key(later));
            let sound = self.step(|list| {
                let byte = match symbol.checked_sub(LIST_SIZE) {
                    Some(byte) => byte as u8,
                    None => list?.get(symbol),
                };
                bytes.push(byte);
                let rank = list.map_or(LIST_SIZE, |list| list.rank(byte));
                (rank == symbol.min(LIST_SIZE)).then_some((rank, byte))
            })?;
            if !sound {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Shows `code` the context's list, if it has one, and applies the rank and byte it returns.
    #[inline(always)]
    fn step(
        &mut self,
        code: impl FnOnce(Option<List<u64>>) -> Option<(usize, u8)>,
    ) -> Result<bool> {
        let claimed = if self.bytes_without_context == 0 {
            Some(self.table.claim(self.hash.key(self.history)))
        } else {
            None
        };
        let list = match &claimed {
            Some((slot, was_empty)) if !was_empty => Some(List(slot.list)),
            _ => None,
        };
        let Some((rank, byte)) = code(list) else {
            return Ok(false);
        };
        match (claimed, list) {
            (Some((slot, _)), Some(list)) => {
                slot.list = list.promote(rank.min(LIST_SIZE - 1), byte).0
            }
            (Some((slot, _)), None) => {
                slot.list = List::of(byte).0;
                self.table.count()?;
            }
            (None, _) => self.bytes_without_context -= 1,
        }
        self.history = self.history << 8 | u64::from(byte);
        self.ranks.count(rank, LIST_SIZE);
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_gives_the_described_keys() {
        let key = |text: &[u8]| {
            let history = text
                .iter()
                .fold(0, |history, &byte| history << 8 | u64::from(byte));
            Hash::new(1, text.len() as u8).key(history)
        };
        assert_eq!(key(b"abc"), 0x6e15_9d6f);
        assert_eq!([key(b"mind"), key(b"fkcs")], [0x1404_6bf9; 2]);
        assert_eq!(Hash::new(1, 8).rows[0][255], 0x0eae_3e83);
    }
}
