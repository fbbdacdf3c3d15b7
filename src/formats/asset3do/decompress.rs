//! Unpacks a file, and checks all that the console takes on trust.

use super::header::{HEADER_BYTES, Header};
use super::loader::{describe, least_margin};
use super::piece::{ALIGNMENT, Method, Piece, read_tag};
use crate::base::{Error, Input, Output, Report, Result, Settings, Trailer};
use crate::coding::lzss_3do::tokenwise::{Tally, Token, Tokens};
use crate::coding::lzss_3do::{self, MAX_MATCH};

pub fn decompress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let start = input.position();
    let header = Header::read(input)?;
    let mut body = Vec::new();
    if !input.append(&mut body, header.size as usize - HEADER_BYTES as usize)? {
        return Err(input.truncated("before the size that the header gives"));
    }
    let (padded, pieces) = unpack_pieces(&body, header, start + HEADER_BYTES)?;

    let damaged = |fault| Error::Damaged {
        offset: start,
        fault,
    };
    let (data, padding) = padded.split_at(header.length as usize);
    if crc32fast::hash(data) != header.crc || padding.iter().any(|&byte| byte != 0) {
        return Err(damaged("the data does not match its CRC"));
    }
    if u64::from(header.margin) < least_margin(&pieces) {
        return Err(damaged("the margin is too small to unpack in place"));
    }

    let mut report = header.add_to(Report {
        input_bytes: header.size.into(),
        checksummed: true,
        ..Report::default()
    });
    if settings.offset.is_none() {
        Trailer::default().finish(input, header.length.into(), settings.strict, &mut report)?;
    }
    output.put(data)?;
    if settings.describe {
        report = describe(&pieces, header.margin.into(), report);
    }
    Ok(report)
}

/// The padded data and the pieces of `body`, which lies at `body_offset` in the input.
fn unpack_pieces(body: &[u8], header: Header, body_offset: u64) -> Result<(Vec<u8>, Vec<Piece>)> {
    let padded_length = header.padded_length() as usize;
    let mut data = Vec::new();
    let mut pieces = Vec::new();
    let mut rest = body;
    while let Some((&tag, after_tag)) = rest.split_first_chunk() {
        let offset = body_offset + (body.len() - rest.len()) as u64;
        let damaged = |fault| Error::Damaged { offset, fault };
        if !data.len().is_multiple_of(ALIGNMENT) {
            return Err(damaged("a piece starts at no multiple of 4096 in the data"));
        }
        let (method, size) = read_tag(tag)?;
        let (bytes, after) = after_tag
            .split_at_checked(size)
            .ok_or_else(|| damaged("a piece runs past the end of the file"))?;
        let piece = match method {
            Method::Stored => {
                data.extend(bytes);
                Piece::Stored { bytes: size as u64 }
            }
            Method::Lzss3do => {
                Piece::Packed(unpack(bytes, &mut data, padded_length).map_err(damaged)?)
            }
        };
        if piece.plain_bytes() == 0 {
            return Err(damaged("a piece is empty"));
        }
        pieces.push(piece);
        rest = after;
    }
    if data.len() != padded_length {
        return Err(Error::LengthMismatch {
            source_of_length: "the header",
            expected: header.length.into(),
            got: data.len() as u64,
        });
    }
    Ok((data, pieces))
}

/// Adds what `stream` holds to `data`, which may grow to `limit`.
fn unpack(stream: &[u8], data: &mut Vec<u8>, limit: usize) -> Result<Tally, &'static str> {
    let mut tally = Tally::default();
    for token in Tokens::new(stream, 0) {
        tally.add(token);
        match token {
            Token::Literal(byte) => data.push(byte),
            Token::Match { slot, length } => {
                let distance = lzss_3do::distance(data.len(), slot);
                let from = (data.len().checked_sub(distance))
                    .ok_or("a match copies from before the start of the data")?;
                copy_match(data, from, length);
            }
            Token::End => {}
        }
        if data.len() > limit {
            return Err("a piece holds more data than the header's length");
        }
    }
    if !tally.has_ended() || tally.packed_bytes() != stream.len() as u64 {
        return Err("a piece's end token is not in its last word");
    }
    Ok(tally)
}

#[inline(always)]
fn copy_match(data: &mut Vec<u8>, from: usize, length: usize) {
    let end = data.len() + length;
    // A copy of a fixed size needs no call and no loop.
    if let Some(&longest) = data[from..].first_chunk::<MAX_MATCH>() {
        data.extend_from_slice(&longest);
        data.truncate(end);
    } else {
        for at in from..from + length {
            data.push(data[at]);
        }
    }
}
