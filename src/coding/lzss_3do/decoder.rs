//! The decoder of the 3DO's LZSS, for either way to pack its tokens. It also checks how a stream
//! ends.
//!
//! The stream has no magic number and almost any bits decode, so the evidence that it was a stream
//! at all comes at its edges: no match from before the start, an end token with clean bits around
//! it, and only padding after. Detection and the final verdict both weigh those signs.

use super::RingWindow;
use crate::base::{
    Error, Fit, FormatOption, Head, Input, Output, Report, Result, Settings, Trailer, Warning,
};
use crate::coding::matching::{Decoded, Tally};
use crate::coding::pipeline;

/// How much input is read at a time.
const CHUNK: usize = 128 << 10;

/// A stream that is cut short or followed by other data resembles a format only after this many
/// sound tokens. One stranger in two passes for a first token, and so on.
const TELLING_TOKENS: u64 = 24;

/// A way to read tokens.
pub trait Unpack: Send {
    /// Decodes tokens until the window is full, the end token is read, or `input` holds no whole
    /// token. Returns the number of bytes that it has finished with.
    fn unpack(&mut self, input: &[u8], window: &mut RingWindow) -> usize;

    /// Once the end token is read: whether the unused bits around it are all zero.
    fn ending(&self) -> Option<bool>;
}

/// What a caller or a header expects of a stream.
#[derive(Clone, Copy, Default)]
pub struct Rules {
    /// Where the tokens start in the input, for messages.
    pub start: u64,
    /// The length that a header gives.
    pub length: Option<u64>,
    /// The length that the caller wants.
    pub size: Option<u64>,
    /// Whether the stream lies inside other data, so that what follows is of no concern.
    pub embedded: bool,
    pub strict: bool,
    /// Whether a probe should turn down a stream that holds no data.
    pub needs_data: bool,
}

impl Rules {
    pub fn new(start: u64, settings: &Settings) -> Self {
        Self {
            start,
            length: None,
            size: settings.size,
            embedded: settings.offset.is_some(),
            strict: settings.strict,
            needs_data: false,
        }
    }
}

/// An LZSS decoder. Either [`run`](Self::run) it on an input, or [`feed`](Self::feed) it.
pub struct Decoder<U> {
    packing: U,
    rules: Rules,
    window: RingWindow,
    /// The buffer that [`next_output`](Self::next_output) trades with the window.
    spare: Decoded,
    /// Input, of which the first `used` bytes are done with.
    pending: Vec<u8>,
    used: usize,
    /// The input bytes up to the end token.
    token_bytes: u64,
    /// Those bytes, for as long as they look like padding.
    opening: Trailer,
    /// The bytes seen of the rest of the end token's word, which is part of the stream.
    word_fill: Trailer,
    /// What follows that word.
    trailer: Trailer,
    written: u64,
}

impl<U: Unpack> Decoder<U> {
    pub fn new(packing: U, rules: Rules) -> Self {
        Self {
            packing,
            rules,
            window: RingWindow::new(),
            spare: Decoded::default(),
            pending: Vec::new(),
            used: 0,
            token_bytes: 0,
            opening: Trailer::default(),
            word_fill: Trailer::default(),
            trailer: Trailer::default(),
            written: 0,
        }
    }

    /// Decompresses `input`. With a second thread, writing overlaps decoding.
    pub fn run(
        mut self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        self.window.inner.tally = settings.details.then(Tally::default);
        let fill = |decoded: &mut Decoded| {
            while !self.decode(decoded) {
                self.compact();
                let before = self.pending.len();
                input.append(&mut self.pending, CHUNK)?;
                if self.pending.len() == before {
                    return Ok(false);
                }
            }
            if self.packing.ending().is_some() {
                self.skip_trailer(input)?;
            }
            Ok(self.packing.ending().is_none())
        };
        let threads = settings.thread_count().min(2);
        pipeline::run(threads, fill, |_| {}, |decoded| output.put(decoded))?;
        let mut report = self.finish()?;
        report
            .tables
            .extend(self.window.inner.tally.as_ref().map(Tally::table));
        Ok(report)
    }

    /// Says how well `tokens`, the part of `head` after any header, fits this packing.
    pub fn probe(mut self, tokens: &[u8], head: Head) -> Fit {
        // Blank flash memory reads as literals, and zeros after it as the end.
        if tokens.first() == Some(&0xff) && Trailer::of(tokens).is_padding() {
            return Fit::No;
        }
        let mut decoded = Decoded::default();
        // Most strangers give themselves away in a few tokens.
        for chunk in tokens.chunks(1024) {
            self.feed(chunk);
            while self.decode(&mut decoded) {}
            if self.window.read_before_start {
                return Fit::No;
            }
        }
        let words = self.window.length() / 4;
        let overlong = self.rules.length.is_some_and(|n| words > n.div_ceil(4));
        let fit = match self.packing.ending() {
            None if overlong || words == 0 => Fit::No,
            None if head.complete => Fit::Start,
            None => Fit::Whole,
            Some(clean) if !clean || self.check_length(true).is_err() => Fit::No,
            // A run of zeros reads as an empty stream, so one counts only if it stands alone.
            Some(_) if self.window.careful_tokens == 0 && self.trailer.length() > 0 => Fit::No,
            Some(_) if words == 0 && self.rules.needs_data || self.is_stray(true) => Fit::No,
            Some(_) if !self.is_whole() => Fit::Start,
            Some(_) if self.rules.embedded => Fit::Whole,
            Some(_) if !self.word_fill.is_padding() => Fit::Start,
            Some(_) => self.trailer.fit(4 * words),
        };
        if fit == Fit::Start && self.window.careful_tokens < TELLING_TOKENS {
            return Fit::No;
        }
        fit
    }

