//! An Enigma stream's header and tokens, and how they are written.

use crate::coding::bits::BitWriter;

/// The bytes in the header.
pub const HEADER: usize = 6;
/// A word is five flags above this many bits of tile number.
pub const TILE_BITS: u32 = 11;
pub const TILE_MASK: u16 = (1 << TILE_BITS) - 1;
/// The most words in a token.
pub const MAX_RUN: usize = 16;
/// The most words in a list. A list that claims one more is the end mark.
pub const MAX_LIST: usize = MAX_RUN - 1;

/// What a token gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The counter, which goes up by 1 after each word.
    Counter,
    /// The header's common word.
    Common,
    /// One value, over and over.
    Equal,
    /// Words that rise by 1 from a value.
    Rising,
    /// Words that fall by 1 from a value.
    Falling,
    /// A value for each word.
    List,
}

impl Kind {
    /// The kinds whose code starts with 1, in the order of its other two bits.
    pub const WITH_VALUES: [Self; 4] = [Self::Equal, Self::Rising, Self::Falling, Self::List];

    /// Its code, and the number of bits in that.
    fn code(self) -> (u64, u32) {
        match self {
            Self::Counter | Self::Common => (self as u64, 2),
            _ => (self as u64 + 2, 3),
        }
    }

    /// What is added to a word of a run to give the next.
    pub fn step(self) -> i16 {
        match self {
            Self::Counter | Self::Rising => 1,
            Self::Falling => -1,
            Self::Common | Self::Equal | Self::List => 0,
        }
    }

    /// How many values a token of `count` words has.
    pub fn values(self, count: usize) -> usize {
        match self {
            Self::Counter | Self::Common => 0,
            Self::Equal | Self::Rising | Self::Falling => 1,
            Self::List => count,
        }
    }

    /// The bits in a token of `count` words, where a value takes `value_bits`.
    pub fn bits(self, count: usize, value_bits: u32) -> u32 {
        self.code().1 + 4 + self.values(count) as u32 * value_bits
    }

    /// How many of `words`, up to 16, make a run of this kind. It does not wrap round.
    pub fn run_in(self, words: &[u16]) -> usize {
        let pairs = words.windows(2).take(MAX_RUN - 1);
        let follows = |pair: &&[u16]| pair[0].checked_add_signed(self.step()) == Some(pair[1]);
        1 + pairs.take_while(follows).count()
    }
}

/// A token's kind and its number of words.
pub type Run = (Kind, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Header {
    /// The bits of tile number in a value.
    pub width: u8,
    /// The flags that a value has, in the low five bits.
    pub mask: u8,
    pub counter: u16,
    pub common: u16,
}

impl Header {
    /// The header whose values are just wide enough for all the bits of `used`.
    pub fn new(used: u16, counter: u16, common: u16) -> Self {
        Self {
            width: (u16::BITS - (used & TILE_MASK).leading_zeros()) as u8,
            mask: (used >> TILE_BITS) as u8,
            counter,
            common,
        }
    }

    /// The same with a width of at least 1, without which the console garbles a value.
    pub fn for_values(self) -> Self {
        Self {
            width: self.width.max(1),
            ..self
        }
    }

    pub fn value_bits(&self) -> u32 {
        self.mask.count_ones() + u32::from(self.width)
    }

    /// The bits of a word that are the flags of a value, from the top.
    pub fn flags(&self) -> impl Iterator<Item = u16> + use<> {
        let mask = u16::from(self.mask) << TILE_BITS;
        let all = (TILE_BITS..u16::BITS).rev().map(|bit| 1 << bit);
        all.filter(move |flag| mask & flag != 0)
    }

    /// The stream that gives `words` by `runs`, without padding.
    pub fn write(&self, mut words: &[u16], runs: &[Run]) -> Vec<u8> {
        let mut writer = BitWriter::default();
        writer.extend([self.width, self.mask].map(|byte| (byte.into(), 8)));
        writer.extend([self.counter, self.common].map(|word| (word.into(), 16)));
        for &(kind, count) in runs {
            writer.extend([kind.code(), (count as u64 - 1, 4)]);
            for &word in &words[..kind.values(count)] {
                let flags = self
                    .flags()
                    .fold(0, |bits, flag| bits << 1 | u64::from(word & flag != 0));
                writer.put(
                    flags << self.width | u64::from(word & TILE_MASK),
                    self.value_bits(),
                );
            }
            words = &words[count..];
        }
        writer.extend([Kind::List.code(), (MAX_LIST as u64, 4)]);
        writer.align(8);
        writer.take().to_vec()
    }
}
