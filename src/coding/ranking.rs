//! The move-to-front list of one context, searched and reordered without a loop.

use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

use bytemuck::Pod;

use crate::base::Table;

/// The longest list.
pub const MAX_LIST: usize = 16;

/// One or two machine words.
pub trait Word:
    Pod
    + From<u8>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    fn splat(byte: u8) -> Self;
    fn low_byte(self) -> u8;
    /// The index of the lowest zero byte, or the word's size if there is none.
    fn first_zero_byte(self) -> usize;
}

macro_rules! word {
    ($type:ty) => {
        impl Word for $type {
            #[inline(always)]
            fn splat(byte: u8) -> Self {
                Self::MAX / 255 * Self::from(byte)
            }

            #[inline(always)]
            fn low_byte(self) -> u8 {
                self as u8
            }

            #[inline(always)]
            fn first_zero_byte(self) -> usize {
                // A borrow can mark a wrong byte, but only above a right one.
                let marks = self.wrapping_sub(Self::splat(1)) & !self & Self::splat(0x80);
                marks.trailing_zeros() as usize / 8
            }
        }
    };
}
word!(u64);
word!(u128);

/// Bytes, the latest in the low end.
///
/// A list starts out as copies of its first byte. Its unused places thus always repeat an entry
/// in front of them, and a search never finds them first.
#[derive(Clone, Copy)]
pub struct List<W>(pub W);

impl<W: Word> List<W> {
    #[inline(always)]
    pub fn of(byte: u8) -> Self {
        Self(W::splat(byte))
    }

    /// Where `byte` is, or the word's size if it is nowhere.
    #[inline(always)]
    pub fn rank(self, byte: u8) -> usize {
        (self.0 ^ W::splat(byte)).first_zero_byte()
    }

    #[inline(always)]
    pub fn get(self, rank: usize) -> u8 {
        (self.0 >> (8 * rank)).low_byte()
    }

    /// Puts `byte` in front. The entries before `rank` move back one, over the entry there.
    #[inline(always)]
    pub fn promote(self, rank: usize, byte: u8) -> Self {
        // Two shifts, because one by the whole width of the word would overflow.
        let after_rank = !W::from(0) << 8 << (8 * rank);
        let moved_back = self.0 << 8 | W::from(byte);
        Self((self.0 & after_rank) | (moved_back & !after_rank))
    }
}

/// How often the transform gave each rank, and an escape.
#[derive(Clone, Default)]
pub struct RankCounts([u64; MAX_LIST + 1]);

impl RankCounts {
    /// Counts a symbol: a rank, or `list_size` plus a byte.
    #[inline(always)]
    pub fn count(&mut self, symbol: usize, list_size: usize) {
        self.0[symbol.min(list_size)] += 1;
    }

    pub fn add(&mut self, other: &Self) {
        for (sum, count) in self.0.iter_mut().zip(other.0) {
            *sum += count;
        }
    }

    pub fn table(&self, list_size: usize) -> Table {
        let name = |rank: usize| {
            if rank < list_size {
                rank.to_string()
            } else {
                "escape".into()
            }
        };
        let rows = (0..=list_size).map(|rank| vec![name(rank).into(), self.0[rank].into()]);
        Table::new("ranks", &["rank", "count"], rows).with_bars()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_a_vec<W: Word>() {
        let size = size_of::<W>();
        let (mut list, mut model) = (List::<W>::of(1), vec![1]);
        for step in 0..5000u32 {
            let pick = step.wrapping_mul(2_654_435_761) >> 20;
            let byte = [0, 1, 0x80, 0xff][pick as usize % 4] ^ (pick / 4 % (1 + step / 500)) as u8;
            let rank = model.iter().position(|&entry| entry == byte);
            assert_eq!(list.rank(byte), rank.unwrap_or(size));
            list = list.promote(rank.unwrap_or(size - 1), byte);
            model.retain(|&entry| entry != byte);
            model.insert(0, byte);
            model.truncate(size);
            assert!(
                model
                    .iter()
                    .enumerate()
                    .all(|(rank, &entry)| list.get(rank) == entry)
            );
        }
    }

    #[test]
    fn both_widths_behave_as_a_plain_list() {
        agrees_with_a_vec::<u64>();
        agrees_with_a_vec::<u128>();
    }
}
