//! A new version of some bytes, described by how it differs from the old.
//!
//! Nothing is copied until the new version is read, so a small change to a disc takes little memory.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::base::{ReadAt, Result};

/// What lies past the end of the old bytes, as in a blank ROM chip.
const BLANK: u8 = 0xff;

/// Where the bytes of a piece come from.
#[derive(Clone)]
enum Source {
    /// The old bytes, from this place on.
    Old(u64),
    /// New bytes, from this position on.
    New(Arc<dyn ReadAt>, u64),
    Fill(u8),
}

impl Source {
    fn skip(&self, count: u64) -> Self {
        match self {
            Self::Old(start) => Self::Old(start + count),
            Self::New(bytes, start) => Self::New(bytes.clone(), start + count),
            Self::Fill(byte) => Self::Fill(*byte),
        }
    }
}

/// The changes to some bytes. A later one lies over an earlier one, and one that reaches past the
/// end lengthens the result, with `FF` in any gap.
#[derive(Clone)]
pub struct Edits {
    /// Each piece's end and source, by its start. No two overlap. Between them the old bytes show.
    pieces: BTreeMap<u64, (u64, Source)>,
    old_length: u64,
    length: u64,
}

impl Edits {
    /// No changes yet, to bytes of this length.
    pub fn new(old_length: u64) -> Self {
        Self {
            pieces: BTreeMap::new(),
            old_length,
            length: old_length,
        }
    }

    /// `new` in place of all the old bytes.
    pub fn replacing(old_length: u64, new: Arc<dyn ReadAt>) -> Self {
        let mut edits = Self::new(old_length);
        edits.set_length(0);
        edits.lay(0..new.length(), Source::New(new, 0));
        edits
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.length == self.old_length
    }

    /// The length of the result.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Cuts the result, or lengthens it with `FF`.
    pub fn set_length(&mut self, length: u64) {
        if length > self.length {
            self.fill(self.length..length, BLANK);
        }
        self.clear(length..u64::MAX);
        self.length = length;
    }

    pub fn put(&mut self, place: u64, bytes: impl Into<Vec<u8>>) {
        let bytes = bytes.into();
        let range = place..place + bytes.length();
        self.lay(range, Source::New(Arc::new(bytes), 0));
    }

    pub fn fill(&mut self, range: Range<u64>, byte: u8) {
        self.lay(range, Source::Fill(byte));
    }

    /// Puts at `place` the old bytes of `from`, whatever has been written over those.
    pub fn put_old(&mut self, place: u64, from: Range<u64>) {
        self.lay(
            place..place + (from.end - from.start),
            Source::Old(from.start),
        );
    }

    /// Puts at `place` the part `range` of the result of `inner`, whose own old bytes start at
    /// `old_start` among ours. That is how a changed member goes into its container.
    pub fn put_edited(&mut self, place: u64, old_start: u64, inner: &Self, range: Range<u64>) {
        for (part, source) in inner.sources(range.clone()) {
            let source = match source {
                Source::Old(start) => Source::Old(old_start + start),
                other => other,
            };
            let start = place + (part.start - range.start);
            self.lay(start..start + (part.end - part.start), source);
        }
    }

    /// These edits and then `later`, which were made to their result.
    pub fn followed_by(&self, later: &Self) -> Self {
        let mut both = self.clone();
        for (part, source) in later.pieces_in(0..later.length) {
            match source {
                Source::Old(start) => {
                    let from = start..start + (part.end - part.start);
                    both.put_edited(part.start, 0, self, from);
                }
                other => both.lay(part, other),
            }
        }
        both.set_length(later.length);
        both
    }

    /// The parts of `range` that have been written to, in order.
    pub fn written(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        self.pieces_in(range).map(|(part, _)| part)
    }

    /// Whether any byte of `range` has been written to.
    pub fn touch(&self, range: Range<u64>) -> bool {
        self.written(range).next().is_some()
    }

    /// The result, given the `old` bytes.
    pub fn over<'e>(&'e self, old: &'e dyn ReadAt) -> impl ReadAt + 'e {
        Edited { edits: self, old }
    }

    /// The bytes of `range` in the result, as far as there are any.
    pub fn read(&self, old: &dyn ReadAt, range: Range<u64>) -> Result<Vec<u8>> {
        <dyn ReadAt>::read(&self.over(old), range)
    }

