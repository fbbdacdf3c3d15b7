//! Parses the whole input as one `lzss3do` stream, cuts that into pieces, and stores those that
//! do not pay.

use super::header::{Header, MAX_LENGTH};
use super::loader::{describe, file_size, least_margin, load_cycles};
use super::piece::{ALIGNMENT, Piece, TAG_BYTES};
use crate::base::{Error, Input, Level, Output, Report, Result, Settings};
use crate::coding::bits::BitWriter;
use crate::coding::lzss_3do::tokenwise::{Tally, Token, Tokens};
use crate::coding::lzss_3do::{BitPacker, MIN_MATCH, RING};

/// The data in a packed piece. Each cut costs about 9 bytes, and the console cannot start on a
/// piece until all of it has arrived.
const PIECE: usize = 2 * ALIGNMENT;

pub fn compress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let mut data = Vec::new();
    if input.append(&mut data, MAX_LENGTH + 1)? {
        return Err(Error::TooLarge {
            limit: "asset3do takes up to 16 MiB",
            instead: "split it: a 3DO has 3 MiB of memory",
        });
    }
    let (length, crc) = (data.len() as u32, crc32fast::hash(&data));
    data.resize(data.len().next_multiple_of(4), 0);

    let mut body = Body::cut(&data, &parse(&data, settings)?);
    let stored = [Piece::Stored {
        bytes: data.len() as u64,
    }];
    // The drive reads whole sectors, so packing that saves none of them only adds work.
    let cycles = |pieces: &[Piece]| load_cycles(pieces, least_margin(pieces));
    if !data.is_empty() && cycles(&stored) <= cycles(&body.pieces) {
        body = Body {
            pieces: stored.to_vec(),
            bytes: data,
        };
    }

    // No packed piece is larger than its data, so the margin is a small part of one piece.
    let margin = least_margin(&body.pieces);
    let header = Header {
        margin: margin as u16,
        length,
        size: file_size(&body.pieces) as u32,
        crc,
    };
    output.put(&body.to_file(header))?;
    if settings.describe {
        return Ok(describe(&body.pieces, margin, Report::default()));
    }
    Ok(Report::default())
}

fn parse(data: &[u8], settings: &Settings) -> Result<Vec<u8>> {
    let level = match settings.level {
        Level::Fast => Level::Fast,
        _ => Level::Best,
    };
    let mut stream = Vec::new();
    BitPacker::encoder(level).run(
        &mut Input::slice(data),
        &mut Output::new(&mut stream, None),
        settings.thread_count(),
    )?;
    Ok(stream)
}

/// Pieces, and their bytes end to end without tags.
#[derive(Default)]
struct Body {
    pieces: Vec<Piece>,
    bytes: Vec<u8>,
}

impl Body {
    /// Cuts `stream`, which holds `data`, at every multiple of [`PIECE`] in the data.
    fn cut(data: &[u8], stream: &[u8]) -> Self {
        let mut body = Self::default();
        let mut source = Tokens::new(stream, 0);
        // What is left of a match that a cut has gone through.
        let (mut slot, mut left) = (0, 0);
        let mut tokens = Vec::new();
        for plain in data.chunks(PIECE) {
            tokens.clear();
            let mut at = 0;
            while at < plain.len() {
                if left == 0 {
                    (slot, left) = match source.next() {
                        Some(Token::Match { slot, length }) => (slot, length),
                        _ => (0, 1),
                    };
                }
                let mut length = left.min(plain.len() - at);
                if length >= MIN_MATCH && slot != 0 {
                    tokens.push(Token::Match { slot, length });
                } else {
                    tokens.push(Token::Literal(plain[at]));
                    length = 1;
                }
                at += length;
                left -= length;
                slot = (slot + length) % RING;
            }
            tokens.push(Token::End);
            body.add(plain, &tokens);
        }
        body
    }

    /// Adds `plain`, as `tokens` if they are smaller.
    fn add(&mut self, plain: &[u8], tokens: &[Token]) {
        let mut tally = Tally::default();
        tokens.iter().for_each(|&token| tally.add(token));
        let plain_bytes = plain.len() as u64;
        // It must pay for its own tag, and for that of a stored piece after it.
        if tally.packed_bytes() + 2 * TAG_BYTES <= plain_bytes {
            let mut bits = BitWriter::default();
            bits.extend(tokens.iter().map(|token| token.field()));
            bits.align(32);
            self.bytes.extend(bits.take());
            self.pieces.push(Piece::Packed(tally));
            return;
        }
        self.bytes.extend(plain);
        match self.pieces.last_mut() {
            Some(Piece::Stored { bytes }) => *bytes += plain_bytes,
            _ => self.pieces.push(Piece::Stored { bytes: plain_bytes }),
        }
    }

    fn to_file(&self, header: Header) -> Vec<u8> {
        let mut file = header.to_bytes();
        let mut rest = &self.bytes[..];
        for piece in &self.pieces {
            let (bytes, after) = rest.split_at(piece.file_bytes() as usize);
            file.extend(piece.tag());
            file.extend(bytes);
            rest = after;
        }
        file
    }
}
