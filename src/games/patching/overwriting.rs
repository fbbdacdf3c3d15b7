//! Writing a new stream over the old one, where no table says how long it is.

use std::ops::Range;
use std::sync::Arc;

use super::patch::{Patch, PatchError, PatchOptions};
use super::patcher::Patcher;
use super::site::Site;
use crate::base::{Error, ReadAt, Result};
use crate::games::fitting::Fitting;
use crate::games::image::padding_at;
use crate::games::scan::words_to;
use crate::games::tree::Node;
use crate::scanning;

/// No stream is longer than twice its data and this.
const MOST_OVERHEAD: u64 = 1024;

/// A new stream that is compressed and verified, and has yet to get its place.
#[derive(Debug)]
pub struct Draft {
    site: Site,
    pub patch: Patch,
    fits: bool,
}

impl Patcher<'_> {
    /// Compresses `data` for `site`. This changes nothing, so any number of threads may do it.
    pub(in crate::games) fn draft(
        &self,
        site: Site,
        data: &dyn ReadAt,
        options: &PatchOptions,
    ) -> Result<Draft> {
        let mut patch = Patch::unchanged(site.stream.clone(), data.length());
        patch.room = site.room(options)?;
        if options.may_grow {
            let padding = self.padding_after(&site, 2 * data.length() + MOST_OVERHEAD)?;
            patch.room = patch.room.max(site.stream.packed_bytes + padding);
        }
        let must_move = options.move_to.is_some() || !options.only_pointers.is_empty();
        if !must_move && self.holds_already(&site, data)? {
            let fits = true;
            return Ok(Draft { site, patch, fits });
        }
        let may_move = must_move || options.may_move;
        let reach = self.rom.as_ref().filter(|_| may_move);
        let most = reach.map_or(0, |rom| rom.pointers.reach.end);
        let mut new = Fitting::new(&site.stream, data, options.threads, most.max(patch.room))?;
        let fits = !must_move && new.fit(patch.room)?;
        if !fits && !may_move {
            let (size, room) = (new.size(), patch.room);
            return Err(Error::DoesNotFit { size, room });
        }
        match new.fill_out() {
            Err(Error::CannotFill { .. }) if options.pad_if_short => {}
            filled => filled?,
        }
        if fits || new.size() <= most {
            new.verify()?;
        }
        (patch.packed_bytes, patch.level) = (new.size(), new.level());
        patch.warn_of_length(new.decoded_length());
        patch.warnings.extend(new.warnings()?);
        patch.bytes = new.bytes;
        Ok(Draft { site, patch, fits })
    }

    /// Adds the draft to the changes, where the old stream is or in free space.
    pub(in crate::games) fn place(
        &mut self,
        draft: Draft,
        options: &PatchOptions,
    ) -> Result<Patch> {
        let Draft {
            site,
            mut patch,
            fits,
        } = draft;
        if patch.bytes.is_empty() {
            return Ok(patch);
        }
        if site.stream.codec.spec().header_is_last && patch.packed_bytes != site.stream.packed_bytes
        {
            patch.warn("the game must be given the new length, from whose end it unpacks");
        }
        self.warn_of_sharing(&site, &mut patch, options);
        if fits {
            self.overwrite(&site, &mut patch, options)?;
        } else {
            self.relocate(&site, &mut patch, options)?;
        }
        Ok(patch)
    }

    fn overwrite(&mut self, site: &Site, patch: &mut Patch, options: &PatchOptions) -> Result<()> {
        let (old, node) = (&site.stream, &site.region.node);
        let written = old.place..old.place + patch.packed_bytes.max(old.packed_bytes);
        patch
            .bytes
            .resize((written.end - written.start) as usize, 0);
        {
            let holder: &dyn ReadAt = &self.game.read_up_to(&node.data);
            let data: &dyn ReadAt = &holder.part(0..site.region.range.end);
            if !data.is_data(written.clone())? {
                return Err(PatchError::LeavesData(old.offset).into());
            }
            let (pointers, console) = (self.pointers(), self.game.image.console());
            if let Some(other) =
                scanning::stream_in_the_way(data, pointers, console, old, written.end)?
            {
                let offset = self.game.offset_of(node, other.place)?;
                let loss = PatchError::OverAnother(offset, other.codec.spec().name);
                patch.allow(loss, options)?;
            }
            if !scanning::is_likely(data, old, pointers.is_some())? {
                patch.warn(format!(
                    "a scan would not take the {} bytes at this offset for a stream; check the offset",
                    old.packed_bytes
                ));
            }
        }
        self.check_copies(site, written.clone(), patch, options)?;
        if self
            .pointers()
            .is_some_and(|all| words_to(all, old).next().is_none())
        {
            patch.warn(
                "no pointer leads to this stream: the game may not use it, or it may have been moved",
            );
        }
        let growth = written.end - old.range().end;
        let free = self.padding_after(site, growth)?;
        if free < growth {
            patch.warn(format!(
                "the {} bytes from offset {:#x} on were not padding, and are overwritten",
                growth - free,
                self.game.offset_of(node, old.range().end + free)?
            ));
        }
        self.write_all(node, vec![(old.place, patch.bytes.clone())])
    }

    /// How many of the `most` bytes after the stream are padding. That ends with its member, and at
    /// any place that a word points to: a picture may start with blank rows.
    pub(super) fn padding_after(&self, site: &Site, most: u64) -> Result<u64> {
        let start = site.stream.range().end;
        let mut end = site.region.range.end.min(start + most);
        if let Some(target) = self.pointers().and_then(|all| all.first_target(start..end)) {
            end = target;
        }
        if end <= start {
            return Ok(0);
        }
        let holder = self.game.read_up_to(&site.region.node.data);
        padding_at(&holder, start, end - start)
    }

    /// Notes the other copies of the stream's file, which must be the same in `range`.
    pub(super) fn check_copies(
        &self,
        site: &Site,
        range: Range<u64>,
        patch: &mut Patch,
        options: &PatchOptions,
    ) -> Result<()> {
        if !site.region.node.data.is_in_image() {
            return Ok(());
        }
        let image = &self.game.image;
        let data: &dyn ReadAt = &image.contents();
        for copy in site.region.copies_of(range.start) {
            let offset = image.offset_of(copy + (site.stream.place - range.start))?;
            let there: &dyn ReadAt = &data.part(copy..copy + (range.end - range.start));
            if !there.is_same_as(&data.part(range.clone()))? {
                patch.allow(PatchError::CopyDiffers(offset), options)?;
            }
            patch.copies.push(offset);
        }
        Ok(())
    }

    /// Writes each run of bytes at its place in the data of `node`, or else none of them. No earlier
    /// change may have other bytes there.
    pub(in crate::games) fn write_all(
        &mut self,
        node: &Arc<Node>,
        mut writes: Vec<(u64, Vec<u8>)>,
    ) -> Result<()> {
        writes.sort();
        let (start, old) = (node.data.range.start, self.game.read(&node.data));
        let (so_far, mut reached) = (self.changes.edits_so_far(node), 0);
        for (place, bytes) in &writes {
            let range = place - start..place - start + bytes.len() as u64;
            let differs = match so_far.filter(|edits| edits.touch(range.clone())) {
                Some(edits) => <dyn ReadAt>::read(&edits.over(&old), range.clone())? != *bytes,
                None => false,
            };
            if differs || range.start < reached || self.changes.replacement(node).is_some() {
                return Err(PatchError::Clash(self.game.offset_of(node, *place)?).into());
            }
            reached = range.end;
        }
        for (place, bytes) in writes {
            self.changes.edits_to(node).put(place - start, bytes);
        }
        Ok(())
    }
}

impl Patch {
    /// The game may have a buffer of the old length. `decoded` counts any zeros that the format adds.
    pub(super) fn warn_of_length(&mut self, decoded: u64) {
        let (length, old_length) = (self.plain_bytes, self.old.plain_bytes);
        let lengths = format!("the new data is {length} bytes, and the old was {old_length}");
        if length > old_length {
            self.warn(format!("{lengths}; the game's buffer may be too small"));
        } else if decoded < old_length {
            self.warn(format!(
                "{lengths}; the game may still read as many as before"
            ));
        }
    }

    /// Fails with `loss`, unless the options allow it. It is then a warning.
    pub(super) fn allow(&mut self, loss: PatchError, options: &PatchOptions) -> Result<()> {
        if !options.overwrite_others {
            return Err(loss.into());
        }
        self.warn(format!("{loss}; `overwrite_others` has let it"));
        Ok(())
    }
}
