//! Moving a stream, in an image that has pointers.

use std::slice;

use super::finder::{Finder, ScanOptions};
use super::patch::{Patch, PatchError, PatchOptions};
use super::patcher::Patcher;
use super::scan::{list_with_pointers, word_touches};
use super::stream::{Embedded, run_of_fill};
use super::writes::Writes;
use crate::base::{Error, Result};
use crate::images::{Edits, Image, OldPointers as Pointers};

impl Patcher<'_> {
    /// Writes the patch in a new place, and turns every pointer there.
    pub(super) fn relocate(
        &mut self,
        patch: &mut Patch,
        writes: &mut Writes,
        options: &PatchOptions,
    ) -> Result<()> {
        let encode = pointers_of(&self.image)?.encode;
        patch.pointers = self.pointers_to(&patch.old)?;
        if patch.pointers.is_empty() {
            return Err(PatchError::NoPointer(patch.old.offset).into());
        }
        let size = patch.packed_bytes;
        let (place, loss) = choose_place(&mut self.image, &self.edits, size, options)?;
        let is_covered =
            |&&word: &&u64| word_touches(word, slice::from_ref(&(place..place + size)));
        if let Some(&word) = patch.pointers.iter().find(is_covered) {
            return Err(PatchError::Clash(word).into());
        }
        patch.moved_to = Some(place);
        writes.losses.extend(loss);
        writes.edits.push((place, patch.bytes.clone()));
        let words = patch
            .pointers
            .iter()
            .map(|&word| (word, encode(place).into()));
        writes.edits.extend(words);
        Ok(())
    }

    /// The words that point to `old`, and lie in no stream.
    pub(super) fn pointers_to(&mut self, old: &Embedded) -> Result<Vec<u64>> {
        if self.listed.is_none() {
            let listed = list_with_pointers(&mut self.image, Finder::new(ScanOptions::default()))?;
            self.listed = listed.map(|all| all.iter().map(Embedded::range).collect());
        }
        let (Some(pointers), Some(listed)) = (&self.image.survey.pointers, &self.listed) else {
            return Ok(Vec::new());
        };
        let is_outside =
            |&word: &u64| !word_touches(word, &[old.range()]) && !word_touches(word, listed);
        Ok(pointers.to(old.place).filter(is_outside).collect())
    }
}

fn pointers_of<'i>(image: &'i Image) -> Result<&'i Pointers> {
    let pointers = image.survey.pointers.as_ref();
    pointers.ok_or_else(|| PatchError::CannotMove.into())
}

/// The place for a stream of `size` bytes, and what may be in the way there.
fn choose_place(
    image: &mut Image,
    edits: &Edits,
    size: u64,
    options: &PatchOptions,
) -> Result<(u64, Option<PatchError>)> {
    let pointers = pointers_of(image)?;
    let Some(place) = options.move_to else {
        let place = pointers.find_room(size, edits);
        return Ok((place.ok_or(PatchError::NoSpace(size))?, None));
    };
    if let Some(error) = image.as_address(place, "to") {
        return Err(error);
    }
    let (option, value) = ("--to", place);
    let (min, max) = (
        pointers.reach.start,
        pointers.reach.end.saturating_sub(size),
    );
    if !(min..=max).contains(&place) {
        return Err(Error::OutOfRange {
            option,
            value,
            min,
            max,
        });
    }
    if !place.is_multiple_of(pointers.align) {
        let expected = "a multiple of 4 (the console reads a stream's header as a word)";
        return Err(Error::BadValue {
            option,
            value,
            expected,
        });
    }
    let within = size.min(image.length().saturating_sub(place));
    let free = run_of_fill(&mut image.data(place), within)?;
    Ok((
        place,
        (free < within).then_some(PatchError::NotFree(place + free)),
    ))
}
