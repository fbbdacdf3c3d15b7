//! Keeping a search's time in proportion to the data.
//!
//! In a long run of literals, every group of tokens starts a stream that goes on to the run's end or
//! beyond. So a format does not try a place that it has read through a few times already.

use super::candidate::Start;

/// A read of so many bytes does not count. Nor do the last so many of a longer one, since a real
/// stream may be what has stopped it.
pub const SHORT_READ: usize = 256;
const MOST_READS: usize = 4;

/// How far each format has read from the places that it has tried, which come in order.
#[derive(Debug, Default)]
pub struct Reads {
    /// For each format: the ends of the reads that went furthest, the nearest first.
    ends: Vec<[u64; MOST_READS]>,
}

impl Reads {
    #[inline]
    pub fn are_many(&self, start: Start) -> bool {
        let ends = self.ends.get(start.format);
        ends.is_some_and(|ends| start.place < ends[0])
    }

    /// Notes a read from `start` to `end`.
    #[inline]
    pub fn add(&mut self, start: Start, end: u64) {
        let end = end.saturating_sub(SHORT_READ as u64);
        if end > start.place {
            let count = self.ends.len().max(start.format + 1);
            self.ends.resize(count, [0; MOST_READS]);
            let ends = &mut self.ends[start.format];
            ends[0] = end;
            ends.sort_unstable();
        }
    }
}
