//! Decodes a `.COMP` file in memory.

use byteorder::{BigEndian, ByteOrder};

use super::huffman::Tree;
use super::{DISTANCE_CODE, DISTANCE_WORDS, FILLER, LENGTH_BIAS, MAX_MATCH, RING, complement};
use crate::base::Report;
use crate::base::options::FILE_TYPE;
use crate::coding::bits::BitReader;
use crate::coding::lzss_3do::token_table;

const HEADER_BYTES: usize = 6;

pub struct Decoded {
    pub data: Vec<u8>,
    /// The bytes of the file that decoding needed.
    pub stream_bytes: usize,
    /// Whether the last token ends with the data, and zero bits fill up its last byte.
    pub ends_cleanly: bool,
    /// Whether a match copies from further before the data than Game Guru's encoder looks.
    pub reaches_far_back: bool,
    pub file_type: [u8; 4],
    literals: u64,
    matches: u64,
}

impl Decoded {
    pub fn report(&self, details: bool) -> Report {
        let length = self.data.len() as u64;
        let file_type = self.file_type.escape_ascii().to_string();
        let mut report = Report::default()
            .with("length", length)
            .with("file_type", file_type);
        // A command line can give only such a type.
        if str::from_utf8(&self.file_type).is_ok_and(|text| !text.contains('\0')) {
            let number = u32::from_be_bytes(self.file_type);
            report.options.push((&FILE_TYPE, number.into()));
        }
        if details {
            report
                .tables
                .push(token_table(self.literals, self.matches, length));
        }
        report
    }
}

/// Decodes `file`, or says where it is cut short.
pub fn decompress(file: &[u8]) -> Result<Decoded, &'static str> {
    let (header, coded) = file
        .split_first_chunk::<HEADER_BYTES>()
        .ok_or("inside the header")?;
    let end = RING + usize::from(BigEndian::read_u16(header));
    let mut coded = coded.to_vec();
    complement(&mut coded);

    let (mut code, mut bits) = (Tree::new(), BitReader::new(&coded, 0));
    let mut window = vec![FILLER; RING];
    let (mut literals, mut matches) = (0, 0);
    let mut reaches_far_back = false;
    while window.len() < end {
        let symbol = code.decode(&mut bits);
        if let Ok(byte) = u8::try_from(symbol) {
            window.push(byte);
            literals += 1;
        } else {
            let source = window.len() - distance(&mut bits);
            reaches_far_back |= source < RING - MAX_MATCH;
            let length = symbol - LENGTH_BIAS;
            for at in source..source + length {
                window.push(window[at]);
            }
            matches += 1;
        }
        if bits.has_overrun() {
            return Err("before the length in its header is reached");
        }
    }
    complement(&mut window);
    let filler_bits = bits.position().next_multiple_of(8) - bits.position();
    Ok(Decoded {
        data: window[RING..end].to_vec(),
        stream_bytes: HEADER_BYTES + bits.position().div_ceil(8),
        ends_cleanly: window.len() == end && bits.peek().leading_zeros() as usize >= filler_bits,
        reaches_far_back,
        file_type: std::array::from_fn(|i| !header[2 + i]),
        literals,
        matches,
    })
}

fn distance(bits: &mut BitReader) -> usize {
    // In a canonical code, the word's length is the greatest whose first word is not above it.
    let next = bits.peek();
    let has_started = |&&(length, first): &&(u32, u64)| {
        let (first_word, _) = DISTANCE_WORDS[first as usize];
        next >> (64 - length) >= first_word
    };
    let row = DISTANCE_CODE[1..].iter().filter(has_started).count();
    let (length, first) = DISTANCE_CODE[row];
    let (first_word, _) = DISTANCE_WORDS[first as usize];
    let upper = first + bits.read(length) - first_word;
    (upper << 6 | bits.read(6)) as usize + 1
}
