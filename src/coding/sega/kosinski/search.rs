//! Telling a Kosinski stream from other bytes, for a scan. Its three bytes of end mark do that.

use super::reader::Tokens;
use crate::base::Vetted;
use crate::coding::evidence::Opening;
use crate::coding::matching::WIDE_WINDOW;
use crate::coding::sega::{Fault, Outline, Walk};

/// Whether the tokens that start in `bytes` begin with a literal, and copy only from the data.
#[inline(always)]
pub fn could_start(bytes: &[u8]) -> bool {
    let mut tokens = Tokens::new(bytes, 0);
    bytes[0] & 1 == 1
        && loop {
            match tokens.read() {
                Ok(Some(_)) => {}
                ended => break !matches!(ended, Err(Fault::Broken(..))),
            }
        }
}

/// Vets `bytes` as the streams that `walk` checks, whose data must have a length that `suits`.
pub fn vet(bytes: &[u8], walk: Walk, suits: impl Fn(u64) -> bool) -> Vetted {
    let mut outline = Outline::default();
    match walk(bytes, &mut outline) {
        Ok(()) if outline.is_telling && suits(outline.length) => Vetted::Likely,
        Ok(()) => Vetted::Unlikely(outline.end),
        Err(Fault::Cut(_)) if outline.is_telling => Vetted::Likely,
        Err(Fault::Cut(_)) => Vetted::Unlikely(bytes.len()),
        Err(Fault::Broken(read, _)) => Vetted::Unlikely(read),
    }
}

/// The evidence in the first tokens of `bytes`, which have been vetted.
pub fn evidence(bytes: &[u8]) -> u32 {
    let (mut tokens, mut opening) = (Tokens::new(bytes, 0), Opening::new(WIDE_WINDOW));
    while let Ok(Some(token)) = tokens.read()
        && opening.take(token, token.length())
    {}
    opening.bits
}
