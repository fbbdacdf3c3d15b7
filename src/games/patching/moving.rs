//! Moving a stream to free space, and turning its pointers there.

use super::patch::{Patch, PatchError, PatchOptions};
use super::patcher::Patcher;
use super::site::Site;
use crate::base::{Error, Result};
use crate::games::image::run_of_fill;
use crate::images::{Pointer, Pointers};

/// A warning lists no more pointers than this.
const MOST_NAMED: usize = 8;

impl Patcher<'_> {
    pub(super) fn pointers(&self) -> Option<&Pointers> {
        Some(&self.rom.as_ref()?.pointers)
    }

    /// One stream may serve many things in a game, and an edit then changes them all.
    pub(super) fn warn_of_sharing(&self, site: &Site, patch: &mut Patch, options: &PatchOptions) {
        let Some(rom) = self
            .rom
            .as_ref()
            .filter(|_| options.only_pointers.is_empty())
        else {
            return;
        };
        let mut words = rom.words_for(&site.stream, options);
        words.retain(|word| word.is_sure);
        if words.len() > 1 {
            let (count, list) = (words.len(), listed(&words));
            patch.warn(format!(
                "{count} pointers lead to this stream, and the edit shows wherever one is used: {list}"
            ));
        }
    }

    /// Writes the patch in a new place, and turns its pointers there.
    pub(super) fn relocate(
        &mut self,
        site: &Site,
        patch: &mut Patch,
        options: &PatchOptions,
    ) -> Result<()> {
        let (old, size) = (&site.stream, patch.packed_bytes);
        let rom = self.rom.as_ref().ok_or(PatchError::CannotMove)?;
        let (sure, doubtful) = rom.pointers_to_turn(old, options)?;
        let place = match options.move_to {
            Some(place) => self.checked_target(&rom.pointers, place, size)?,
            None => rom.space.find(size).ok_or(PatchError::NoSpace(size))?,
        };
        let used = place..place + size;
        let image = &self.game.image;
        let within = size.min(image.length().saturating_sub(place));
        let blank = run_of_fill(&image.contents(), place, within)?;
        if blank < within && !rom.unused.iter().any(|unused| unused.contains(&place)) {
            patch.allow(PatchError::NotFree(place + blank), options)?;
        }
        if let Some(word) = rom.pointers.claim_on(used.clone()) {
            patch.warn(format!(
                "the word at {:#x} points to {:#x}, so the new place may be in use, as by a blank \
                 picture",
                word.place, word.target
            ));
        }
        if !doubtful.is_empty() {
            patch.warn(format!(
                "this may point to the old stream too, or do so by chance, and is not changed: {}",
                listed(&doubtful)
            ));
        }

        let mut writes = vec![(place, patch.bytes.clone())];
        for word in &sure {
            let turned = word.turned_to(place + (u64::from(word.target) - old.place));
            writes.extend(turned.map(|bytes| (word.place.into(), bytes.into())));
        }
        self.write_all(&site.region.node, writes)?;
        self.rom
            .iter_mut()
            .for_each(|rom| rom.space.take(used.clone()));
        patch.moved_to = Some(place);
        patch.pointers = sure.iter().map(|word| word.place.into()).collect();
        Ok(())
    }

    /// `place`, if a stream of `size` bytes may lie there.
    fn checked_target(&self, pointers: &Pointers, place: u64, size: u64) -> Result<u64> {
        if let Some(error) = self.game.image.as_address(place, "move_to") {
            return Err(error);
        }
        let (option, value) = ("--move-to", place);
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
        let expected = match pointers.align {
            _ if place < pointers.hidden.end && pointers.hidden.start < place + size => {
                "clear of the save memory, which hides the ROM"
            }
            align if place.is_multiple_of(align) => return Ok(place),
            2 => "even (the console reads a stream's header as a word)",
            _ => "a multiple of 4 (the console reads a stream's header as a word)",
        };
        Err(Error::BadValue {
            option,
            value,
            expected,
        })
    }
}

/// Such as `the words at 0x10, 0x24`.
fn listed(words: &[Pointer]) -> String {
    let places = words.iter().take(MOST_NAMED);
    let places: Vec<_> = places.map(|word| format!("{:#x}", word.place)).collect();
    let list = places.join(", ");
    match words.len() {
        1 => format!("the word at {list}"),
        ..=MOST_NAMED => format!("the words at {list}"),
        count => format!("the words at {list} and {} more", count - MOST_NAMED),
    }
}
