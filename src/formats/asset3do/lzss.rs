//! Packs and unpacks the pieces that hold `lzss3do` tokens.

use super::piece::{Fault, Method, Packed, Piece};
use crate::base::{Input, Level, Output, Result, Settings};
use crate::coding::bits::BitWriter;
use crate::coding::lzss_3do::tokenwise::{Tally, Token, Tokens};
use crate::coding::lzss_3do::{self, BitPacker, MAX_MATCH, MIN_MATCH, RING};

/// Parses all of `data` as one stream, and cuts that at every multiple of `piece_bytes` in the data.
pub fn pack(data: &[u8], piece_bytes: usize, settings: &Settings) -> Result<Vec<Packed>> {
    let stream = parse(data, settings)?;
    let mut source = Tokens::new(&stream, 0);
    // What is left of a match that a cut has gone through.
    let (mut slot, mut left) = (0, 0);
    let mut tokens = Vec::new();
    let pieces = data.chunks(piece_bytes).map(|plain| {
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
        write(&tokens)
    });
    Ok(pieces.collect())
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

fn write(tokens: &[Token]) -> Packed {
    let mut tally = Tally::default();
    tokens.iter().for_each(|&token| tally.add(token));
    let mut bits = BitWriter::default();
    bits.extend(tokens.iter().map(|token| token.field()));
    bits.align(32);
    Packed {
        piece: piece_of(&tally),
        bytes: bits.take().to_vec(),
    }
}

fn piece_of(tally: &Tally) -> Piece {
    Piece {
        method: Method::Lzss3do,
        file_bytes: tally.packed_bytes(),
        plain_bytes: tally.plain_bytes(),
        gap: tally.gap(),
        cycles: tally.checked_cycles(),
        folio_cycles: tally.folio_cycles(),
    }
}

/// Adds what `stream` holds to `data`, which may grow to `limit`.
pub fn unpack(stream: &[u8], data: &mut Vec<u8>, limit: usize) -> Result<Piece, Fault> {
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
    if tally.plain_bytes() == 0 {
        return Err("a piece is empty");
    }
    Ok(piece_of(&tally))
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
