//! Reading a disc's directories. A fault costs only the rest of the directory that has it.

use std::collections::{HashSet, VecDeque};

use super::{BLOCK, Blocks, CATAPULT, Entry, LABEL, Opera, TAGS, is_in_root};
use crate::base::{Error, ReadAt, Result, Warning};
use crate::containers::container::{Member, Packing};
use crate::containers::paths::{Path, Paths};
use crate::containers::table::Order::Big;
use crate::containers::table::{Table, damaged, fault_of, until_zero};

/// The label's fields for the root directory: its count of blocks, and its list of avatars.
const ROOT_COUNT: u64 = 0x58;
const ROOT_AVATARS: u64 = 0x60;
const MOST_ROOT_AVATARS: u64 = 8;

/// The fields of a directory's block.
const NEXT_BLOCK: u64 = 0;
const ENTRIES_END: u64 = 12;
const ENTRIES_START: u64 = 16;
pub const NO_BLOCK: u64 = u32::MAX as u64;

/// The fields of an entry. Its list of avatars starts with their count less one.
const ID: u64 = 4;
pub const LENGTH: u64 = 16;
pub const COUNT: u64 = 20;
pub const NAME: u64 = 32;
pub const AVATARS: u64 = 64;
const IS_DIRECTORY: u64 = 1;
const IS_LAST_IN_BLOCK: u64 = 0x4000_0000;
const IS_LAST: u64 = 0x8000_0000;

const OVERRUN: &str = "an entry runs out of its block";

struct Walk<'d> {
    data: &'d dyn ReadAt,
    opera: Opera,
    /// The directories yet to be read, by index.
    waiting: VecDeque<(usize, Path)>,
    /// The places of the blocks that have been read.
    seen: HashSet<u64>,
    paths: Paths,
    fault: Option<&'static str>,
}

/// Reads the file system whose label is at `origin`.
pub fn read(data: &dyn ReadAt, origin: u64) -> Result<Opera> {
    let label = Table::read(data, origin..origin + BLOCK, Big)?;
    let root = Blocks {
        avatars: avatars(&label, origin + ROOT_AVATARS, MOST_ROOT_AVATARS)?,
        count: label.word(origin + ROOT_COUNT)?,
    };
    let mut walk = Walk {
        data,
        opera: Opera {
            origin,
            directories: vec![root],
            ..Opera::default()
        },
        waiting: [(0, Path::new())].into(),
        seen: HashSet::new(),
        paths: Paths::default(),
        fault: None,
    };
    while let Some((directory, folder)) = walk.waiting.pop_front() {
        if let Err(error) = walk.read_directory(directory, &folder) {
            let fault = match error {
                Error::Limit(_) => "it is larger than that of any disc",
                error => fault_of(error)?,
            };
            walk.fault.get_or_insert(fault);
        }
    }
    walk.opera.warnings.extend(walk.fault.map(|fault| {
        Warning::Caveat(format!(
            "the disc's file table is damaged, so some files and their copies are unknown: {fault}"
        ))
    }));
    Ok(walk.opera)
}

/// The list of avatars at `place`, but no more than `most` of them.
fn avatars(table: &Table, place: u64, most: u64) -> Result<Vec<u64>> {
    let count = most.min(table.word(place)? + 1);
    (1..=count).map(|i| table.word(place + 4 * i)).collect()
}

impl Walk<'_> {
    fn read_directory(&mut self, directory: usize, folder: &Path) -> Result<()> {
        let avatars = self.opera.directories[directory].avatars.iter();
        let mut starts = avatars.map(|&first| self.opera.place(first));
        let start = starts.find(|start| start + BLOCK <= self.data.length());
        let outside = || damaged(0, "a directory lies outside the image, which may be cut");
        let (start, mut next) = (start.ok_or_else(outside)?, 0);
        while next != NO_BLOCK {
            let place = start + next * BLOCK;
            if !self.seen.insert(place) {
                return Err(damaged(place, "a directory leads back to another"));
            }
            if place + BLOCK > self.data.length() {
                return Err(outside());
            }
            self.paths.spend(BLOCK as usize)?;
            let block = Table::read(self.data, place..place + BLOCK, Big)?;
            next = self.read_block(&block, directory, start, folder)?;
        }
        Ok(())
    }

    /// Takes the entries of a block of the directory at `start`, and returns its next block's number.
    fn read_block(
        &mut self,
        block: &Table,
        directory: usize,
        start: u64,
        folder: &Path,
    ) -> Result<u64> {
        let first = block.range().start;
        let mut place = first + block.word(first + ENTRIES_START)?;
        let end = first + block.word(first + ENTRIES_END)?;
        if place > end || end > first + BLOCK {
            return Err(damaged(first, OVERRUN));
        }
        while place < end {
            let avatars = avatars(block, place + AVATARS, BLOCK);
            let avatars = avatars.or(Err(damaged(place, OVERRUN)))?;
            let next = place + AVATARS + 4 + 4 * avatars.len() as u64;
            if next > end {
                return Err(damaged(place, OVERRUN));
            }
            self.paths.spend(32 * avatars.len())?;
            let name = until_zero(block.bytes(place + NAME, AVATARS - NAME)?);
            let path = self.paths.join(folder, name)?;
            let (flags, length) = (block.word(place)?, block.word(place + LENGTH)?);
            let count = block.word(place + COUNT)?.max(length.div_ceil(BLOCK));
            let blocks = Blocks { avatars, count };
            if flags & IS_DIRECTORY == 0 {
                let entry = Entry {
                    directory,
                    offset: place - start,
                    place,
                    id: block.word(place + ID)?,
                    blocks,
                };
                self.add_file(path, length, entry);
            } else if count > 0 || blocks.avatars[0] > 0 {
                // An empty directory may have no blocks, and then block 0 as its avatar.
                self.waiting.push_back((self.opera.directories.len(), path));
                self.opera.directories.push(blocks);
            }
            if flags & IS_LAST != 0 {
                return Ok(NO_BLOCK);
            }
            if flags & IS_LAST_IN_BLOCK != 0 {
                break;
            }
            place = next;
        }
        block.word(first + NEXT_BLOCK)
    }

    /// Lists a file with those of its copies that are whole, if there are any.
    fn add_file(&mut self, path: Path, length: u64, entry: Entry) {
        let extents = self.opera.extents(&entry.blocks);
        let mut starts: Vec<_> = extents.iter().map(|extent| extent.start).collect();
        if length == 0 {
            starts = vec![0];
        }
        while (starts.pop_if(|start| *start + length > self.data.length())).is_some() {
            let fault = "a file lies outside the image, which may be cut";
            self.fault.get_or_insert(fault);
        }
        let Some((&start, copies)) = starts.split_first() else {
            return;
        };
        let mut member = Member::new(path, start..start + length);
        member.copies = copies.into();
        if [LABEL, TAGS, CATAPULT]
            .iter()
            .any(|name| is_in_root(&member.path, name))
        {
            (member.packing, member.is_mended) = (Packing::Plain, true);
        }
        self.opera.members.push(member);
        self.opera.entries.push(entry);
    }
}
