//! Telling a stream from other bytes that start like its header, for a scan.

use std::io;

use super::bios::{Bios, Front};
use super::walk::{Walk, walk_while};
use super::{Header, MatchCode, Packing, decode, overflow};
use crate::base::{Input, Output, Result, Settings, Vetted};
use crate::coding::bits::load;
use crate::coding::evidence::{Evidence, MissedMatches, NEAR_DISTANCE, Opening};
use crate::coding::matching::{LzToken, WINDOW};

/// A last match that runs past the length is usual in chance bytes. A few retail `lz10` streams have
/// one, so there it is believed, after this many matches.
const MATCHES_TO_OVERRUN: u64 = 32;

/// A hasty encoder misses a match now and then, but makes this many for each that it misses.
const MATCHES_FOR_A_MISS: u64 = 16;

/// The bits of evidence in the type byte.
const TYPE_EVIDENCE: u32 = 8;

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

/// Whether the type is right, and the first match copies from the literals before it.
#[inline(always)]
pub fn could_start_bios<F: Bios>(bytes: &[u8; 16]) -> bool {
    if bytes[0] != F::TYPE {
        return false;
    }
    let (has_long_header, literals) = (bytes[1..4] == [0; 3], bytes[4].leading_zeros() as usize);
    // Short data may end before its first match.
    let length = u32::from_le_bytes(load(bytes, 0)) >> 8;
    let link = u16::from_be_bytes(load(bytes, 5 + literals));
    has_long_header
        || literals >= (length as usize).min(8)
        || F::Code::is_long(link)
        || F::Code::unpack_short(link).distance() <= literals
}

/// With one byte of magic, the tokens must also look like an encoder's.
pub fn vet_bios<F: Bios>(bytes: &[u8]) -> Vetted {
    let Some(header) = usual_header::<F>(bytes) else {
        return Vetted::Unlikely(0);
    };
    let mut tokens = 0;
    let mut verdict = judge::<F>(bytes, &header, None, &mut tokens);
    // Literals repeat in a stream whose matches had to keep their distance.
    if verdict == Verdict::Repeats
        && let Some(least) = far_least_distance::<F>(bytes, &header, &mut tokens)
    {
        verdict = judge::<F>(bytes, &header, Some(least), &mut tokens);
    }
    match verdict {
        Verdict::Likely => Vetted::Likely,
        _ => Vetted::Unlikely(tokens),
    }
}

/// Where a stream is expected, sound tokens are enough: a palette may have no match at all. It may
/// have a prefix, and tokens for zeros after its data.
pub fn vet_expected_bios<F: Bios>(bytes: &[u8]) -> Vetted {
    let front = Front::parse::<F>(bytes, 0)
        .ok()
        .filter(|front| front.header.length > 0);
    let Some(front) = front else {
        return Vetted::Unlikely(0);
    };
    let (mut evidence, mut tokens, mut is_blank, mut repeats) =
        (Evidence::default(), 0, true, false);
    let walked = walk_while::<F>(bytes, &front.header, |token| {
        tokens += 1;
        is_blank &= token == LzToken::literal(0);
        if token.is_literal() {
            repeats |= !evidence.literal(token.byte());
        } else {
            evidence.copy(token.distance(), token.length());
        }
        // The long header is also the number 16 or 17, as many a table starts.
        let is_table = repeats && !front.has_usual_size();
        // Once it may end in any way, the decoder can check the rest more quickly.
        !is_table && !may_overrun::<F>(evidence.matches())
    });
    let is_sound = match walked {
        Walk::Broken => may_overrun::<F>(evidence.matches()),
        Walk::Cut => true,
        Walk::Whole {
            overruns,
            has_clean_flags,
            ..
        } => has_clean_flags && !overruns || has_overflow::<F>(bytes, &front.header),
    };
    if is_sound && !is_blank {
        Vetted::Likely
    } else {
        Vetted::Unlikely(tokens)
    }
}

/// Whether the tokens that run past the data could be an [`overflow`].
fn has_overflow<F: Bios>(bytes: &[u8], header: &Header) -> bool {
    let (mut settings, mut sink) = (Settings::default(), io::sink());
    (settings.offset, settings.threads) = (Some(0), 1);
    let (input, output) = (&mut Input::slice(bytes), &mut Output::new(&mut sink, None));
    decode::<F>(input, output, header, &settings)
        .is_ok_and(|(_, ending)| (1..=overflow::MOST).contains(&ending.overflow))
}

/// The evidence in the header and the first tokens of `bytes`, which have been vetted.
pub fn evidence_bios<F: Bios>(bytes: &[u8]) -> u32 {
    let mut opening = Opening::new(WINDOW);
    if let Ok(front) = Front::parse::<F>(bytes, 0) {
        walk_while::<F>(bytes, &front.header, |token| {
            opening.take(token, token.length())
        });
    }
    TYPE_EVIDENCE + opening.bits
}

/// The header of some data. An encoder writes the long one only when the short one will not do.
fn usual_header<F: Bios>(bytes: &[u8]) -> Option<Header> {
    let front = Front::parse::<F>(bytes, 0).ok()?;
    (front.has_usual_size() && front.header.length > 0).then_some(front.header)
}

fn may_overrun<F: Bios>(matches: u64) -> bool {
    F::IS_FOR_GBA && matches >= MATCHES_TO_OVERRUN
}

#[derive(PartialEq, Eq)]
enum Verdict {
    Likely,
    /// There are literals where an encoder would have written a match.
    Repeats,
    Unlikely,
}

/// Judges the tokens as those of an encoder that copies from no nearer than `least_distance`, or by
/// default from almost anywhere. Adds the number that it reads to `read`.
fn judge<F: Bios>(
    bytes: &[u8],
    header: &Header,
    least_distance: Option<usize>,
    read: &mut usize,
) -> Verdict {
    let (mut evidence, mut tokens, mut repeats) = (Evidence::default(), 0, false);
    let mut missed = least_distance.map_or_else(MissedMatches::new, MissedMatches::beyond);
    let walked = walk_while::<F>(bytes, header, |token| {
        tokens += 1;
        if !token.is_literal() {
            return evidence.copy(token.distance(), token.length());
        }
        let is_new = evidence.literal(token.byte()) || least_distance.is_some();
        repeats = !is_new || missed.note(&evidence) > 1 + evidence.matches() / MATCHES_FOR_A_MISS;
        !repeats
    });
    *read += tokens;
    let is_likely = match walked {
        Walk::Broken if repeats => return Verdict::Repeats,
        Walk::Broken => false,
        Walk::Cut => true,
        Walk::Whole {
            overruns,
            has_clean_flags,
            ..
        } => {
            // One long match is telling too, since it has to suit the length.
            let is_telling = evidence.is_telling() || header.length as usize >= 2 * tokens;
            is_telling && has_clean_flags && (!overruns || may_overrun::<F>(evidence.matches()))
        }
    };
    if is_likely {
        Verdict::Likely
    } else {
        Verdict::Unlikely
    }
}

/// The least distance of the stream's matches, if it has any, and none is near.
fn far_least_distance<F: Bios>(bytes: &[u8], header: &Header, read: &mut usize) -> Option<usize> {
    let mut least = None;
    let walked = walk_while::<F>(bytes, header, |token| {
        *read += 1;
        if !token.is_literal() {
            least = Some(token.distance().min(least.unwrap_or(usize::MAX)));
        }
        least.is_none_or(|least| least > NEAR_DISTANCE as usize)
    });
    least.filter(|_| walked != Walk::Broken)
}
