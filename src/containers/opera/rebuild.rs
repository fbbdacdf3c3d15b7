//! Writing changed files to a disc. One that outgrows its blocks gets new ones at the disc's end,
//! since blocks that no file claims may be in use all the same.

use std::collections::BTreeMap;

use super::directories::{AVATARS, COUNT, LENGTH, NAME};
use super::{BLOCK, Blocks, LABEL, MAGIC, Opera, TAGS, is_in_root};
use crate::base::{Error, ReadAt, Result};
use crate::containers::container::{Changes, refusal};
use crate::containers::extents::Extents;
use crate::containers::table::Order::Big;
use crate::containers::table::Table;
use crate::images::{Edits, Mended};

/// The label's field for the volume's count of blocks.
const VOLUME_COUNT: u64 = 0x50;
const MOST_BLOCKS: u64 = 330_000;

pub struct Rebuild<'r> {
    pub opera: &'r Opera,
    pub old: &'r dyn ReadAt,
    pub changes: &'r Changes,
    pub mended: &'r mut Mended,
    pub edits: Edits,
    /// The blocks that files and directories claim.
    pub claimed: Extents,
    /// The new blocks of each file that has moved, by its index.
    moved: BTreeMap<usize, Blocks>,
    /// The first block past the disc's end.
    end: u64,
}

impl<'r> Rebuild<'r> {
    pub fn new(
        opera: &'r Opera,
        old: &'r dyn ReadAt,
        changes: &'r Changes,
        mended: &'r mut Mended,
    ) -> Result<Self> {
        let files = opera.entries.iter().map(|entry| &entry.blocks);
        // The label is in use even if no entry lists it.
        let is_listed = |index: usize| opera.entries[index].blocks.avatars.contains(&0);
        let unlisted_label = Blocks {
            avatars: vec![0],
            count: u64::from(!opera.find(LABEL).is_some_and(is_listed)),
        };
        let all = files.chain(&opera.directories).chain([&unlisted_label]);
        let label = Table::read(old, opera.origin..opera.place(1), Big)?;
        let in_image = (old.length() - opera.origin).div_ceil(BLOCK);
        Ok(Self {
            opera,
            old,
            changes,
            mended,
            edits: Edits::new(old.length()),
            claimed: Extents::new(all.flat_map(|blocks| opera.extents(blocks))),
            moved: BTreeMap::new(),
            end: label.word(opera.origin + VOLUME_COUNT)?.max(in_image),
        })
    }

    /// Where member `index` lies now.
    pub fn blocks(&self, index: usize) -> &Blocks {
        let old = &self.opera.entries[index].blocks;
        self.moved.get(&index).unwrap_or(old)
    }

    /// The length that member `index` has now.
    pub fn length(&self, index: usize) -> u64 {
        let (old, change) = (self.opera.members[index].length(), self.changes.get(&index));
        change.map_or(old, |change| change.stored.length())
    }

    /// Where each whole copy of member `index` starts now.
    pub fn starts(&self, index: usize) -> Vec<u64> {
        let extents = self.opera.extents(self.blocks(index));
        let starts = extents.iter().map(|extent| extent.start);
        let is_whole = |start: &u64| start + self.length(index) <= self.edits.length();
        starts.filter(is_whole).collect()
    }

    /// The block at `place` as it is now.
    pub fn read_block(&self, place: u64) -> Result<Table> {
        Table::read(&self.edits.over(self.old), place..place + BLOCK, Big)
    }

    /// Writes every copy of each changed file, and its entry.
    pub fn write_files(&mut self) -> Result<()> {
        for (&index, change) in self.changes {
            let (member, length) = (&self.opera.members[index], change.stored.length());
            let stays = self.fits(index);
            if !stays {
                self.append(index)?;
            }
            for start in self.starts(index) {
                let old_end = self.edits.length().min(start + member.length());
                if stays {
                    self.edits.fill(start + length..old_end, 0);
                }
                change.put(&mut self.edits, start, member.range.start);
            }
            if !stays || length != member.length() {
                self.write_entry(index)?;
            }
        }
        Ok(())
    }

