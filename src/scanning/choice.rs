//! Choosing among candidates that overlap.
//!
//! A candidate's confidence is the [evidence](crate::Codec::evidence) of its first tokens, up to
//! [`SURE`], and [`POINTER`] more if a pointer leads to it. Where two overlap, the more confident is
//! listed, and of equals the earlier.
//!
//! A sure stream is not lost by that, though. If it starts inside the winner and is no part of the
//! winner's data, then it has been written over the winner's end, and both are listed.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use memchr::memmem;

use super::candidate::{Candidate, Reason};
use super::stream::Embedded;
use crate::base::{Capped, ReadAt, Result, SURE};

/// What a pointer adds. Words point into streams by chance, so a pointer alone is less than sure.
const POINTER: u32 = 48;

/// A stream with more data than this is not searched, and all that lies inside it is taken as its own.
const MOST_SEARCHED_BYTES: u64 = 16 << 20;
/// How many of a stream's own bytes are looked for in the data of another.
const SOUGHT_BYTES: u64 = 32;
/// Once this many streams have been found to lie over another, the next ones are not in doubt.
const MOST_TESTS: usize = 3;

fn confidence(candidate: &Candidate) -> u32 {
    let has_pointer = candidate.start.reason == Reason::Pointer;
    candidate.evidence.min(SURE) + if has_pointer { POINTER } else { 0 }
}

/// Those of `candidates` that are listed. Both are in order of place.
pub fn choose<'c>(data: &dyn ReadAt, candidates: &'c [Candidate]) -> Result<Vec<&'c Candidate>> {
    let indices = (0..candidates.len()).filter(|&index| !is_only_padding(&candidates[index..]));
    let mut ranked: Vec<_> = indices.map(|index| &candidates[index]).collect();
    ranked.sort_by_key(|candidate| Reverse(confidence(candidate)));

    // Winners do not overlap, so the last that starts before a place is the only one that can cover it.
    let mut winners: BTreeMap<u64, &Candidate> = BTreeMap::new();
    let mut sure_losers = Vec::new();
    for candidate in ranked {
        let range = candidate.stream.range();
        let last = winners.range(..range.end).next_back();
        if last.is_none_or(|(_, last)| last.stream.range().end <= range.start) {
            winners.insert(range.start, candidate);
        } else if confidence(candidate) >= SURE {
            sure_losers.push(candidate);
        }
    }

    sure_losers.sort_by_key(|loser| loser.stream.place);
    let mut listed: Vec<_> = winners.values().copied().collect();
    let (mut outer, mut free_from) = (None::<Outer>, 0);
    for loser in sure_losers {
        let range = loser.stream.range();
        let (_, winner) = winners.range(..range.end).next_back().expect("it has lost");
        if winner.stream.place >= range.start || range.start < free_from {
            continue;
        }
        outer.take_if(|outer| outer.stream.place != winner.stream.place);
        let outer = outer.get_or_insert_with(|| Outer::new(&winner.stream));
        if !outer.holds(data, &loser.stream)? {
            listed.push(loser);
            free_from = range.end;
        }
    }
    listed.sort_by_key(|candidate| candidate.stream.place);
    Ok(listed)
}

/// Whether the first of `candidates` is the `FF` padding before the next. Those bytes read as a few
/// literals, and the tokens may then fall into step with the real stream.
fn is_only_padding(candidates: &[Candidate]) -> bool {
    let Candidate { start, padding, .. } = candidates[0];
    let mut places = candidates.iter().map(|candidate| candidate.start.place);
    let next = places.find(|&place| place > start.place);
    next.is_some_and(|next| next <= start.place + padding)
}

/// A listed stream that other sure ones start inside.
struct Outer<'c> {
    stream: &'c Embedded,
    /// Its data, once that has been needed.
    data: Option<Vec<u8>>,
    /// Where in the data the latest inner stream was found. The next cannot come before that.
    searched: usize,
    /// How many inner streams were no part of it.
    strangers: usize,
}

impl<'c> Outer<'c> {
    fn new(stream: &'c Embedded) -> Self {
        Self {
            stream,
            data: None,
            searched: 0,
            strangers: 0,
        }
    }

    /// Whether `inner` is only a part of this stream. Four literals may look like a header, and the
    /// tokens after them then decode to a piece of this one's data. Or that data may hold a whole
    /// stream, as an archive does, which a table of literals shows as it is.
    fn holds(&mut self, data: &dyn ReadAt, inner: &Embedded) -> Result<bool> {
        let outer = self.stream;
        if outer.is_checksummed || have_same_end(outer, inner) {
            return Ok(true);
        }
        if self.strangers == MOST_TESTS {
            return Ok(false);
        }
        if outer.plain_bytes > MOST_SEARCHED_BYTES {
            return Ok(true);
        }
        let plain = match &self.data {
            Some(plain) => plain,
            None => self.data.insert(data_of(data, outer)?),
        };
        let packed = data.read(inner.place..inner.place + inner.packed_bytes.min(SOUGHT_BYTES))?;
        let find = |bytes: &[u8]| memmem::find(&plain[self.searched..], bytes);
        let found = find(&inner.preview).or_else(|| find(&packed));
        match found {
            Some(at) => self.searched += at,
            None => self.strangers += 1,
        }
        Ok(found.is_some())
    }
}

/// Whether two streams end together, but for the rest of a word. Then they are the same tokens.
pub fn have_same_end(one: &Embedded, other: &Embedded) -> bool {
    one.range().end.abs_diff(other.range().end) < 4
}

fn data_of(data: &dyn ReadAt, stream: &Embedded) -> Result<Vec<u8>> {
    let (start, mut plain) = (
        stream.place - stream.preamble,
        Capped::new(MOST_SEARCHED_BYTES),
    );
    let mut settings = stream.settings();
    (settings.offset, settings.threads) = (Some(start), 1);
    (stream.codec).decompress(&mut data.input(start), &mut plain, &settings)?;
    Ok(plain.into_bytes())
}
