//! Reading a Kosinski stream's tokens, and decoding them.

use super::{END, MARK, NOTHING, SHORT_DISTANCE, padding};
use crate::base::{Output, Report, Result, Settings};
use crate::coding::matching::{Decoded, LzToken, OutputWindow, WIDE_WINDOW};
use crate::coding::sega::{Fault, Outline};

/// Chance bytes soon give a far match from before the start, so this many sound ones are telling.
const TELLING_MATCHES: usize = 32;

/// Reads the tokens of one stream.
pub struct Tokens<'a> {
    bytes: &'a [u8],
    /// The offset of the next byte. It may pass the end, where zeros are read.
    pub at: usize,
    /// The length of the data so far.
    pub length: u64,
    /// The descriptor's unread bits, under a 1 that marks where they end.
    descriptor: u32,
}

impl<'a> Tokens<'a> {
    /// A reader for the stream that starts at offset `at` in `bytes`.
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        let mut tokens = Self {
            bytes,
            at,
            length: 0,
            descriptor: 0,
        };
        tokens.read_descriptor();
        tokens
    }

    /// The next token, or `None` at the end mark.
    #[inline(always)]
    pub fn read(&mut self) -> Result<Option<LzToken>, Fault> {
        let token = self.unchecked();
        if self.at > self.bytes.len() {
            return Err(Fault::Cut("before the end mark"));
        }
        if let Some(token) = token {
            if !token.is_literal() && token.distance() as u64 > self.length {
                return Err(Fault::Broken(self.at, "a match starts before the data"));
            }
            self.length += token.length() as u64;
        }
        Ok(token)
    }

    #[inline(always)]
    fn unchecked(&mut self) -> Option<LzToken> {
        loop {
            if self.bit() == 1 {
                return Some(LzToken::literal(self.byte()));
            }
            if self.bit() == 0 {
                let length = 2 * self.bit() + self.bit() + 2;
                let distance = SHORT_DISTANCE - usize::from(self.byte());
                return Some(LzToken::copy(length, distance));
            }
            let (low, high) = (usize::from(self.byte()), usize::from(self.byte()));
            let length = match high & 7 {
                0 => match self.byte() {
                    END => return None,
                    NOTHING => continue,
                    count => usize::from(count) + 1,
                },
                count => count + 2,
            };
            return Some(LzToken::copy(length, WIDE_WINDOW - (high >> 3 << 8) - low));
        }
    }

    /// The console reads the next descriptor as soon as it takes the last bit of this one.
    #[inline(always)]
    fn bit(&mut self) -> usize {
        let bit = self.descriptor & 1;
        self.descriptor >>= 1;
        if self.descriptor == 1 {
            self.read_descriptor();
        }
        bit as usize
    }

    #[inline(always)]
    fn read_descriptor(&mut self) {
        self.descriptor = u32::from_le_bytes([self.byte(), self.byte(), 1, 0]);
    }

    #[inline(always)]
    fn byte(&mut self) -> u8 {
        self.at += 1;
        self.bytes.get(self.at - 1).copied().unwrap_or(0)
    }
}

/// Checks the stream that starts at `outline.end` in `bytes`, and adds it to the outline.
pub fn walk(bytes: &[u8], outline: &mut Outline) -> Result<(), Fault> {
    let mut tokens = Tokens::new(bytes, outline.end);
    let mut far_matches = 0;
    let outcome = loop {
        match tokens.read() {
            Ok(Some(token)) => far_matches += usize::from(token.distance() > SHORT_DISTANCE),
            ended => break ended,
        }
    };
    outline.length += tokens.length;
    outline.is_telling |= far_matches >= TELLING_MATCHES;
    outcome?;
    outline.is_telling = bytes[..tokens.at - 1].ends_with(&MARK);
    outline.padding = Some(padding(tokens.at - outline.end));
    outline.end = tokens.at;
    Ok(())
}

/// Decodes the sound streams that fill `bytes`, each but the last with its padding, and writes the
/// first `length` bytes of their data.
pub fn unpack(
    mut bytes: &[u8],
    length: u64,
    output: &mut Output,
    settings: &Settings,
) -> Result<Report> {
    let (mut window, mut decoded) = (OutputWindow::new(settings.details), Decoded::default());
    let mut flush = |window: &mut OutputWindow| {
        window.take(&mut decoded);
        decoded.truncate(length - output.written());
        output.put(&decoded)
    };
    while !bytes.is_empty() {
        let mut tokens = Tokens::new(bytes, 0);
        while let Some(token) = tokens.unchecked() {
            window.push(token);
            if window.is_full() {
                flush(&mut window)?;
            }
        }
        let next = tokens.at + padding(tokens.at);
        bytes = bytes.get(next..).unwrap_or_default();
    }
    flush(&mut window)?;
    let mut report = Report::default();
    report
        .tables
        .extend(window.tally.map(|tally| tally.table()));
    Ok(report)
}
