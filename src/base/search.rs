//! What a format is asked, and what it answers, when a large file is scanned for its streams.

use std::ops::Range;

/// The places in a buffer at which a scan wants to know whether a stream starts.
#[derive(Clone, Debug)]
pub struct Starts<'a> {
    bytes: &'a [u8],
    range: Range<usize>,
    step: usize,
}

impl<'a> Starts<'a> {
    /// Every `step`th place in `range`, which must lie within `bytes`. `step` must not be 0.
    pub fn new(bytes: &'a [u8], range: Range<usize>, step: usize) -> Self {
        Self { bytes, range, step }
    }

    /// The places whose next 16 bytes pass `test`. Zeros stand in for bytes past the end.
    #[inline(always)]
    pub fn filter(&self, test: impl Fn(&[u8; 16]) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        let mut at = self.range.start;
        let whole_until = self.range.end.min(self.bytes.len().saturating_sub(15));
        while at < whole_until {
            if self.bytes[at..].first_chunk().is_some_and(&test) {
                found.push(at);
            }
            at += self.step;
        }
        while at < self.range.end {
            let (rest, mut padded) = (&self.bytes[at..], [0; 16]);
            padded[..rest.len()].copy_from_slice(rest);
            if test(&padded) {
                found.push(at);
            }
            at += self.step;
        }
        found
    }

    /// The places that start with `magic`.
    #[inline(always)]
    pub fn with_magic(&self, magic: &[u8; 4]) -> Vec<usize> {
        self.filter(|bytes| bytes.starts_with(magic))
    }
}

/// The answer of [`Codec::vet`](crate::Codec::vet).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vetted {
    /// The bytes are what an encoder writes, up to the end of the stream or of all that was shown.
    Likely,
    /// They are not, which showed after reading about this many of them.
    Unlikely(usize),
}
