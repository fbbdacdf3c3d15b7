//! The tokens and symbols of a picture piece, and what they cost the console.

use crate::formats::asset3do::piece::{Method, Piece};

/// The longest code in each of the three: for a token's start, a second pixel, and a distance.
pub const CODE_BITS: [u32; 3] = [10, 10, 8];
pub const DISTANCES: usize = 2;
/// The farthest match, in words.
pub const MAX_DISTANCE: usize = (1 << 18) - 1;

/// The cycles of `kit/3do/rp_methods.s` and `rp_load.c`, read off their instructions.
pub mod cycles {
    pub const CALL: u64 = 70;
    /// Each word of the piece.
    pub const WORD: u64 = 3;
    /// Two common pixels, and what an escape adds to either.
    pub const PIXELS: u32 = 44;
    pub const ESCAPE: u32 = 17;
    /// A match without its copying, and what a new distance adds.
    pub const MATCH: u32 = 60;
    pub const DISTANCE: u32 = 31;

    pub const CODES_CALL: u64 = 400;
    pub const CODES_GROUP: u64 = 45;
    pub const CODES_SYMBOL: u64 = 19;
    pub const CODES_SLOT: u64 = 9;

    pub fn copy(words: u32, distance: u32) -> u32 {
        let in_fours = |words: u32| 8 * (1 + (words - 1) % 4) + 19 * ((words - 1) / 4);
        match (words, distance) {
            (..=8, _) => 8 * words,
            (_, ..4) => 47 + in_fours(words - 3),
            _ => 20 + in_fours(words),
        }
    }
}

/// The picture piece of `file_bytes` that gives `words`, and whose tokens take `token_cycles`.
pub fn piece_of(file_bytes: usize, words: usize, token_cycles: u32) -> Piece {
    Piece {
        plain_bytes: 4 * words as u64,
        gap: 4 * words as u64,
        cycles: cycles::CALL + cycles::WORD * file_bytes as u64 / 4 + u64::from(token_cycles),
        ..Piece::new(Method::Picture, file_bytes)
    }
}

/// The piece of codes that takes up `file_bytes` for `symbols`.
pub fn codes_piece(file_bytes: usize, symbols: usize) -> Piece {
    let slots: u64 = CODE_BITS.iter().map(|bits| 1 << bits).sum();
    let groups = file_bytes / 2 - symbols;
    Piece {
        cycles: cycles::CODES_CALL
            + cycles::CODES_GROUP * groups as u64
            + cycles::CODES_SYMBOL * symbols as u64
            + cycles::CODES_SLOT * slots,
        ..Piece::new(Method::Codes, file_bytes)
    }
}

/// Lengths and distances are in words.
#[derive(Clone, Copy, Debug)]
pub enum PixelToken {
    Pixels,
    Match {
        length: u32,
        distance: u32,
        repeats: bool,
    },
}

/// A token, and the word at which it starts.
pub type Placed = (usize, PixelToken);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// The value is the pixel.
    Pixel,
    /// The value is added to the pixel two back.
    TwoBack,
    /// The value is added to the pixel before.
    OneBack,
    /// The pixel's 16 bits follow.
    Escape,
    /// The value is a number: a length, which a distance follows, or that distance.
    Match,
    /// The value is a number: the length of a match at the last distance.
    Repeat,
}

impl Kind {
    /// By number.
    pub const ALL: [Self; 6] = [
        Self::Pixel,
        Self::TwoBack,
        Self::OneBack,
        Self::Escape,
        Self::Match,
        Self::Repeat,
    ];

    pub fn of_match(repeats: bool) -> Self {
        if repeats { Self::Repeat } else { Self::Match }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol {
    pub kind: Kind,
    pub value: u16,
}

impl Symbol {
    /// How many there are, for a table by [`Self::index`].
    pub const COUNT: usize = Kind::ALL.len() << 16;
    pub const ESCAPE: Self = Self {
        kind: Kind::Escape,
        value: 0,
    };
    /// The numbers below this can have a symbol to themselves.
    pub const EXACT_LIMIT: u32 = 1 << 12;

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.kind as usize) << 16 | usize::from(self.value)
    }

    /// The three that can stand for a pixel of the word `at`: the first if `half` is 0, or else
    /// the second.
    #[inline(always)]
    pub fn of_pixel(words: &[u32], at: usize, half: usize) -> [Self; 3] {
        let before = at.checked_sub(1).map_or(0, |before| words[before]);
        let pixels = (u64::from(before) << 32 | u64::from(words[at])) >> (16 - 16 * half);
        let less = |kind, base: u64| Self {
            kind,
            value: pixels.wrapping_sub(base) as u16,
        };
        [
            less(Kind::Pixel, 0),
            less(Kind::TwoBack, pixels >> 32),
            less(Kind::OneBack, pixels >> 16),
        ]
    }

    /// The symbol for `number` alone.
    pub fn exactly(kind: Kind, number: u32) -> Self {
        let value = (number << 4) as u16;
        Self { kind, value }
    }

    /// The symbol for all the numbers that start with the same three bits as `number`.
    pub fn roughly(kind: Kind, number: u32) -> Self {
        let extra = number.ilog2().saturating_sub(2);
        let value = (number >> extra << 4 | extra) as u16;
        Self { kind, value }
    }

    /// For a number: how many of its low bits follow the code.
    pub fn extra_bits(self) -> u32 {
        u32::from(self.value & 15)
    }

    /// For a number: what those bits are added to.
    pub fn base(self) -> u32 {
        u32::from(self.value >> 4) << self.extra_bits()
    }
}
