//! The tree by position, for `scan` and `patch`: which member each byte of the image is stored in.

use std::ops::Range;
use std::sync::Arc;

use super::{Game, Node, Open};
use crate::base::{Result, Warning};

/// A run of the image's data that no table divides.
#[derive(Clone, Debug)]
pub struct Region {
    /// The member whose bytes these are. For bytes between members, it is their container.
    pub node: Arc<Node>,
    pub range: Range<u64>,
}

impl Region {
    /// All the data of `node`.
    pub fn of(node: &Arc<Node>) -> Self {
        let (node, range) = (node.clone(), node.data.range.clone());
        Self { node, range }
    }

    /// The one of `regions`, which are in order, that holds `place`.
    pub fn holding(regions: &[Self], place: u64) -> Option<&Self> {
        regions.get(regions.partition_point(|region| region.range.end <= place))
    }

    /// Whether it is all of a member, and not a gap or a game with no table.
    pub fn is_member(&self) -> bool {
        self.node.parent.is_some() && self.node.table.is_none()
    }

    /// The path of the member or archive that it lies in.
    pub fn file(&self) -> Option<String> {
        Some(self.node.path.clone()).filter(|path| !path.is_empty())
    }

    /// The same place as `place` in each other copy of the member.
    pub fn copies_of(&self, place: u64) -> Vec<u64> {
        let (mut places, mut node) = (Vec::new(), &*self.node);
        while let (Some((parent, _)), Some(entry)) = (&node.parent, node.entry()) {
            let starts = entry.copies.iter().chain([&entry.range.start]);
            let within = parent.data.range.start + (place - node.data.range.start);
            places.extend(starts.map(|start| start + within));
            node = parent;
        }
        places.retain(|&copy| copy != place);
        places.sort_unstable();
        places
    }
}

impl Game<'_> {
    /// What the user calls `place` in the data of `node`: an offset in their file, or else in the
    /// unpacked member.
    pub fn offset_of(&self, node: &Node, place: u64) -> Result<u64> {
        if node.data.is_in_image() {
            self.image.offset_of(place)
        } else {
            Ok(place - node.data.range.start)
        }
    }

    /// All the data of `node`, which is open as stored, in order. Adds what is wrong to `warnings`.
    pub fn regions(&self, node: &Arc<Node>, warnings: &mut Vec<Warning>) -> Result<Vec<Region>> {
        warnings.extend(node.warnings());
        let (mut regions, base) = (Vec::new(), node.data.range.start);
        for (range, index) in layout(node) {
            match index {
                Some(index) => {
                    let member = self.copy_of_member(node, index, range.start, Open::AsStored)?;
                    regions.extend(self.regions(&member, warnings)?);
                }
                None => regions.push(Region {
                    node: node.clone(),
                    range: base + range.start..base + range.end,
                }),
            }
        }
        Ok(regions)
    }
}

/// The data of `node` in order: each copy of each member with its index, and the gaps with none.
/// Of members that share bytes, only the first is given.
fn layout(node: &Node) -> Vec<(Range<u64>, Option<usize>)> {
    let mut copies = Vec::new();
    for (index, member) in node.members().iter().enumerate() {
        let length = member.range.end - member.range.start;
        let starts = member.copies.iter().chain([&member.range.start]);
        copies.extend(starts.map(|&start| (start, index, start + length)));
    }
    copies.sort_unstable();
    let (mut layout, mut reached, length) = (Vec::new(), 0, node.data.length());
    for (start, index, end) in copies {
        if reached <= start && start < end && end <= length {
            layout.extend([(reached..start, None), (start..end, Some(index))]);
            reached = end;
        }
    }
    layout.push((reached..length, None));
    layout.retain(|(range, _)| !range.is_empty());
    layout
}
