//! Decoding, and finding where the codes end.
//!
//! Only the header's length says where that is, and it is stored modulo 2^32.

use super::body::Body;
use super::ending::Ending;
use super::header::Header;
use crate::base::{Error, Input, Output, Report, Result, Settings, Trailer};
use crate::coding::huffman::{self, DecodeMap};

const LENGTH_MODULUS: u64 = 1 << 32;

const LOST_ONLY_BYTE: Error = Error::LostByEntreepy {
    sign: "the file is a bare header",
    fault: "input of one distinct byte, which it does not store",
};
const LOST_COMMONEST_BYTE: Error = Error::LostByEntreepy {
    sign: "the dictionary has 255 entries and the data ends early",
    fault: "input with all 256 byte values, whose most frequent one it leaves out",
};

pub fn decompress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let header = Header::read(input)?;
    let mut report = header.report(settings);
    let trailer = if !header.entries.is_empty() {
        decode_codes(&header, input, output, settings.thread_count())?
    } else if header.length == 0 {
        Trailer::default()
    } else {
        return Err(LOST_ONLY_BYTE);
    };
    // With no checksum, other data after the codes may as well mean that the length is damaged.
    let strict = true;
    trailer.finish(input, output.written(), strict, &mut report)?;
    Ok(report)
}

/// Reads the rest of `input`, and returns what follows the last code.
fn decode_codes(
    header: &Header,
    input: &mut Input,
    output: &mut Output,
    threads: usize,
) -> Result<Trailer> {
    let map = DecodeMap::new(&header.entries)?;
    let start = input.position();
    let mut body = Body::new(input);
    let tail = {
        let mut body = Input::stream(&mut body).starting_at(start);
        huffman::decode(&map, &mut body, u64::MAX, output, threads)?
    };
    let ending = Ending::new(&map, &tail, body.into_held());

    let missing = u64::from(header.length.wrapping_sub(output.written() as u32));
    let Some(spare) = ending.codes().checked_sub(missing) else {
        if let Some(position) = ending.stray_bits {
            return Err(huffman::no_such_code(start + position / 8));
        }
        let got = output.written() + ending.codes();
        return Err(wrong_length(header, &map, got, ending.length, input));
    };
    // The input was 4 GiB longer for each time that 2^32 more codes fit.
    let wraps = spare / LENGTH_MODULUS;
    let end = ending.write(missing + wraps * LENGTH_MODULUS, output)?;

    let trailer = ending.trailer(end);
    if trailer.length() == 0 {
        return Ok(trailer);
    }
    if wraps > 0 {
        return Err(Error::Other {
            message: "cannot tell the data from the padding: \
                      the file ends in enough zeros or FF to hold 4 GiB more"
                .into(),
            hint: Some("cut the padding off".into()),
        });
    }
    // Padding must not stand in for the byte value that entreepy left out. That was the commonest
    // one, so at least a 256th of the codes are missing. Up to 7 are made up by the last byte.
    let from_padding = missing.saturating_sub(ending.codes_before(tail.length));
    if header.entries.len() == 255
        && from_padding > 0
        && (from_padding + 7) * 256 >= output.written()
    {
        return Err(LOST_COMMONEST_BYTE);
    }
    if !ending.is_filled_with_zeros(end) {
        return Err(Error::TrailingData {
            offset: start + end.div_ceil(8),
        });
    }
    Ok(trailer)
}

/// The error for `bits` of codes that hold `got` bytes, which is not what the header says.
fn wrong_length(header: &Header, map: &DecodeMap, got: u64, bits: u64, input: &Input) -> Error {
    let expected = u64::from(header.length);
    let shortest_code = map.lengths()[0] as u64;
    if got >= expected {
        Error::LengthMismatch {
            source_of_length: "trailing data or truncation: the header",
            expected,
            got,
        }
    } else if header.entries.len() == 255 {
        LOST_COMMONEST_BYTE
    } else if expected * shortest_code > bits {
        Error::CannotHold {
            claimed: expected,
            what: "bytes",
            offset: input.position(),
        }
    } else {
        input.truncated("before its last code")
    }
}
