//! U8, the archive of the Wii: a list of nodes, in which a directory's contents come right after it.

use super::container::{Changes, Container, Member};
use super::layout::{Layout, Slot, end_of, member_range};
use super::paths::{Path, Paths};
use super::table::Order::Big;
use super::table::{Table, damaged};
use crate::base::{ReadAt, Result};
use crate::images::{Edits, Mended};

const MAGIC: &[u8] = b"\x55\xaa\x38\x2d";
const NODE_BYTES: u64 = 12;
/// The fields of a file's node. In a directory's, the second is the first node past its contents.
const OFFSET: u64 = 4;
const LENGTH: u64 = 8;
const ALIGN: u64 = 32;

#[derive(Debug)]
struct U8 {
    members: Vec<Member>,
    /// The place of each member's node.
    nodes: Vec<u64>,
}

pub fn open(data: &dyn ReadAt, head: &[u8]) -> Result<Option<Box<dyn Container>>> {
    if !head.starts_with(MAGIC) {
        return Ok(None);
    }
    let header = Table::head(head, Big);
    let root = header.word(4)?;
    let table = Table::read(data, root..root + header.word(8)?, Big)?;
    let count = table.word(root + LENGTH)?;
    let names = root + NODE_BYTES * count;
    let contents = table.range().end..data.length();

    let (mut members, mut nodes, mut paths) = (Vec::new(), Vec::new(), Paths::default());
    // The directories around a node, each with the index at which it ends.
    let mut around = Vec::<(Path, u64)>::new();
    for index in 1..count {
        while around.pop_if(|(_, end)| *end <= index).is_some() {}
        let folder = around.last().map_or(&[][..], |(path, _)| path);
        let node = root + NODE_BYTES * index;
        let name = table.name(names + (table.word(node)? & 0xff_ffff))?;
        let mut path = paths.join(folder, name)?;
        let (start, length) = (table.word(node + OFFSET)?, table.word(node + LENGTH)?);
        if table.byte(node)? == 0 {
            let range = member_range(node, start..start + length, &contents)?;
            members.push(Member::new(path, range));
            nodes.push(node);
        } else if (index + 1..=count).contains(&length) {
            path.pop_if(|name| name == b".");
            around.push((path, length));
        } else {
            return Err(damaged(node, "a directory ends outside the table"));
        }
    }
    Ok(Some(Box::new(U8 { members, nodes })))
}

impl Container for U8 {
    fn name(&self) -> &'static str {
        "u8"
    }

    fn members(&self) -> &[Member] {
        &self.members
    }

    fn rebuild(&self, old: &dyn ReadAt, changes: &Changes, mended: &mut Mended) -> Result<Edits> {
        let slot = |member: &Member| Slot::new(member.range.clone(), ALIGN);
        let mut slots: Vec<_> = self.members.iter().map(slot).collect();
        // The end is padded only if it was.
        let padded = end_of(&self.members).next_multiple_of(ALIGN);
        let align = if padded <= old.length() { ALIGN } else { 1 };
        slots.push(Slot::new(padded.min(old.length())..old.length(), align));
        let mut layout = Layout::new(old.length(), &slots, changes, 0);

        for (index, range) in layout.altered(&self.members) {
            let node = self.nodes[index];
            Big.put(&mut layout.edits, node + OFFSET, range.start)?;
            Big.put(&mut layout.edits, node + LENGTH, range.end - range.start)?;
            mended.note("the U8 archive's table");
        }
        Ok(layout.edits)
    }
}
