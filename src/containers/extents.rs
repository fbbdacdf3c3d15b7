//! Which bytes of a ROM or a disc are in use, and by how many.

use std::ops::Range;

/// Ranges that may overlap.
#[derive(Debug)]
pub struct Extents {
    /// Each of the two is sorted by itself.
    starts: Vec<u64>,
    ends: Vec<u64>,
}

impl Extents {
    pub fn new(ranges: impl Iterator<Item = Range<u64>>) -> Self {
        let ranges = ranges.filter(|range| !range.is_empty());
        let (mut starts, mut ends): (Vec<_>, Vec<_>) =
            ranges.map(|range| (range.start, range.end)).unzip();
        starts.sort_unstable();
        ends.sort_unstable();
        Self { starts, ends }
    }

    /// Whether `range`, which covers one of the ranges, overlaps another too.
    pub fn is_shared(&self, range: Range<u64>) -> bool {
        let begun = self.starts.partition_point(|&start| start < range.end);
        let ended = self.ends.partition_point(|&end| end <= range.start);
        begun > ended + 1
    }

    /// Where the last range ends.
    pub fn end(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }
}
