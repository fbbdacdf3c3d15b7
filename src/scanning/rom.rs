//! What the pointers of a ROM add to a search, once its candidates are known.

use std::collections::BTreeSet;
use std::mem;
use std::ops::Range;

use super::candidate::{Candidate, Finding, Reason};
use super::checker::Checker;
use super::choice::choose;
use super::finder::Finder;
use super::window::{Piece, Window};
use crate::base::{ReadAt, Result};
use crate::images::Pointers;

pub struct Rom<'a> {
    pub data: &'a dyn ReadAt,
    pub pointers: &'a Pointers,
    pub finder: &'a Finder,
    /// The pieces that have been searched, in order.
    pub searched: &'a [Piece],
}

impl Rom<'_> {
    /// Takes its pointer from each candidate to which only chance words lead, such as those inside
    /// streams. It stays a candidate if it would have been found without one.
    pub fn drop_chance_pointers(&self, candidates: &mut Vec<Candidate>) -> Result<()> {
        let listed = choose(self.data, candidates)?;
        let ranges: Vec<_> = listed.iter().map(|found| found.stream.range()).collect();
        let mut starts: Vec<_> = candidates.iter().map(|found| found.start.place).collect();
        starts.dedup();
        let mut pointers = self.pointers.only_to(&starts);
        pointers.judge(&ranges, starts);

        let mut window = Window::default();
        for mut candidate in mem::take(candidates) {
            let start = &mut candidate.start;
            if start.reason == Reason::Pointer
                && !pointers.to(start.place).any(|word| word.is_sure)
                && let Some(range) = self.range_of(start.place)
            {
                window.hold(self.data, start.place, range)?;
                if !self.finder.would_pick(&window, *start) {
                    continue;
                }
                start.reason = Reason::Picked;
            }
            candidates.push(candidate);
        }
        Ok(())
    }

    /// Tries the place after each stream, since those that lack a pointer lie among those that have one.
    pub fn add_followers(&self, candidates: &mut Vec<Candidate>) -> Result<()> {
        let align = self.pointers.align;
        let place_after = |found: &Candidate| found.stream.range().end.next_multiple_of(align);
        let listed = choose(self.data, candidates)?;
        let mut untried: BTreeSet<_> = listed.iter().copied().map(place_after).collect();
        let pointed = listed
            .iter()
            .filter(|it| it.start.reason == Reason::Pointer);
        let pointed: BTreeSet<_> = pointed.map(|found| found.start.place).collect();

        let mut checker = Checker::default();
        while let Some(place) = untried.pop_first() {
            let Some(range) = self.range_of(place).filter(|_| !pointed.contains(&place)) else {
                continue;
            };
            for start in self.finder.expected(place, range, Reason::Follows) {
                let finding = Finding::Undecided(start, range.clone());
                let follower = checker.check(self.finder, self.data, finding, &mut Vec::new())?;
                untried.extend(follower.as_ref().map(place_after));
                candidates.extend(follower);
            }
        }
        candidates.sort_by_key(|candidate| (candidate.start.place, candidate.start.reason));
        Ok(())
    }

    /// The range in which `place` has been searched, if it has been.
    fn range_of(&self, place: u64) -> Option<&Range<u64>> {
        let index = (self.searched).partition_point(|piece| piece.places.end <= place);
        let piece = self.searched.get(index)?;
        piece.places.contains(&place).then_some(&piece.range)
    }
}
