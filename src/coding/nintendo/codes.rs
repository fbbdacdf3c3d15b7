//! The three ways in which Nintendo's formats write a match's length and distance.
//!
//! In each, a short match is one link: four bits of length, and twelve of `distance - 1`. The
//! lowest values of the four bits may instead start a long match, which has one or two more bytes.

use crate::coding::matching::{LzToken, MIN_MATCH, Price};

/// A way to write a match. A long one is handled as the high bytes of a big-endian word.
pub trait MatchCode {
    /// What matches cost. The first price is that of a short one.
    const PRICES: &[Price];

    const MAX_LENGTH: usize = Self::PRICES[Self::PRICES.len() - 1].max_length;
    const MAX_SHORT: usize = Self::PRICES[0].max_length;
    /// What a short match's four bits leave out of its length.
    const BIAS: usize = Self::MAX_SHORT - 15;

    /// A long match as a word, and how many of its bytes count.
    fn pack_long(token: LzToken) -> (u32, usize);

    /// The long match that starts `word`, and how many bytes it takes.
    fn unpack_long(word: u32) -> (LzToken, usize);

    /// The bytes that any token takes, without its flag.
    fn size(token: LzToken) -> usize {
        match token.length() {
            _ if token.is_literal() => 1,
            length if length <= Self::MAX_SHORT => 2,
            _ => Self::pack_long(token).1,
        }
    }

    #[inline(always)]
    fn pack_short(token: LzToken) -> u16 {
        (token.length().wrapping_sub(Self::BIAS) << 12 | (token.distance() - 1)) as u16
    }

    /// The short match that `link` holds, unless it [starts a long one](Self::is_long).
    #[inline(always)]
    fn unpack_short(link: u16) -> LzToken {
        LzToken::copy(usize::from(link >> 12) + Self::BIAS, distance(link.into()))
    }

    #[inline(always)]
    fn is_long(link: u16) -> bool {
        usize::from(link >> 12) + Self::BIAS < MIN_MATCH
    }
}

/// The distance that the low twelve bits of `bits` give.
#[inline(always)]
fn distance(bits: u32) -> usize {
    (bits & 0xfff) as usize + 1
}

/// The price of matches of up to `max_length` that take `bytes` and a flag.
const fn price(max_length: usize, bytes: u32) -> Price {
    Price {
        max_length,
        bits: 8 * bytes + 1,
    }
}

/// The matches of `lz10` and `mio0`, which are all short.
pub struct UpTo18;

impl MatchCode for UpTo18 {
    const PRICES: &[Price] = &[price(18, 2)];

    fn pack_long(_: LzToken) -> (u32, usize) {
        unreachable!("no match is longer than a short one")
    }

    fn unpack_long(_: u32) -> (LzToken, usize) {
        unreachable!("no link starts a long match")
    }
}

/// The matches of `yaz0` and `yay0`: after a link with no length, a byte gives it.
pub struct UpTo273;

impl MatchCode for UpTo273 {
    const PRICES: &[Price] = &[price(17, 2), price(273, 3)];

    #[inline(always)]
    fn pack_long(token: LzToken) -> (u32, usize) {
        let word = (token.distance() - 1) << 16 | (token.length() - 18) << 8;
        (word as u32, 3)
    }

    #[inline(always)]
    fn unpack_long(word: u32) -> (LzToken, usize) {
        let length = (word >> 8 & 0xff) as usize + 18;
        (LzToken::copy(length, distance(word >> 16)), 3)
    }
}

/// The matches of `lz11`: four bits of 0 or 1 announce a length of 8 or 16 bits, which comes
/// before the distance.
pub struct UpTo65808;

impl MatchCode for UpTo65808 {
    const PRICES: &[Price] = &[price(16, 2), price(272, 3), price(65_808, 4)];

    #[inline(always)]
    fn pack_long(token: LzToken) -> (u32, usize) {
        let (length, low) = (token.length() as u32, token.distance() as u32 - 1);
        if length < 273 {
            (((length - 17) << 12 | low) << 8, 3)
        } else {
            (1 << 28 | (length - 273) << 12 | low, 4)
        }
    }

    #[inline(always)]
    fn unpack_long(word: u32) -> (LzToken, usize) {
        if word >> 28 == 0 {
            let length = (word >> 20) as usize + 17;
            (LzToken::copy(length, distance(word >> 8)), 3)
        } else {
            let length = (word >> 12 & 0xffff) as usize + 273;
            (LzToken::copy(length, distance(word)), 4)
        }
    }
}
