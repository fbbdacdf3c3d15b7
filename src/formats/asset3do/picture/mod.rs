//! Pieces of pictures: matches of whole words, and pixels of 16 bits in a prefix code.
//!
//! The codes depend on the tokens and the best tokens on the codes, so the encoder guesses some
//! tokens, and then makes each from the other in turn.

mod codes;
mod finder;
mod lengths;
mod parse;
mod token;
mod unpack;

use std::ops::Range;

pub use unpack::{Tables, unpack};

use self::codes::Codes;
use self::finder::WordFinder;
use self::token::Placed;
use super::piece::{ALIGNMENT, Packed};
use crate::base::Level;

const PIECE_WORDS: usize = ALIGNMENT / 4;
/// The pieces that share their codes.
const SECTION_PIECES: usize = 128;

/// Takes one piece for each [`ALIGNMENT`] of `data`, and replaces those that cost less as
/// pictures. It adds the codes that they need.
pub fn improve(data: &[u8], rivals: Vec<Packed>, level: Level) -> Vec<Packed> {
    let words: Vec<u32> = (data.as_chunks().0.iter().copied())
        .map(u32::from_be_bytes)
        .collect();
    let mut finder = WordFinder::new(&words, level);
    let mut pieces = Vec::new();
    for (section, rivals) in rivals.chunks(SECTION_PIECES).enumerate() {
        let ranges = (section * SECTION_PIECES..).take(rivals.len());
        let ranges =
            ranges.map(|piece| piece * PIECE_WORDS..words.len().min((piece + 1) * PIECE_WORDS));
        let ranges: Vec<_> = ranges.collect();
        let packed = pack_section(&words, &ranges, rivals, &mut finder, level);
        let price = |pieces: &[Packed]| pieces.iter().map(|p| p.piece.price()).sum::<u64>();
        if price(&packed) < price(rivals) {
            pieces.extend(packed);
        } else {
            pieces.extend_from_slice(rivals);
        }
    }
    pieces
}

/// A piece of codes, and then for each of `ranges` a picture piece or its rival.
fn pack_section(
    words: &[u32],
    ranges: &[Range<usize>],
    rivals: &[Packed],
    finder: &mut WordFinder,
    level: Level,
) -> Vec<Packed> {
    let found: Vec<_> = ranges
        .iter()
        .map(|range| finder.find(range.clone()))
        .collect();
    let mut parses: Vec<Vec<Placed>> = found
        .iter()
        .map(|found| parse::guess(words, found))
        .collect();
    let mut codes = Codes::suited_to(words, &parses);
    for _ in 0..if level == Level::Fast { 1 } else { 2 } {
        let prices = codes.prices();
        for ((tokens, found), rival) in parses.iter_mut().zip(&found).zip(rivals) {
            // A piece that is far behind its rival is dropped, so that the codes suit the others.
            if !tokens.is_empty() {
                let (price, cheapest) = parse::cheapest(words, found, &prices);
                let hopeless = u64::from(price) > rival.piece.price() * 9 / 8;
                *tokens = if hopeless { Vec::new() } else { cheapest };
            }
        }
        codes = Codes::suited_to(words, &parses);
    }
    let pieces = parses.iter().zip(rivals).map(|(tokens, rival)| {
        let packed = codes.write(words, tokens);
        let wins = !tokens.is_empty() && packed.piece.price() < rival.piece.price();
        if wins { packed } else { rival.clone() }
    });
    [codes.to_piece()].into_iter().chain(pieces).collect()
}
