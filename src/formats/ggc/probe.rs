//! Telling a `.COMP` file from others.
//!
//! There is no magic number, and any bits decode. What tells is a stream that ends exactly where
//! the file does. Padding takes that sign away, since any file with a blank end could be read as a
//! stream that stops somewhere in it. So a padded stream must be the very one that Game Guru's
//! encoder writes for its data.

use super::compress::compress;
use super::decompress::decompress;
use crate::base::{Fit, Head, Trailer};

/// Less data than this can be encoded right by chance, so its file type must look like one too.
const CONVINCING_BYTES: usize = 16;

pub fn probe(head: Head) -> Fit {
    // A stream is shorter than the head of a long file, which must therefore end in padding.
    if !head.complete && !matches!(head.bytes.last(), Some(0 | 0xff)) {
        return Fit::No;
    }
    let Ok(decoded) = decompress(head.bytes) else {
        return Fit::No;
    };
    let (stream, rest) = head.bytes.split_at(decoded.stream_bytes);
    let length = decoded.data.len();
    if !decoded.ends_cleanly || Trailer::of(rest).fit(length as u64) != Fit::Whole {
        return Fit::No;
    }
    if rest.is_empty() {
        return Fit::Whole;
    }
    let is_printable = |byte: &u8| matches!(byte, b' '..=b'~');
    let is_plausible = length >= CONVINCING_BYTES || decoded.file_type.iter().all(is_printable);
    if is_plausible && compress(decoded.data, Some(decoded.file_type)) == stream {
        Fit::Whole
    } else {
        Fit::No
    }
}
