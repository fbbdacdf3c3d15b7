//! Telling a stream from other bytes that start like its header, for a scan.

use super::bios::{self, Bios};
use super::walk::{Walk, walk_while};
use super::{Header, Packing};
use crate::base::{Result, Starts, Vetted};
use crate::coding::evidence::{Evidence, MissedMatches};

/// A last match that runs past the length is usual in chance bytes. A few retail `lz10` streams have
/// one, so there it is believed, after this many matches.
const MATCHES_TO_OVERRUN: u64 = 32;

/// A hasty encoder misses a match now and then, but makes this many for each that it misses.
const MATCHES_FOR_A_MISS: u64 = 16;

/// For a format with a magic number, sound tokens are proof enough.
pub fn vet_marked<P: Packing>(bytes: &[u8], header: Result<Header>) -> Vetted {
    let Ok(header) = header else {
        return Vetted::Unlikely(0);
    };
    let mut tokens = 0;
    let walked = walk_while::<P>(bytes, &header, |_| {
        tokens += 1;
        true
    });
    match walked {
        Walk::Broken => Vetted::Unlikely(tokens),
        _ => Vetted::Likely,
    }
}

/// The places that have the type byte of `F`.
pub fn find_bios_starts<F: Bios>(starts: &Starts) -> Vec<usize> {
    starts.filter(|bytes| bytes[0] == F::TYPE)
}

/// With one byte of magic, the tokens must also look like an encoder's.
pub fn vet_bios<F: Bios>(bytes: &[u8]) -> Vetted {
    let Ok(header) = bios::parse_header::<F>(bytes, 0) else {
        return Vetted::Unlikely(0);
    };
    // An encoder writes the long header only when the short one will not do.
    if bytes[1..4] == [0; 3] && header.length <= bios::MAX_SHORT_LENGTH {
        return Vetted::Unlikely(0);
    }
    let (mut evidence, mut tokens) = (Evidence::default(), 0);
    let mut missed = MissedMatches::new();
    let walked = walk_while::<F>(bytes, &header, |token| {
        tokens += 1;
        if token.is_literal() {
            evidence.literal(token.byte())
                && missed.note(&evidence) <= 1 + evidence.matches() / MATCHES_FOR_A_MISS
        } else {
            evidence.copy(token.distance(), token.length())
        }
    });
    let is_likely = match walked {
        Walk::Broken => false,
        Walk::Cut => true,
        Walk::Whole {
            overruns,
            has_clean_flags,
            ..
        } => {
            let may_overrun = F::MAY_OVERRUN && evidence.matches() >= MATCHES_TO_OVERRUN;
            // One long match is telling too, since it has to suit the length.
            let is_telling = evidence.is_telling() || header.length as usize >= 2 * tokens;
            is_telling && has_clean_flags && (may_overrun || !overruns)
        }
    };
    if is_likely {
        Vetted::Likely
    } else {
        Vetted::Unlikely(tokens)
    }
}
