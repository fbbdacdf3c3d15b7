//! What a format is asked, and what it answers, when a large file is scanned for its streams.

use std::ops::Range;

use wide::u8x16;

/// This many bits of [evidence](crate::Codec::evidence) are beyond chance.
pub const SURE: u32 = 64;

/// The places in a buffer at which a scan wants to know whether a stream starts.
#[derive(Clone, Debug)]
pub struct Starts<'a> {
    bytes: &'a [u8],
    range: Range<usize>,
    step: usize,
    /// How far into the range the steps begin.
    pub(crate) first_step: usize,
    /// Whether a magic number is looked for between the steps too.
    pub(crate) has_magic_anywhere: bool,
    /// Whether the scan is for one format alone.
    pub(crate) is_asked_for: bool,
}

impl<'a> Starts<'a> {
    /// Every `step`th place in `range`, which must lie within `bytes`. `step` must not be 0.
    pub fn new(bytes: &'a [u8], range: Range<usize>, step: usize) -> Self {
        Self {
            bytes,
            range,
            step,
            first_step: 0,
            has_magic_anywhere: false,
            is_asked_for: true,
        }
    }

    /// These places if the scan is for one format alone, and otherwise none. It is for a format
    /// whose streams are too much like chance bytes to be searched for unasked.
    pub fn if_asked_for(&self) -> Self {
        let mut starts = self.clone();
        if !self.is_asked_for {
            starts.range = 0..0;
        }
        starts
    }

    /// The places whose next 16 bytes pass `test`. Zeros stand in for bytes past the end.
    #[inline(always)]
    pub fn filter(&self, test: impl Fn(&[u8; 16]) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        let mut at = self.range.start + self.first_step;
        let whole_until = self.range.end.min(self.bytes.len().saturating_sub(15));
        while at < whole_until {
            if let Some(bytes) = self.bytes[at..].first_chunk()
                && test(bytes)
            {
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
        if self.step > 1 && !self.has_magic_anywhere {
            return self.filter(|bytes| bytes.starts_with(magic));
        }
        let mut found = Vec::new();
        for start in self.range.clone().step_by(BLOCK) {
            let block = self.bytes[start..].first_chunk();
            if block.is_none_or(|block| may_hold(block, magic)) {
                let places = start..self.range.end.min(start + BLOCK);
                found.extend(places.filter(|&at| self.bytes[at..].starts_with(magic)));
            }
        }
        found
    }
}

/// A magic number is ruled out for this many places at once.
const BLOCK: usize = 64;

/// Whether some place in `block` has the first byte of `magic`, and the last where that belongs.
#[inline(always)]
fn may_hold(block: &[u8; BLOCK + 3], magic: &[u8; 4]) -> bool {
    let (first, last) = (u8x16::splat(magic[0]), u8x16::splat(magic[3]));
    let (firsts, lasts) = (block.as_chunks().0, block[3..].as_chunks().0);
    let mut hits = u8x16::splat(0);
    for i in 0..BLOCK / 16 {
        hits |=
            u8x16::from_array(firsts[i]).simd_eq(first) & u8x16::from_array(lasts[i]).simd_eq(last);
    }
    hits.any()
}

/// The answer of [`Codec::vet`](crate::Codec::vet).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vetted {
    /// The bytes are what an encoder writes, up to the end of the stream or of all that was shown.
    Likely,
    /// They are not, which showed after reading about this many of them.
    Unlikely(usize),
}
