//! Which of a ROM's pointers a move turns, and where it may go.

use std::collections::HashSet;
use std::ops::Range;

use super::patch::{PatchError, PatchOptions};
use crate::games::scan::words_to;
use crate::images::{FreeSpace, Pointer, Pointers};
use crate::scanning::Embedded;

/// A ROM's judged pointers, and what is left of its free space.
#[derive(Debug)]
pub struct Rom {
    pub pointers: Pointers,
    pub space: FreeSpace,
    /// The parts of `space` that the user says may be overwritten, blank or not.
    pub unused: Vec<Range<u64>>,
    /// The places of the words that get a copy of their own, and so no longer share a stream.
    pub parted: HashSet<u64>,
}

impl Rom {
    pub fn new(pointers: Pointers) -> Self {
        Self {
            space: FreeSpace::found_by(&pointers),
            pointers,
            unused: Vec::new(),
            parted: HashSet::new(),
        }
    }

    /// The words that a patch of `stream` concerns, by place.
    pub(super) fn words_for(&self, stream: &Embedded, options: &PatchOptions) -> Vec<Pointer> {
        let mut words: Vec<_> = words_to(&self.pointers, stream).copied().collect();
        if options.only_pointers.is_empty() {
            words.retain(|word| !self.parted.contains(&word.place.into()));
        } else {
            words.retain(|word| options.only_pointers.contains(&word.place.into()));
            // The user vouches for these.
            words.iter_mut().for_each(|word| word.is_sure = true);
        }
        words.sort_by_key(|word| word.place);
        words
    }

    /// The pointers to turn if `stream` moves, and the doubtful words that are left behind.
    pub(super) fn pointers_to_turn(
        &self,
        stream: &Embedded,
        options: &PatchOptions,
    ) -> Result<(Vec<Pointer>, Vec<Pointer>), PatchError> {
        let words = self.words_for(stream, options);
        if let Some(short) = words.iter().find(|word| word.turned_to(0).is_none()) {
            return Err(PatchError::ShortPointer(stream.offset, short.place.into()));
        }
        let (sure, doubtful): (Vec<Pointer>, _) = words.iter().partition(|word| word.is_sure);
        match doubtful.first() {
            Some(word) if sure.is_empty() || !self.pointers.may_leave_doubtful => Err(
                PatchError::DoubtfulPointer(stream.offset, word.place.into()),
            ),
            None if sure.is_empty() => Err(PatchError::NoPointer(stream.offset)),
            _ => Ok((sure, doubtful)),
        }
    }
}