    /// Adds input, for [`next_output`](Self::next_output) to decode.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.compact();
        self.pending.extend(bytes);
    }

    /// Replaces `decoded` with the next output. Returns `false` if it needs more input for that.
    pub fn next_output(&mut self, decoded: &mut Vec<u8>) -> bool {
        let mut spare = std::mem::take(&mut self.spare);
        let ready = self.decode(&mut spare);
        spare[..].clone_into(decoded);
        self.spare = spare;
        ready
    }

    /// Like [`next_output`](Self::next_output), with no copy.
    fn decode(&mut self, decoded: &mut Decoded) -> bool {
        decoded.clear();
        if self.packing.ending().is_some() {
            self.note_trailer();
            return false;
        }
        let used = self
            .packing
            .unpack(&self.pending[self.used..], &mut self.window);
        self.opening.extend(&self.pending[self.used..][..used]);
        self.used += used;
        self.token_bytes += used as u64;
        if self.packing.ending().is_none() && !self.window.is_full() {
            return false;
        }
        self.window.inner.take(decoded);
        let wanted = self.rules.size.into_iter().chain(self.rules.length);
        let whole_words = self.window.length() & !3;
        decoded.truncate(wanted.fold(whole_words, u64::min) - self.written);
        self.written += decoded.len() as u64;
        true
    }

    /// Judges the stream once all its input has been decoded.
    pub fn finish(&self) -> Result<Report> {
        let Rules { start, strict, .. } = self.rules;
        let offset = start + self.token_bytes + self.word_fill_length();
        if !self.is_whole() {
            let unread = (self.pending.len() - self.used) as u64;
            return Err(Error::Truncated {
                offset: start + self.token_bytes + self.word_fill.length() + unread,
                place: match self.packing.ending() {
                    None => "with no end token",
                    Some(_) => "inside its last word",
                },
            });
        }
        let length = self.check_length(strict)?;
        if self.is_stray(strict) {
            return Err(Error::Damaged {
                offset: start,
                fault: "the tokens end inside a word, and are not ones that an encoder writes",
            });
        }
        let mut report = Report {
            input_bytes: offset - start,
            output_bytes: self.written,
            ..Report::default()
        };
        // Any bits decode until they hit an end token. One oddity may be an unusual stream, but
        // with data left over as well, this is no stream at all.
        let has_data_after = !self.word_fill.is_padding() || !self.trailer.is_padding();
        let left_over = has_data_after && !self.rules.embedded;
        if self.window.read_before_start {
            if strict || left_over {
                let fault = "a match copies from before the start of the data";
                return Err(Error::Damaged {
                    offset: start,
                    fault,
                });
            }
            report.warnings.push(Warning::ReadsBeforeStart);
        }
        if self.packing.ending() == Some(false) || left_over {
            if strict || length == 0 {
                return Err(Error::TrailingData { offset });
            }
            report.warnings.push(Warning::TrailingData { offset });
        } else if !self.rules.embedded {
            self.trailer.judge(offset, length, strict, &mut report)?;
        }
        if self.check_length(true).is_err() {
            report.warnings.push(Warning::LongerThanHeader { length });
        }
        match self.rules.size {
            Some(size) if size > length => {
                return Err(mismatch(FormatOption::SIZE.flag, size, length));
            }
            Some(size) if length - size > 3 => report.warnings.push(Warning::Cut {
                bytes: length - size,
            }),
            _ => {}
        }
        Ok(report)
    }

    /// Whether the stream is a few chance literals, or blank memory followed by zeros.
    ///
    /// The bytes past the last whole word are dropped. An encoder writes them too, but never after
    /// nothing but `FF`. With no data they are zeros, unless a vendor's tool had not cleared its memory.
    fn is_stray(&self, strict: bool) -> bool {
        let length = self.window.length();
        let is_blank = self.opening.is_padding() && !length.is_multiple_of(4);
        let is_chance = strict && length < 4 && self.window.has_nonzero_literal;
        self.rules.length.is_none() && (is_blank || is_chance)
    }

    /// The length of the data, if the stream holds what its header says. Unless `exact`, it may
    /// hold more.
    fn check_length(&self, exact: bool) -> Result<u64> {
        let got = self.window.length() & !3;
        match self.rules.length {
            Some(length) if length > got || exact && got - length > 3 => {
                Err(mismatch("the header", length, got))
            }
            length => Ok(length.unwrap_or(got)),
        }
    }

    /// The bytes from the end token to the end of its word.
    fn word_fill_length(&self) -> u64 {
        self.token_bytes.next_multiple_of(4) - self.token_bytes
    }

    fn is_whole(&self) -> bool {
        self.packing.ending().is_some() && self.word_fill.length() == self.word_fill_length()
    }

    fn compact(&mut self) {
        self.pending.drain(..std::mem::take(&mut self.used));
    }

    fn note_trailer(&mut self) {
        let rest = &self.pending[self.used..];
        let missing = self.word_fill_length() - self.word_fill.length();
        let (fill, after) = rest.split_at(rest.len().min(missing as usize));
        self.word_fill.extend(fill);
        self.trailer.extend(after);
        self.used = self.pending.len();
    }

    fn skip_trailer(&mut self, input: &mut Input) -> Result<()> {
        let mut more = true;
        loop {
            self.note_trailer();
            let is_settled = if self.rules.embedded {
                self.is_whole()
            } else {
                self.trailer
                    .is_fault(self.window.length() & !3, self.rules.strict)
            };
            if !more || is_settled {
                return Ok(());
            }
            self.compact();
            more = input.append(&mut self.pending, CHUNK)?;
        }
    }
}

fn mismatch(source_of_length: &'static str, expected: u64, got: u64) -> Error {
    Error::LengthMismatch {
        source_of_length,
        expected,
        got,
    }
}
