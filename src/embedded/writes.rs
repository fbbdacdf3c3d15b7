//! The bytes that a patch writes, and what they would destroy.

use std::ops::Range;

use super::finder::{Finder, ScanOptions};
use super::patch::{Patch, PatchError, PatchOptions};
use super::patcher::Patcher;
use super::places::Places;
use super::stream::Embedded;
use crate::base::{ReadAt, Result};
use crate::images::Image;

/// A stream that starts up to this far before a doubtful one is seen to cover it.
const LOOK_BACK: u64 = 1 << 20;

/// What one patch would write, by place, and what it would destroy.
#[derive(Default)]
pub struct Writes {
    pub edits: Vec<(u64, Vec<u8>)>,
    pub losses: Vec<PatchError>,
}

impl Patcher<'_> {
    /// Writes the patch over the old stream, in every copy of its file.
    pub(super) fn overwrite(&mut self, patch: &mut Patch, writes: &mut Writes) -> Result<()> {
        let (image, place) = (&mut self.image, patch.old.place);
        let end = place + patch.bytes.len() as u64;
        if let Some(other) = stream_in_the_way(image, &patch.old, end)? {
            let (offset, format) = (image.offset_of(other.place)?, other.codec.spec().name);
            writes.losses.push(PatchError::OverAnother(offset, format));
        }
        let mut places = vec![place];
        if let Some((file, start)) = image.survey.files.at(place) {
            let copies = file.copies.iter().map(|copy| copy + start);
            places.extend(copies.filter(|&copy| copy != place));
        }
        let size = patch.bytes.len();
        let before = image.read(place..place + size as u64)?;
        for copy in places {
            let there = image.read(copy..copy + size as u64)?;
            let offset = image.offset_of(copy)?;
            if copy == place && there.len() < size {
                return Err(PatchError::LeavesData(offset).into());
            }
            if there != before {
                writes.losses.push(PatchError::CopyDiffers(offset));
            }
            if there.len() == size {
                patch.copies.extend((copy != place).then_some(offset));
                writes.edits.push((copy, patch.bytes.clone()));
            }
        }
        Ok(())
    }

    /// Adds all of `writes` to the edits, or none. Returns what they destroy, if that is allowed.
    pub(super) fn accept(
        &mut self,
        mut writes: Writes,
        options: &PatchOptions,
    ) -> Result<Vec<String>> {
        if !options.overwrite_others && !writes.losses.is_empty() {
            return Err(writes.losses.remove(0).into());
        }
        writes.edits.sort();
        let mut end = 0;
        for (place, bytes) in &writes.edits {
            let (range, old) = (*place..place + bytes.len() as u64, self.image.contents());
            let so_far: &dyn ReadAt = &self.edits.over(&old);
            if *place < end || self.edits.touch(range.clone()) && so_far.read(range)? != *bytes {
                return Err(PatchError::Clash(self.image.offset_of(*place)?).into());
            }
            end = place + bytes.len() as u64;
        }
        for (place, bytes) in writes.edits {
            self.edits.put(place, bytes);
        }
        let forced = |loss| format!("{loss}; `force` has let it");
        Ok(writes.losses.iter().map(forced).collect())
    }
}

/// A stream other than `old` that has bytes between the start of that and `end`.
fn stream_in_the_way(image: &mut Image, old: &Embedded, end: u64) -> Result<Option<Embedded>> {
    let finder = |align| {
        Finder::new(ScanOptions {
            align,
            threads: 1,
            ..ScanOptions::default()
        })
    };
    if let Some(inner) = finder(1).stream_inside(image, old)? {
        return Ok(Some(inner));
    }
    // A scan passes over a stream that it takes. Where it does not, it lists whatever else is there.
    let mut finder = finder(ScanOptions::default().align);
    let start = if finder.would_take(image, old)? {
        old.range().end
    } else {
        old.place.saturating_sub(LOOK_BACK)
    };
    let mut places = Places::of(start..end.min(image.length()).max(start));
    let written = old.place..end;
    let overlaps = |other: Range<u64>| other.start < written.end && other.end > written.start;
    while let Some(hit) = finder.next_stream(image, &mut places)? {
        // Behind a header, a scan finds the old stream itself a little further on.
        let is_old = hit.stream.codec.spec().name == old.codec.spec().name
            && hit.stream.range().end.abs_diff(old.range().end) < 4;
        if !is_old && overlaps(hit.stream.range()) {
            return Ok(Some(hit.stream));
        }
    }
    Ok(None)
}
