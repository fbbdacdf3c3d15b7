use super::header::Header;
use crate::base::{Error, Input, Output, Result};
use crate::coding::huffman::{self, DecodeMap};

pub fn decompress(input: &mut Input, output: &mut Output, threads: usize) -> Result<Header> {
    let header = Header::read(input)?;
    if header.entries.is_empty() {
        return match header.length {
            0 => Ok(header),
            _ => Err(Error::LostByEntreepy {
                sign: "the file is a bare header",
                fault: "input of one distinct byte, which it does not store",
            }),
        };
    }
    let map = DecodeMap::new(&header.entries)?;
    let mut tail = huffman::decode(&map, input, u64::MAX, output, threads)?;
    // The length is stored modulo 2^32, so it settles only how many of the last bits are codes.
    while output.written() as u32 != header.length {
        let Some(symbol) = tail.next_symbol() else {
            break;
        };
        output.put(&[symbol])?;
    }
    let (expected, got) = (u64::from(header.length), output.written());
    if got as u32 == header.length && tail.position <= tail.length {
        Ok(header)
    } else if got >= expected {
        Err(Error::LengthMismatch {
            source_of_length: "trailing data or truncation: the header",
            expected,
            got,
        })
    } else if header.entries.len() == 255 {
        Err(Error::LostByEntreepy {
            sign: "the dictionary has 255 entries and the data ends early",
            fault: "input with all 256 byte values, whose most frequent one it leaves out",
        })
    } else if expected * map.lengths()[0] as u64 > tail.length {
        Err(Error::CannotHold {
            claimed: expected,
            what: "bytes",
            offset: input.position(),
        })
    } else {
        Err(input.truncated("before its last code"))
    }
}
