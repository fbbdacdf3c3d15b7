//! Telling `.t2` text from other text.
//!
//! The header is no more than letters and a `!` or `*`, which is also how many a sentence starts.
//! So the body must bear it out: hex digits that make whole tokens.

use super::decompress::Stage;
use super::dictionary::Sequences;
use super::{MAX_CYCLES, text};
use crate::base::{Error, Fit, Head, Input};

/// Prose does not have this many hex digits in a row.
const CONVINCING_DIGITS: usize = 16;

pub fn probe(head: Head, dictionary: Sequences) -> Fit {
    let mut input = Input::slice(head.bytes);
    let Ok((mut reader, header)) = text::Reader::open(&mut input) else {
        return Fit::No;
    };
    if header.cycles > MAX_CYCLES.into() {
        return Fit::No;
    }

    let mut digits = Vec::new();
    let is_hex = loop {
        match reader.next_digits() {
            Ok(Some(more)) => digits.extend(more),
            Ok(None) => break true,
            Err(_) => break false,
        }
    };
    let is_convincing = digits.len() >= CONVINCING_DIGITS;
    // A body too short to convince counts only after a header such as `0!` or `2!`.
    let is_usual = header.has_count && header.cycles < 10 && header.version == 1;

    if is_hex && (is_convincing || is_usual) && is_sound(header.cycles, &digits, head, dictionary) {
        Fit::Whole
    } else if is_convincing {
        Fit::Start
    } else {
        Fit::No
    }
}

/// Whether `digits` can be the body. Only the last cycle is undone, which bounds the work.
fn is_sound(cycles: u64, digits: &[u8], head: Head, dictionary: Sequences) -> bool {
    if cycles == 0 {
        return !head.complete || digits.len().is_multiple_of(2);
    }
    let mut stage = Stage::default();
    match stage.expand(digits, dictionary) {
        Ok(()) => !head.complete || !stage.is_inside_token(),
        // The file may well be sound with another dictionary, and the decoder will say so.
        Err(Error::UnknownToken { .. }) => true,
        Err(_) => false,
    }
}
