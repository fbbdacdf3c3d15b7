//! Static Huffman coding of bytes, on all threads, for codes of any shape and length.
//!
//! Encoding takes two passes: `census` counts the bytes, `tree` turns the counts into codes, and
//! `encode` writes them. Decoding has three layers: `map` knows every code, `table` answers for the
//! short ones in one lookup, and `lanes` uses that on several stretches of the input at once.

pub mod bios;
mod census;
mod decode;
mod encode;
mod lanes;
mod map;
mod table;
mod tree;

pub use census::Census;
pub use decode::{Tail, decode, no_such_code};
pub use encode::encode;
pub use map::DecodeMap;
pub use tree::{merges, optimal_codes};

use bitvec::prelude::*;

use crate::base::Table;
use crate::coding::bits::BitWriter;

/// The longest code that either format can describe.
pub const MAX_CODE_BITS: usize = 255;

/// A code word, first bit first.
pub type Code = BitVec<u8, Msb0>;

/// A symbol and its code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub symbol: u8,
    pub code: Code,
}

impl Entry {
    pub fn write_code(&self, bits: &mut BitWriter) {
        for part in self.code.chunks(32) {
            bits.put(part.load_be(), part.len() as u32);
        }
    }
}

/// The code as a table for the user, in order of symbol.
pub fn code_table(entries: &[Entry]) -> Table {
    let mut entries: Vec<_> = entries.iter().collect();
    entries.sort_by_key(|entry| entry.symbol);
    let rows = entries.into_iter().map(|Entry { symbol, code }| {
        let digits: String = code
            .iter()
            .map(|bit| if *bit { '1' } else { '0' })
            .collect();
        let shown = if symbol.is_ascii_graphic() {
            char::from(*symbol)
        } else {
            ' '
        };
        let (symbol, bits) = (u64::from(*symbol), code.len() as u64);
        vec![
            symbol.into(),
            shown.to_string().into(),
            bits.into(),
            digits.into(),
        ]
    });
    Table::new("codes", &["byte", "char", "bits", "code"], rows)
}