    /// Whether the new form of member `index` fits in blocks that are its own.
    fn fits(&self, index: usize) -> bool {
        let (blocks, length) = (&self.opera.entries[index].blocks, self.length(index));
        let old_length = self.opera.members[index].length();
        // A damaged table may have lost the entry of a file that lies in the spare blocks.
        let room = match self.opera.warnings[..] {
            [] => blocks.count * BLOCK,
            _ => old_length.next_multiple_of(BLOCK),
        };
        let mut extents = self.opera.extents(blocks).into_iter();
        length <= room
            && extents.all(|extent| {
                let is_in_image =
                    length <= old_length || extent.start + length <= self.old.length();
                is_in_image && !self.claimed.is_shared(extent)
            })
    }

    /// Gives each avatar of member `index` new blocks, which are blank.
    fn append(&mut self, index: usize) -> Result<()> {
        let member = &self.opera.members[index];
        let path = member.path.join(&b'/');
        let path = String::from_utf8_lossy(&path);
        let cannot_move = |cause| {
            let message = format!("{path} needs new blocks on the disc, but {cause}");
            Err(refusal(
                message,
                "keep the file within the blocks that it has",
            ))
        };
        if !self.opera.warnings.is_empty() {
            return cannot_move("the disc is cut or its file table is damaged");
        }
        if [LABEL, TAGS]
            .iter()
            .any(|name| is_in_root(&member.path, name))
        {
            return cannot_move("the console looks for it where it is");
        }
        let count = self.length(index).div_ceil(BLOCK).max(1);
        let copies = self.blocks(index).avatars.len() as u64;
        let avatars = (0..copies).map(|copy| self.end + copy * count).collect();
        self.end += copies * count;
        if self.end > MOST_BLOCKS {
            return cannot_move("a disc holds no more than 330,000");
        }
        let end = self.opera.place(self.end);
        self.edits.fill(self.edits.length()..end, 0);
        self.moved.insert(index, Blocks { avatars, count });
        Ok(())
    }

    /// Brings the entry of member `index` up to date in every avatar of its directory.
    fn write_entry(&mut self, index: usize) -> Result<()> {
        let (entry, length) = (&self.opera.entries[index], self.length(index));
        // Its name, and its count of avatars.
        let identity = |place| self.old.read(place + NAME..place + AVATARS + 4);
        for extent in self.opera.extents(&self.opera.directories[entry.directory]) {
            let place = extent.start + entry.offset;
            if identity(place)? != identity(entry.place)? {
                return Err(differing_copies("a directory"));
            }
            Big.put(&mut self.edits, place + LENGTH, length)?;
            if let Some(blocks) = self.moved.get(&index) {
                Big.put(&mut self.edits, place + COUNT, blocks.count)?;
                for (i, &first) in (1..).zip(&blocks.avatars) {
                    Big.put(&mut self.edits, place + AVATARS + 4 * i, first)?;
                }
            }
        }
        self.mended.note("the disc's directories");
        Ok(())
    }

    /// Raises the volume's count of blocks in every copy of the label, if the disc has grown.
    pub fn mend_labels(&mut self) -> Result<()> {
        if self.moved.is_empty() {
            return Ok(());
        }
        let listed = self.opera.find(LABEL).map(|index| self.starts(index));
        for start in listed.into_iter().flatten().chain([self.opera.origin]) {
            if self.old.read(start..start + MAGIC.len() as u64)? != MAGIC {
                return Err(differing_copies("the label"));
            }
            Big.put(&mut self.edits, start + VOLUME_COUNT, self.end)?;
        }
        self.mended.note("the disc's label");
        Ok(())
    }
}

fn differing_copies(what: &str) -> Error {
    refusal(
        format!("a copy of {what} on the disc is missing or damaged, so it cannot be mended"),
        "use a whole, sound image, or keep each file's length",
    )
}
