//! Telling an Enigma stream from other bytes, for a scan.
//!
//! Almost any bytes decode, so the data is encoded again. Sega's encoder must give the same bytes.
//! Where a stream is expected, another encoder may have made it, and it need only be as short.

use super::compress::as_sega;
use super::decompress::{Tokens, unpack, walk};
use super::tokens::{Kind, MAX_RUN, TILE_BITS};
use crate::base::{Output, Vetted};
use crate::coding::sega::Outline;

/// Whether the header's width and flags are possible.
#[inline(always)]
pub fn could_start(bytes: &[u8; 16]) -> bool {
    (1..=TILE_BITS).contains(&bytes[0].into()) && bytes[1] >> (u16::BITS - TILE_BITS) == 0
}

pub fn vet(bytes: &[u8]) -> Vetted {
    vet_by(bytes, |stream, again| stream == again)
}

pub fn vet_expected(bytes: &[u8]) -> Vetted {
    vet_by(bytes, |stream, again| stream.len() <= again.len())
}

/// Each token of an encoder's counts for a bit.
pub fn evidence(bytes: &[u8]) -> u32 {
    tidy_tokens(bytes).unwrap_or(0)
}

/// Vets the stream in `bytes` by how it `compares` with what Sega's encoder makes of its data.
fn vet_by(bytes: &[u8], compares: impl Fn(&[u8], &[u8]) -> bool) -> Vetted {
    if let Err(read) = tidy_tokens(bytes) {
        return Vetted::Unlikely(read);
    }
    let (mut outline, mut data) = (Outline::default(), Vec::new());
    let is_sound = walk(bytes, &mut outline).is_ok()
        && outline.is_telling
        && unpack(&bytes[..outline.end], &mut Output::new(&mut data, None)).is_ok();
    let words = data.as_chunks().0.iter().copied().map(u16::from_be_bytes);
    if is_sound && compares(&bytes[..outline.end], &as_sega(&Vec::from_iter(words))) {
        Vetted::Likely
    } else {
        Vetted::Unlikely(outline.end)
    }
}

/// The number of tokens, if no two in a row could plainly have been one. Chance bytes soon break
/// that rule, and zeros at once. Fails with the number of bytes read.
fn tidy_tokens(bytes: &[u8]) -> Result<u32, usize> {
    let mut tokens = Tokens::new(bytes).or(Err(0usize))?;
    let (mut count, mut last) = (0, (Kind::List, 0));
    while let Some((kind, words)) = tokens.skip().or(Err(tokens.bytes_read()))? {
        if kind == last.0 && kind.values(words) == 0 && last.1 + words <= MAX_RUN {
            return Err(tokens.bytes_read());
        }
        (count, last) = (count + 1, (kind, words));
    }
    Ok(count)
}
