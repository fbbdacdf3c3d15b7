//! What the console reads as it starts, in place of the directories: `rom_tags`, which says where
//! the system's files lie, and `Catapult`, which holds copies of what the game loads first.

use std::collections::{HashMap, HashSet};

use super::directories::NO_BLOCK;
use super::rebuild::Rebuild;
use super::{BLOCK, CATAPULT, TAGS, is_in_root};
use crate::base::{Error, Result};
use crate::containers::container::refusal;
use crate::containers::table::Order::Big;
use crate::containers::table::Table;

/// The tags lie in the block after the label.
const TAGS_BLOCK: u64 = 1;
const TAG_BYTES: usize = 32;
/// The fields of a tag.
const TYPE: u64 = 1;
const TAG_BLOCK: u64 = 8;
const TAG_LENGTH: u64 = 12;
/// The type of the tag of the game's first program, and that program's name.
const LAUNCHER: (u64, &str) = (2, "LaunchMe");

/// The fields of an index page of `Catapult`. Its entries are as long as these together.
const PAGE_MAGIC: (u64, &[u8]) = (4, b"*zap");
const RUN_COUNT: u64 = 8;
const NEXT_PAGE: u64 = 12;
const RUN_BYTES: u64 = 16;

/// Some blocks of a file, of which `Catapult` has a copy.
struct Run {
    id: u64,
    /// The offsets of the original in its file and of the copy in `Catapult`.
    from: u64,
    to: u64,
    length: u64,
}

impl Rebuild<'_> {
    /// Gives the tags of changed files their new blocks and lengths, in every copy of the tags.
    pub fn mend_tags(&mut self) -> Result<()> {
        let mut starts = vec![self.opera.place(TAGS_BLOCK)];
        let listed = self.opera.find(TAGS).map(|index| self.starts(index));
        starts.extend(listed.into_iter().flatten());
        starts.dedup();
        for start in starts {
            let block = self.read_block(start)?;
            let whole_tags = start..block.range().end.saturating_sub(TAG_BYTES as u64 - 1);
            for place in whole_tags.step_by(TAG_BYTES) {
                if block.byte(place)? == 0 {
                    break;
                }
                self.mend_tag(&block, place)?;
            }
        }
        Ok(())
    }

    fn mend_tag(&mut self, tags: &Table, place: u64) -> Result<()> {
        let is_launcher = tags.byte(place + TYPE)? == LAUNCHER.0;
        let old = [
            tags.word(place + TAG_BLOCK)?,
            tags.word(place + TAG_LENGTH)?,
        ];
        // A tag counts from the block of its own copy of the tags, or of the first. That of the
        // launcher may count from block 0, and then looks like one for the file that follows it.
        let own_block = (tags.range().start - self.opera.origin) / BLOCK;
        let bases = [0, own_block, TAGS_BLOCK];
        let bases = &bases[usize::from(!is_launcher)..];
        let wrap = |block: u64| u64::from(block as u32);
        for &index in self.changes.keys() {
            let (member, blocks) = (
                &self.opera.members[index],
                &self.opera.entries[index].blocks,
            );
            if member.is_mended || is_launcher && !is_in_root(&member.path, LAUNCHER.1) {
                continue;
            }
            let Some((base, avatar)) = bases.iter().find_map(|&base| {
                let mut avatars = blocks.avatars.iter();
                Some((
                    base,
                    avatars.position(|&first| first == wrap(base + old[0]))?,
                ))
            }) else {
                continue;
            };
            let length = match self.length(index) {
                length if length == member.length() => old[1],
                length if is_launcher && old[1] != member.length() => length.div_ceil(BLOCK),
                length => length,
            };
            let block = wrap(self.blocks(index).avatars[avatar].wrapping_sub(base));
            if [block, length] != old {
                Big.put(&mut self.edits, place + TAG_BLOCK, block)?;
                Big.put(&mut self.edits, place + TAG_LENGTH, length)?;
                self.mended.note(TAGS);
            }
        }
        Ok(())
    }

    /// Copies the runs of changed files afresh, into every copy of `Catapult`.
    pub fn mend_catapult(&mut self) -> Result<()> {
        let Some(catapult) = self.opera.find(CATAPULT) else {
            return Ok(());
        };
        let starts = self.starts(catapult);
        let runs = match self.runs(&starts, self.length(catapult)) {
            Err(Error::Damaged { .. }) | Ok(None) => {
                self.mended.warn(format!(
                    "the file {CATAPULT} holds more copies of what the game loads first, and its \
                     index cannot be read; if a scan finds the old data there, patch that too"
                ));
                return Ok(());
            }
            runs => runs?.unwrap_or_default(),
        };
        let mut files = HashMap::<_, Vec<_>>::new();
        for (index, entry) in self.opera.entries.iter().enumerate() {
            files.entry(entry.id).or_default().push(index);
        }
        files.retain(|_, files| files.iter().any(|index| self.changes.contains_key(index)));
        for run in runs {
            let index = match files.get(&run.id).map(Vec::as_slice) {
                None => continue,
                Some(&[index]) => index,
                Some(_) => {
                    let message = format!(
                        "{CATAPULT} holds a copy of one of several files that have the ID {}",
                        run.id
                    );
                    return Err(refusal(message, "build the disc again without that file"));
                }
            };
            let (stored, old_start) = (
                &self.changes[&index].stored,
                self.opera.members[index].range.start,
            );
            for place in starts.iter().map(|start| start + run.to) {
                self.edits.fill(place..place + run.length, 0);
                let part = run.from..run.from + run.length;
                self.edits.put_edited(place, old_start, stored, part);
            }
            self.mended.note(CATAPULT);
        }
        Ok(())
    }

    /// The runs in the `Catapult` of `length` bytes that has copies at `starts`. `None` if its index
    /// loops, or claims more than there is.
    fn runs(&self, starts: &[u64], length: u64) -> Result<Option<Vec<Run>>> {
        let is_shared = |&start: &u64| self.claimed.is_shared(start..start + length);
        let Some(start) = starts.first().filter(|_| !starts.iter().any(is_shared)) else {
            return Ok(None);
        };
        let (mut runs, mut seen, mut next, mut total) = (Vec::new(), HashSet::new(), 0, 0);
        while next != NO_BLOCK {
            let first = start + next * BLOCK;
            let page = self.read_block(first)?;
            let is_page =
                next * BLOCK < length && page.bytes(first + PAGE_MAGIC.0, 4)? == PAGE_MAGIC.1;
            if !is_page || !seen.insert(next) {
                return Ok(None);
            }
            for place in (1..=page.word(first + RUN_COUNT)?).map(|i| first + RUN_BYTES * i) {
                let bytes = |field| page.word(place + field).map(|blocks| blocks * BLOCK);
                let run = Run {
                    id: page.word(place)?,
                    from: bytes(4)?,
                    length: bytes(8)?,
                    to: bytes(12)?,
                };
                total += run.length;
                if total.max(run.to + run.length) > length.next_multiple_of(BLOCK) {
                    return Ok(None);
                }
                runs.extend(Some(run).filter(|run| run.length > 0));
            }
            next = page.word(first + NEXT_PAGE)?;
        }
        Ok(Some(runs))
    }
}
