//! Telling a file of `lz10` or `lz11` from others, with one byte of magic to go by.

use std::io;

use super::{Bios, Front, Prefix};
use crate::base::{Fit, Head, Input, Output, Settings, Trailer};
use crate::coding::nintendo::walk::{Walk, walk};
use crate::coding::nintendo::{Header, decode, overflow};

/// A stream that is cut short or followed by other data must be this long to resemble a format.
const TELLING_SIZE: usize = 24;

/// Unless a prefix of letters vouches for the stream, every token in `head` must be sound.
pub fn probe<F: Bios>(head: Head, settings: &Settings) -> Fit {
    let Ok(Front { header, prefix, .. }) = Front::parse::<F>(head.bytes, 0) else {
        return Fit::No;
    };
    if prefix.is_some_and(|prefix| prefix != Prefix::Type13) {
        return Fit::Marked;
    }
    let (fit, size) = match walk::<F>(head.bytes, &header) {
        Walk::Broken => return Fit::No,
        Walk::Cut if head.complete => (Fit::Start, head.bytes.len()),
        Walk::Cut => (Fit::Whole, head.bytes.len()),
        Walk::Whole {
            size,
            has_clean_flags,
            ..
        } => {
            let fit = if settings.offset.is_some() {
                Fit::Whole
            } else {
                Trailer::of(&head.bytes[size..]).fit(header.length.into())
            };
            let most = if has_clean_flags { fit } else { Fit::Start };
            match fit.min(most) {
                Fit::Start if overflows::<F>(head, &header, size, settings) => (Fit::Whole, size),
                fit => (fit, size),
            }
        }
    };
    // A number and then zeros read as a stream of literals, or an empty one. An encoder writes
    // that only for a few bytes of data, which a ROM pads to no more than 16.
    let tokens = &head.bytes[header.starts[0] as usize..size];
    let extent = if header.length == 0 && settings.offset.is_none() {
        head.bytes.len()
    } else {
        size
    };
    let is_blank = extent > 16 && tokens.iter().all(|&byte| byte == 0);
    if is_blank || fit == Fit::Start && size < TELLING_SIZE {
        return Fit::No;
    }
    fit
}

/// Whether what follows the first `size` bytes is the tokens of an [`overflow`].
fn overflows<F: Bios>(head: Head, header: &Header, size: usize, settings: &Settings) -> bool {
    let mut strict = Settings::default();
    (strict.strict, strict.threads) = (true, 1);
    strict.offset = settings.offset.and(Some(0));
    if strict.offset.is_none() && head.bytes.len() - size > overflow::MOST_BYTES {
        return false;
    }
    let (mut input, mut sink) = (Input::slice(head.bytes), io::sink());
    let mut output = Output::new(&mut sink, settings.max_output);
    decode::<F>(&mut input, &mut output, header, &strict)
        .is_ok_and(|(_, ending)| ending.tokens_end > size as u64)
}