    fn lay(&mut self, range: Range<u64>, source: Source) {
        if range.is_empty() {
            return;
        }
        if range.start > self.length {
            self.set_length(range.start);
        }
        self.clear(range.clone());
        self.length = self.length.max(range.end);
        // Old bytes in their old place are no change.
        if !matches!(source, Source::Old(start) if start == range.start) {
            self.pieces.insert(range.start, (range.end, source));
        }
    }

    /// Takes the pieces out of `range`, and keeps what they have on either side of it.
    fn clear(&mut self, range: Range<u64>) {
        while let Some((&start, (end, source))) = self.pieces.range(..range.end).next_back()
            && *end > range.start
        {
            let (end, source) = (*end, source.clone());
            self.pieces.remove(&start);
            if end > range.end {
                let rest = source.skip(range.end - start);
                self.pieces.insert(range.end, (end, rest));
            }
            if start < range.start {
                self.pieces.insert(start, (range.start, source));
            }
        }
    }

    /// The pieces, cut to `range`.
    fn pieces_in(&self, range: Range<u64>) -> impl Iterator<Item = (Range<u64>, Source)> {
        let earlier = self.pieces.range(..range.start).next_back();
        let later = self.pieces.range(range.start..range.end.max(range.start));
        let cut = move |(&start, (end, source)): (&u64, &(u64, Source))| {
            let part = start.max(range.start)..range.end.min(*end);
            (!part.is_empty()).then(|| (part.clone(), source.skip(part.start - start)))
        };
        earlier.into_iter().chain(later).filter_map(cut)
    }

    /// Where every byte of `range` comes from, as far as the result goes.
    fn sources(&self, range: Range<u64>) -> Vec<(Range<u64>, Source)> {
        let (mut sources, mut place, end) = (Vec::new(), range.start, range.end.min(self.length));
        for (part, source) in self.pieces_in(place..end) {
            if place < part.start {
                sources.push((place..part.start, Source::Old(place)));
            }
            place = part.end;
            sources.push((part, source));
        }
        if place < end {
            sources.push((place..end, Source::Old(place)));
        }
        sources
    }
}

impl fmt::Debug for Edits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.written(0..u64::MAX)).finish()
    }
}

struct Edited<'e> {
    edits: &'e Edits,
    old: &'e dyn ReadAt,
}

impl ReadAt for Edited<'_> {
    fn length(&self) -> u64 {
        self.edits.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let wanted = position..position.saturating_add(buffer.len() as u64);
        let mut count = 0;
        for (part, source) in self.edits.sources(wanted) {
            let piece = &mut buffer[count..][..(part.end - part.start) as usize];
            match source {
                Source::Old(start) => self.old.read_exact_at(start, piece)?,
                Source::New(bytes, start) => (*bytes).read_exact_at(start, piece)?,
                Source::Fill(byte) => piece.fill(byte),
            }
            count += piece.len();
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_result_is_that_of_editing_a_copy(
            steps in prop::collection::vec((0..5, 0..40u64, 0..20u64, 0..=12u64), 0..12),
        ) {
            let old: Vec<u8> = (0..32).collect();
            let (mut edits, mut copy) = (Edits::new(32), old.clone());
            let mut inner = Edits::new(8);
            inner.put(6, [90, 91, 92, 93]);
            for (step, place, from, count) in steps {
                let bytes = match step {
                    0 => {
                        edits.set_length(place);
                        copy.resize(place as usize, BLANK);
                        continue;
                    }
                    1 => {
                        edits.fill(place..place + count, 77);
                        vec![77; count as usize]
                    }
                    2 => {
                        edits.put_old(place, from..from + count);
                        old[from as usize..][..count as usize].to_vec()
                    }
                    3 => {
                        edits.put_edited(place, from, &inner, 2..10);
                        [&old[from as usize + 2..][..4], &[90, 91, 92, 93]].concat()
                    }
                    _ => {
                        let bytes: Vec<u8> = (100..100 + count as u8).collect();
                        edits.put(place, bytes.clone());
                        bytes
                    }
                };
                if !bytes.is_empty() {
                    copy.resize(copy.len().max(place as usize + bytes.len()), BLANK);
                    copy[place as usize..][..bytes.len()].copy_from_slice(&bytes);
                }
            }
            let result: &dyn ReadAt = &edits.over(&old);
            prop_assert_eq!(&result.read(0..99).unwrap(), &copy);
            prop_assert_eq!(result.read(7..99).unwrap(), copy.get(7..).unwrap_or_default());
        }
    }
}
