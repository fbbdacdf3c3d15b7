//! Tokens to bits.

use std::io::{self, Write};

use super::END_BITS;
use crate::base::{Error, Level, Result};
use crate::coding::bits::BitWriter;
use crate::coding::lzss::{self, LITERAL_BITS, MATCH_BITS, Pack, Token};

#[derive(Default)]
pub(super) struct Packer {
    bits: BitWriter,
    /// The size of the latest token, or 0 before the first.
    last_token_bits: u32,
    /// Whether the tokens end with the SDK's two surplus bytes, which serve as fillers.
    has_surplus: bool,
}

fn field(token: Token) -> (u64, u32) {
    let literal = u32::from(token.is_literal());
    let value = literal << 8 | u32::from(token.payload());
    (
        value.into(),
        MATCH_BITS - literal * (MATCH_BITS - LITERAL_BITS),
    )
}

impl Pack for Packer {
    fn pack(&mut self, tokens: &[Token], last: bool) -> &[u8] {
        let (triples, rest) = tokens.as_chunks::<3>();
        let join = |(a, a_bits): (u64, u32), (b, b_bits)| (a << b_bits | b, a_bits + b_bits);
        let triples = triples
            .iter()
            .map(|t| join(join(field(t[0]), field(t[1])), field(t[2])));
        self.bits.extend(triples);
        self.bits.extend(rest.iter().copied().map(field));
        if let Some(&token) = tokens.last() {
            self.last_token_bits = field(token).1;
        }
        if last {
            self.end();
        }
        self.bits.take()
    }
}

impl Packer {
    fn end(&mut self) {
        // The console starts no token once it has loaded the last word, so fillers push the end
        // of the stream on until the last token that carries data starts early enough. Two are
        // always enough, and they fall among the bytes that the decoder drops.
        let last_start = self.bits.position() - u64::from(self.last_token_bits);
        let last_word = |bits: &BitWriter| (bits.position() + u64::from(END_BITS) - 1) / 32 * 32;
        while last_start > last_word(&self.bits) && !self.has_surplus {
            self.bits.extend([field(Token::literal(0))]);
        }
        self.bits.put(0, END_BITS);
        self.bits.align(32);
    }
}

/// Compresses what is written to it, in any chunking, on the calling thread.
///
/// The stream is not whole until [`finish`](Encoder::finish) is called.
pub struct Encoder<W> {
    inner: lzss::Encoder<Packer>,
    sink: W,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `sink`.
    pub fn new(sink: W, level: Level) -> Self {
        Self {
            inner: encoder(level),
            sink,
        }
    }

    /// Ends the stream, flushes the sink and returns it.
    pub fn finish(mut self) -> Result<W> {
        let written = self.sink.write_all(self.inner.code_piece());
        written
            .and_then(|()| self.sink.flush())
            .map_err(Error::Write)?;
        Ok(self.sink)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (count, packed) = self.inner.feed(bytes);
        self.sink.write_all(packed)?;
        Ok(count)
    }

    /// Flushes the sink. Input that the encoder holds stays held: the format has no flush point.
    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// Compresses `data` in one call.
pub fn compress(data: &[u8], level: Level) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), level);
    encoder.write_all(data).expect("a Vec takes any write");
    encoder.finish().expect("a Vec takes any write")
}

pub(super) fn encoder(level: Level) -> lzss::Encoder<Packer> {
    let packer = Packer {
        has_surplus: level == Level::Default,
        ..Packer::default()
    };
    lzss::Encoder::new(packer, level)
}
