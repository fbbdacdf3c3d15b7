//! Sorted entries, seen as folders: by depth, and then by leading digits.

use std::ops::Range;

use retropack::t2::Entry;

/// A folder of no more entries than this lists them.
const SMALL: usize = 16;

/// A run of entries that share something.
#[derive(Clone)]
pub struct Folder {
    pub entries: Range<usize>,
    /// 0 for the root, 1 for a depth, and one more for each leading digit.
    level: usize,
}

/// The digits that place `entry` in a folder of `level`, behind its depth.
fn key(entry: &Entry, level: usize) -> (usize, u64) {
    (
        entry.depth(),
        entry.sequence() >> (4 * (entry.depth() + 1 - level)),
    )
}

pub fn sequence_text(entry: &Entry) -> String {
    format!("{:0width$x}", entry.sequence(), width = entry.depth())
}

impl Folder {
    pub fn root(entries: &[Entry]) -> Self {
        Self {
            entries: 0..entries.len(),
            level: 0,
        }
    }

    pub fn name(&self, entries: &[Entry]) -> String {
        match self.level {
            0 => String::new(),
            1 => format!("depth {}", entries[self.entries.start].depth()),
            level => sequence_text(&entries[self.entries.start])[..level - 1].into(),
        }
    }

    /// The folders inside, or none if this one lists its entries.
    pub fn children(&self, entries: &[Entry]) -> Vec<Self> {
        let Range { mut start, end } = self.entries;
        let level = self.level + 1;
        if self.level > 0 && (end - start <= SMALL || self.level > entries[start].depth()) {
            return Vec::new();
        }
        let mut children = Vec::new();
        while start < end {
            let first = key(&entries[start], level);
            let count = entries[start..end].partition_point(|entry| key(entry, level) == first);
            children.push(Self {
                entries: start..start + count,
                level,
            });
            start += count;
        }
        children
    }
}

/// The index of the shortest sequence that starts with the hex digits of `query`.
pub fn search(entries: &[Entry], query: &str) -> Option<usize> {
    let digits = u64::from_str_radix(query, 16).ok()?;
    (query.len()..=15).find_map(|depth| {
        let least = (depth, digits << (4 * (depth - query.len())));
        let at = entries.partition_point(|entry| (entry.depth(), entry.sequence()) < least);
        let found = entries.get(at).filter(|entry| entry.depth() == depth)?;
        sequence_text(found).starts_with(query).then_some(at)
    })
}
