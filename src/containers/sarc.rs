//! SARC, the archive of the 3DS, the Wii U and the Switch, in either byte order.

use std::ops::Range;

use super::container::{Changes, Container, Member};
use super::layout::{Layout, Slot, end_of, member_range};
use super::paths::{Paths, numbered};
use super::table::{Order, Table, damaged};
use crate::base::{ReadAt, Result};
use crate::images::{Edits, Mended};

const WHOLE_LENGTH: u64 = 8;
const DATA_OFFSET: u64 = 12;
const FILE_TABLE: u64 = 20;
const COUNT: u64 = 26;
const FIRST_ENTRY: u64 = 32;
const ENTRY_BYTES: u64 = 16;
/// The fields of an entry.
const NAME: u64 = 4;
const START: u64 = 8;
const END: u64 = 12;

/// Most members need the first alignment, and textures and shaders up to the second.
const LEAST_ALIGN: u64 = 4;
const MOST_ALIGN: u64 = 0x2000;

#[derive(Debug)]
struct Sarc {
    members: Vec<Member>,
    order: Order,
    data: Range<u64>,
}

pub fn open(data: &dyn ReadAt, head: &[u8]) -> Result<Option<Box<dyn Container>>> {
    let order = match head.strip_prefix(b"SARC") {
        Some([0, 20, 0xfe, 0xff, ..]) => Order::Big,
        Some([20, 0, 0xff, 0xfe, ..]) => Order::Little,
        _ => return Ok(None),
    };
    let origin = Table::head(head, order).word(DATA_OFFSET)?;
    let table = Table::read(data, 0..origin, order)?;
    if origin > data.length() {
        return Err(damaged(DATA_OFFSET, "the archive ends before its data"));
    }
    let count = table.half(COUNT)?;
    let name_table = FIRST_ENTRY + ENTRY_BYTES * count;
    for (place, name) in [(FILE_TABLE, b"SFAT"), (name_table, b"SFNT")] {
        if table.bytes(place, 4)? != name {
            return Err(damaged(place, "a block of the SARC is missing"));
        }
    }
    let (mut members, mut paths) = (Vec::new(), Paths::default());
    for index in 0..count {
        let entry = FIRST_ENTRY + ENTRY_BYTES * index;
        let path = match table.word(entry + NAME)? {
            0 => vec![numbered(index)],
            word => {
                let name = table.name(name_table + 8 + 4 * (word & 0xff_ffff))?;
                paths.make(name.split(|&byte| byte == b'/'))?
            }
        };
        let range = origin + table.word(entry + START)?..origin + table.word(entry + END)?;
        let range = member_range(entry, range, &(origin..data.length()))?;
        members.push(Member::new(path, range));
    }
    let end = table.word(WHOLE_LENGTH)?.min(data.length());
    let data = origin..end.max(end_of(&members));
    Ok(Some(Box::new(Sarc {
        members,
        order,
        data,
    })))
}

/// A member's alignment is not stored, so it keeps the greatest that it may have needed.
fn slot(member: &Member) -> Slot {
    let align = 1 << (member.range.start | MOST_ALIGN).trailing_zeros();
    let least = if member.range.is_empty() {
        LEAST_ALIGN
    } else {
        1
    };
    Slot::new(member.range.clone(), least.max(align))
}

impl Container for Sarc {
    fn name(&self) -> &'static str {
        "sarc"
    }

    fn members(&self) -> &[Member] {
        &self.members
    }

    fn rebuild(&self, old: &dyn ReadAt, changes: &Changes, mended: &mut Mended) -> Result<Edits> {
        let mut slots: Vec<_> = self.members.iter().map(slot).collect();
        slots.push(Slot::new(self.data.end..old.length(), 1));
        let mut layout = Layout::new(old.length(), &slots, changes, 0);

        let (order, origin) = (self.order, self.data.start);
        for (index, range) in layout.altered(&self.members) {
            let entry = FIRST_ENTRY + ENTRY_BYTES * index as u64;
            order.put(&mut layout.edits, entry + START, range.start - origin)?;
            order.put(&mut layout.edits, entry + END, range.end - origin)?;
            mended.note("the SARC's table");
        }
        let (members, rest) = layout.ranges.split_at(self.members.len());
        let mut end = rest[0].start;
        // No padding follows the last member, even if that has shrunk.
        if end_of(&self.members) == old.length() {
            end = members.iter().fold(origin, |end, range| range.end.max(end));
            layout.edits.set_length(end);
        }
        if end != self.data.end {
            order.put(&mut layout.edits, WHOLE_LENGTH, end)?;
        }
        Ok(layout.edits)
    }
}
