//! Reads a piece of codes, and the picture pieces that use it.

use super::token::{CODE_BITS, DISTANCES, Kind, Symbol, codes_piece, cycles, piece_of};
use crate::coding::bits::{BitReader, load};
use crate::formats::asset3do::piece::{Fault, Piece};

/// For each code, and each value of the next [`CODE_BITS`]: the symbol, and its code's length.
pub struct Tables([Vec<(Symbol, u32)>; 3]);

impl Tables {
    pub fn read(bytes: &[u8]) -> Result<(Self, Piece), Fault> {
        let mut halves = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&half| u16::from_be_bytes(half));
        let mut next = || halves.next().ok_or("a piece of codes is cut short");
        let (mut tables, mut symbols) = (Self(Default::default()), 0);
        for (code, table) in tables.0.iter_mut().enumerate() {
            let bits = CODE_BITS[code];
            let kinds = [&Kind::ALL[..], &Kind::ALL[..4], &[Kind::Match]][code];
            while table.len() < 1 << bits {
                let group = usize::from(next()?);
                let (length, count) = ((group >> 12) as u32, group & 511);
                let kind = Kind::ALL
                    .get(group >> 9 & 7)
                    .filter(|kind| kinds.contains(kind));
                let &kind = kind.ok_or("a code has a kind of symbol that it cannot have")?;
                if !(1..=bits).contains(&length) || count == 0 {
                    return Err("a code has an impossible length, or an empty group");
                }
                let slots = 1 << (bits - length);
                if table.len() % slots != 0 || table.len() + count * slots > 1 << bits {
                    return Err("a code's lengths do not make a prefix code");
                }
                for _ in 0..count {
                    let value = next()?;
                    table.resize(table.len() + slots, (Symbol { kind, value }, length));
                }
                symbols += count;
            }
        }
        if halves.len() > 1 {
            return Err("a piece's codes do not end in its last word");
        }
        Ok((tables, codes_piece(bytes.len(), symbols)))
    }

    #[inline(always)]
    fn symbol(&self, code: usize, bits: &mut BitReader) -> Symbol {
        let (symbol, length) = self.0[code][(bits.peek() >> (64 - CODE_BITS[code])) as usize];
        bits.skip(length);
        symbol
    }
}

fn number(symbol: Symbol, bits: &mut BitReader) -> u32 {
    match symbol.extra_bits() {
        0 => symbol.base(),
        extra => symbol.base() + bits.read(extra) as u32,
    }
}

/// Adds the `length` bytes that `bytes` hold to `data`.
pub fn unpack(
    bytes: &[u8],
    tables: &Tables,
    data: &mut Vec<u8>,
    length: usize,
) -> Result<Piece, Fault> {
    let end = data.len() + length;
    let mut bits = BitReader::new(bytes, 0);
    let (mut distance, mut token_cycles) = (0, 0);
    while data.len() < end {
        let symbol = tables.symbol(0, &mut bits);
        if symbol.kind < Kind::Match {
            token_cycles += cycles::PIXELS + add_pixel(symbol, &mut bits, data);
            token_cycles += add_pixel(tables.symbol(1, &mut bits), &mut bits, data);
            continue;
        }
        let words = number(symbol, &mut bits);
        if symbol.kind == Kind::Match {
            distance = number(tables.symbol(DISTANCES, &mut bits), &mut bits);
            token_cycles += cycles::DISTANCE;
        }
        let (length, back) = (4 * words as usize, 4 * distance as usize);
        if !(1..=data.len()).contains(&back) {
            return Err("a match has no distance, or copies from before the start of the data");
        }
        if !(1..=end - data.len()).contains(&length) {
            return Err("a match is empty, or runs past the end of its piece");
        }
        let (from, stop) = (data.len() - back, data.len() + length);
        while data.len() < stop {
            data.extend_from_within(from..data.len().min(from + stop - data.len()));
        }
        token_cycles += cycles::MATCH + cycles::copy(words, distance);
    }
    if bits.position().div_ceil(32) * 4 != bytes.len() {
        return Err("a picture piece's tokens do not end in its last word");
    }
    Ok(piece_of(bytes.len(), length / 4, token_cycles))
}

/// Returns the cycles that an escape adds.
#[inline(always)]
fn add_pixel(symbol: Symbol, bits: &mut BitReader, data: &mut Vec<u8>) -> u32 {
    let back =
        |bytes| (data.len().checked_sub(bytes)).map_or(0, |at| u16::from_be_bytes(load(data, at)));
    let (pixel, cycles) = match symbol.kind {
        Kind::Pixel => (symbol.value, 0),
        Kind::TwoBack => (symbol.value.wrapping_add(back(4)), 0),
        Kind::OneBack => (symbol.value.wrapping_add(back(2)), 0),
        _ => (bits.read(16) as u16, cycles::ESCAPE),
    };
    data.extend(pixel.to_be_bytes());
    cycles
}
