//! RARC, an archive of the GameCube and the Wii. Its data is in three parts, of which the game loads
//! the first into main memory and the second into audio memory, each by its length.

use std::collections::HashSet;

use super::container::{Changes, Container, Member};
use super::layout::{Layout, Slot, end_of, member_range};
use super::paths::{Path, Paths};
use super::table::Order::Big;
use super::table::{Table, damaged};
use crate::base::{ReadAt, Result};
use crate::images::{Edits, Mended};

/// The header's offsets count from its end.
const HEADER_BYTES: u64 = 32;
const MAGIC: &[u8] = b"RARC";
const WHOLE_LENGTH: u64 = 4;
const DATA_OFFSET: u64 = 12;
const DATA_LENGTH: u64 = 16;
const MAIN_LENGTH: u64 = 20;
const AUDIO_LENGTH: u64 = 24;
const DIRECTORIES: u64 = 36;
const ENTRIES: u64 = 44;
const NAMES: u64 = 52;

const FIRST_DIRECTORY: u64 = 64;
const DIRECTORY_BYTES: u64 = 16;
const ENTRY_BYTES: u64 = 20;
/// The fields of an entry. The flags are the top byte of the name's offset.
const FLAGS: u64 = 4;
const OFFSET: u64 = 8;
const LENGTH: u64 = 12;
const IS_DIRECTORY: u64 = 2;
const IN_MAIN: u64 = 0x10;
const IN_AUDIO: u64 = 0x20;
const ALIGN: u64 = 32;

#[derive(Debug)]
struct Rarc {
    members: Vec<Member>,
    /// The place of each member's entry, and the part that its flags name.
    entries: Vec<(u64, usize)>,
    /// Where the data starts, and where each of its parts ends.
    bounds: [u64; 4],
}

pub fn open(data: &dyn ReadAt, head: &[u8]) -> Result<Option<Box<dyn Container>>> {
    if !head.starts_with(MAGIC) || head.get(8..12) != Some(&[0, 0, 0, HEADER_BYTES as u8]) {
        return Ok(None);
    }
    let origin = HEADER_BYTES + Table::head(head, Big).word(DATA_OFFSET)?;
    let table = Table::read(data, 0..origin, Big)?;
    if origin > data.length() {
        return Err(damaged(DATA_OFFSET, "the archive ends before its data"));
    }
    let main_end = origin + table.word(MAIN_LENGTH)?;
    let audio_end = main_end + table.word(AUDIO_LENGTH)?;
    let end = audio_end.max(origin + table.word(DATA_LENGTH)?);
    let mut rarc = Rarc {
        members: Vec::new(),
        entries: Vec::new(),
        bounds: [origin, main_end, audio_end, end].map(|bound| bound.min(data.length())),
    };
    for (entry, path) in files(&table)? {
        let part = match table.byte(entry + FLAGS)? {
            flags if flags & IN_MAIN != 0 => 0,
            flags if flags & IN_AUDIO != 0 => 1,
            _ => 2,
        };
        let (start, length) = (
            origin + table.word(entry + OFFSET)?,
            table.word(entry + LENGTH)?,
        );
        // An empty member that gains data must have it in its own part.
        let within = match length {
            0 => rarc.bounds[part]..rarc.bounds[part + 1],
            _ => origin..data.length(),
        };
        let range = member_range(entry, start..start + length, &within)?;
        rarc.members.push(Member::new(path, range));
        rarc.entries.push((entry, part));
    }
    rarc.bounds[3] = rarc.bounds[3].max(end_of(&rarc.members));
    Ok(Some(Box::new(rarc)))
}

/// The place and the path of each file's entry, in the table's order.
fn files(table: &Table) -> Result<Vec<(u64, Path)>> {
    let start_of = |field| table.word(field).map(|offset| HEADER_BYTES + offset);
    let (directories, entries) = (start_of(DIRECTORIES)?, start_of(ENTRIES)?);
    let names = start_of(NAMES)?;
    let (mut files, mut paths, mut seen) = (Vec::new(), Paths::default(), HashSet::new());
    let mut waiting = vec![(0, Path::new())];
    while let Some((index, folder)) = waiting.pop() {
        let directory = directories + DIRECTORY_BYTES * index;
        let first = table.word(directory + 12)?;
        for index in first..first + table.half(directory + 10)? {
            let entry = entries + ENTRY_BYTES * index;
            if directory < FIRST_DIRECTORY || directory >= entries || entry + ENTRY_BYTES > names {
                return Err(damaged(
                    directory,
                    "the directories, entries and names overlap",
                ));
            }
            if !seen.insert(entry) {
                return Err(damaged(entry, "a directory leads back to another"));
            }
            let name = table.name(names + (table.word(entry + FLAGS)? & 0xff_ffff))?;
            if table.byte(entry + FLAGS)? & IS_DIRECTORY == 0 {
                files.push((entry, paths.join(&folder, name)?));
            } else if !matches!(name, b"." | b"..") {
                waiting.push((table.word(entry + OFFSET)?, paths.join(&folder, name)?));
            }
        }
    }
    files.sort_unstable_by_key(|&(entry, _)| entry);
    Ok(files)
}

impl Container for Rarc {
    fn name(&self) -> &'static str {
        "rarc"
    }

    fn members(&self) -> &[Member] {
        &self.members
    }

    fn rebuild(&self, old: &dyn ReadAt, changes: &Changes, mended: &mut Mended) -> Result<Edits> {
        let [origin, old_main, old_audio, old_end] = self.bounds;
        let members = self.members.iter().zip(&self.entries);
        let members = members.map(|(member, &(_, part))| (member.range.clone(), part));
        let ends = [
            old_main..old_main,
            old_audio..old_audio,
            old_end..old.length(),
        ];
        let slot = |(range, rank)| Slot {
            rank,
            ..Slot::new(range, ALIGN)
        };
        let slots: Vec<_> = members.chain(ends.into_iter().zip(0..)).map(slot).collect();
        let mut layout = Layout::new(old.length(), &slots, changes, 0);

        for (index, range) in layout.altered(&self.members) {
            let entry = self.entries[index].0;
            Big.put(&mut layout.edits, entry + OFFSET, range.start - origin)?;
            Big.put(&mut layout.edits, entry + LENGTH, range.end - range.start)?;
            mended.note("the RARC's table");
        }
        let [main, audio, end] = [0, 1, 2].map(|i| layout.ranges[self.members.len() + i].start);
        if [origin, main, audio, end] != self.bounds {
            Big.put(&mut layout.edits, WHOLE_LENGTH, end)?;
            Big.put(&mut layout.edits, DATA_LENGTH, end - origin)?;
            Big.put(&mut layout.edits, MAIN_LENGTH, main - origin)?;
            Big.put(&mut layout.edits, AUDIO_LENGTH, audio - main)?;
        }
        Ok(layout.edits)
    }
}
