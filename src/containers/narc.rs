//! NARC, the archive of DS games: a file table, a name table and the data, each in a block.

use std::ops::Range;

use super::container::{Changes, Container, Member};
use super::layout::{Layout, Slot, end_of, member_range};
use super::nitro::read_names;
use super::paths::numbered;
use super::table::Order::Little;
use super::table::{Table, damaged};
use crate::base::{ReadAt, Result};
use crate::images::{Edits, Mended};

/// The second is a slip of some versions of `ndspy`.
const MAGICS: [&[u8]; 2] = [b"NARC\xfe\xff", b"NARC\xff\xfe"];
const WHOLE_LENGTH: u64 = 8;
const HEADER_LENGTH: u64 = 12;
/// A block starts with four letters and its length.
const BLOCK_HEAD: u64 = 8;
const ENTRY_BYTES: u64 = 8;
const ALIGN: u64 = 4;

#[derive(Debug)]
struct Narc {
    members: Vec<Member>,
    first_entry: u64,
    /// The contents of the last block.
    data: Range<u64>,
}

pub fn open(data: &dyn ReadAt, head: &[u8]) -> Result<Option<Box<dyn Container>>> {
    if !MAGICS.iter().any(|magic| head.starts_with(magic)) {
        return Ok(None);
    }
    let files = block(
        data,
        Table::head(head, Little).half(HEADER_LENGTH)?,
        b"BTAF",
    )?;
    let names = block(data, files.end, b"BTNF")?;
    let contents = block(data, names.end, b"GMIF")?;

    let table = Table::read(data, files.clone(), Little)?;
    let mut paths = vec![None; table.half(files.start)? as usize];
    read_names(&Table::read(data, names, Little)?, &mut paths)?;
    let (first_entry, origin) = (files.start + 4, contents.start);
    let mut members = Vec::new();
    for (index, path) in (0..).zip(paths) {
        let entry = first_entry + ENTRY_BYTES * index;
        let range = origin + table.word(entry)?..origin + table.word(entry + 4)?;
        let range = member_range(entry, range, &(origin..data.length()))?;
        let path = path.unwrap_or_else(|| vec![numbered(index)]);
        members.push(Member::new(path, range));
    }
    let data = origin..contents.end.min(data.length()).max(end_of(&members));
    Ok(Some(Box::new(Narc {
        members,
        first_entry,
        data,
    })))
}

/// Where the contents lie of the block at `start`, which must have this `name`.
fn block(data: &dyn ReadAt, start: u64, name: &[u8]) -> Result<Range<u64>> {
    let head = Table::read(data, start..start + BLOCK_HEAD, Little)?;
    if head.bytes(start, 4)? != name {
        return Err(damaged(start, "a block of the NARC is missing"));
    }
    Ok(start + BLOCK_HEAD..start + head.word(start + 4)?.max(BLOCK_HEAD))
}

impl Container for Narc {
    fn name(&self) -> &'static str {
        "narc"
    }

    fn members(&self) -> &[Member] {
        &self.members
    }

    fn rebuild(&self, old: &dyn ReadAt, changes: &Changes, mended: &mut Mended) -> Result<Edits> {
        let ranges = self.members.iter().map(|member| member.range.clone());
        let ranges = ranges.chain(Some(self.data.end..old.length()));
        let slots: Vec<_> = ranges.map(|range| Slot::new(range, ALIGN)).collect();
        let mut layout = Layout::new(old.length(), &slots, changes, 0xff);

        let origin = self.data.start;
        for (index, range) in layout.altered(&self.members) {
            let entry = self.first_entry + ENTRY_BYTES * index as u64;
            Little.put(&mut layout.edits, entry, range.start - origin)?;
            Little.put(&mut layout.edits, entry + 4, range.end - origin)?;
            mended.note("the NARC's table");
        }
        let end = layout.ranges[self.members.len()].start;
        if end != self.data.end {
            Little.put(&mut layout.edits, origin - 4, BLOCK_HEAD + end - origin)?;
            Little.put(&mut layout.edits, WHOLE_LENGTH, end)?;
        }
        Ok(layout.edits)
    }
}
