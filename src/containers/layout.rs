//! Laying an archive's data out again. It keeps its order, and a member moves up only as far as
//! those before it push it.

use std::ops::Range;

use super::container::{Changes, Member};
use super::table::damaged;
use crate::base::Result;
use crate::images::Edits;

/// The old place of a member, or of something else that must stay in order with the members. An
/// empty slot of the second sort marks a place, such as the end of the data.
#[derive(Clone, Debug)]
pub struct Slot {
    pub range: Range<u64>,
    /// It moves by multiples of this.
    pub align: u64,
    /// Of several empty slots at one place, those of a lower rank come first.
    pub rank: usize,
}

impl Slot {
    pub fn new(range: Range<u64>, align: u64) -> Self {
        let rank = 0;
        Self { range, align, rank }
    }

    /// The least multiple of the alignment that takes this slot's start to `end` or beyond.
    fn shift_past(&self, end: u64) -> u64 {
        let overlap = end.saturating_sub(self.range.start);
        overlap.next_multiple_of(self.align)
    }
}

/// The `range` that the entry at `entry` gives for a member, which must lie within `data`. An empty
/// member's offset means nothing, so it is only brought within `data`.
pub fn member_range(entry: u64, range: Range<u64>, data: &Range<u64>) -> Result<Range<u64>> {
    if range.start == range.end {
        let start = range.start.max(data.start).min(data.end);
        return Ok(start..start);
    }
    if range.is_empty() || range.start < data.start || range.end > data.end {
        let fault = "a member lies outside the archive's data, which may be cut";
        return Err(damaged(entry, fault));
    }
    Ok(range)
}

/// Where the data of the last of `members` ends.
pub fn end_of(members: &[Member]) -> u64 {
    let ends = members.iter().map(|member| member.range.end);
    ends.max().unwrap_or(0)
}

/// An archive with its data in place, and its table yet to be rewritten.
pub struct Layout {
    pub edits: Edits,
    /// The new range of each slot.
    pub ranges: Vec<Range<u64>>,
}

impl Layout {
    /// Makes `changes` to an archive of `old_length` bytes. Its `slots` begin with those of its
    /// members, in order, and one of them ends where the archive does.
    pub fn new(old_length: u64, slots: &[Slot], changes: &Changes, padding: u8) -> Self {
        let (ranges, gaps) = place(slots, changes);
        let mut edits = Edits::new(old_length);
        for (index, slot) in slots.iter().enumerate() {
            if changes.contains_key(&index) || ranges[index] != slot.range {
                edits.fill(slot.range.clone(), padding);
            }
        }
        for gap in gaps {
            edits.fill(gap, padding);
        }
        // This also puts back any shared data that was blanked above.
        for (index, (slot, range)) in slots.iter().zip(&ranges).enumerate() {
            match changes.get(&index) {
                Some(change) => change.put(&mut edits, range.start, slot.range.start),
                None => edits.put_old(range.start, slot.range.clone()),
            }
        }
        Self { edits, ranges }
    }

    /// The index and the new range of each of `members` whose entry must be rewritten.
    pub fn altered(&self, members: &[Member]) -> Vec<(usize, Range<u64>)> {
        let ranges = self.ranges.iter().take(members.len()).cloned().enumerate();
        ranges
            .filter(|(index, range)| *range != members[*index].range)
            .collect()
    }
}

/// The new range of each slot, and the gap before each that has moved.
fn place(slots: &[Slot], changes: &Changes) -> (Vec<Range<u64>>, Vec<Range<u64>>) {
    let (mut ranges, mut gaps) = (vec![0..0; slots.len()], Vec::new());
    let starts = slots.iter().map(|slot| slot.range.start);
    let mut end = starts.min().unwrap_or(0);
    for group in groups(slots) {
        // Slots that share data move as one, and each changed one gets its own copy behind them.
        let (changed, kept): (Vec<usize>, Vec<usize>) =
            group.iter().partition(|index| changes.contains_key(index));
        let units = Some(&kept[..]).into_iter().chain(changed.chunks(1));
        for unit in units.filter(|unit| !unit.is_empty()) {
            let mut first = slots[unit[0]].clone();
            first.align = (unit.iter()).fold(1, |align, &index| slots[index].align.max(align));
            let change = changes.get(&unit[0]);
            let old = first.range.start;
            let start = if first.range.is_empty() && (change.is_some() || end > old) {
                // An empty slot's old offset need not have been aligned.
                end.max(old).next_multiple_of(first.align)
            } else {
                old + first.shift_past(end)
            };
            if start != old {
                gaps.push(end..start);
            }
            for &index in unit {
                let range = &slots[index].range;
                let length = change.map_or(range.end - range.start, |new| new.stored.length());
                let start = start + (range.start - old);
                ranges[index] = start..start + length;
                end = end.max(start + length);
            }
        }
    }
    (ranges, gaps)
}

/// The slots' indices in the order of their data, with those that overlap in one group.
fn groups(slots: &[Slot]) -> Vec<Vec<usize>> {
    let key = |index: usize| {
        let Slot { range, rank, .. } = &slots[index];
        (range.start, !range.is_empty(), *rank)
    };
    let mut order: Vec<_> = (0..slots.len()).collect();
    order.sort_by_key(|&index| key(index));
    let (mut groups, mut open, mut open_end) = (Vec::<Vec<_>>::new(), 0, 0);
    for index in order {
        let range = &slots[index].range;
        if range.is_empty() {
            groups.push(vec![index]);
        } else if range.start < open_end {
            groups[open].push(index);
            open_end = open_end.max(range.end);
        } else {
            (open, open_end) = (groups.len(), range.end);
            groups.push(vec![index]);
        }
    }
    groups
}
