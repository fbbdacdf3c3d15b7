//! Changes to an image's data that are yet to be written.

use std::collections::BTreeMap;
use std::ops::Range;

/// New bytes, by place. No two overlap.
#[derive(Clone, Debug, Default)]
pub struct Edits(BTreeMap<u64, Vec<u8>>);

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The place just after the last one.
    pub fn end(&self) -> u64 {
        let last = self.0.last_key_value();
        last.map_or(0, |(place, bytes)| place + bytes.len() as u64)
    }

    /// Those that have a byte in `range`, in order.
    pub fn within(&self, range: Range<u64>) -> impl Iterator<Item = (u64, &[u8])> {
        let earlier = self.0.range(..range.start).next_back();
        let earlier = earlier.filter(|&(place, bytes)| place + bytes.len() as u64 > range.start);
        let all = earlier.into_iter().chain(self.0.range(range));
        all.map(|(&place, bytes)| (place, &bytes[..]))
    }

    pub fn touch(&self, range: Range<u64>) -> bool {
        self.within(range).next().is_some()
    }

    /// Whether `bytes` at `place` would overlap an edit other than that very one.
    pub fn clash(&self, place: u64, bytes: &[u8]) -> bool {
        let mut others = self.within(place..place + bytes.len() as u64);
        others.any(|other| other != (place, bytes))
    }

    /// Adds an edit that does not [`clash`](Self::clash).
    pub fn put(&mut self, place: u64, bytes: Vec<u8>) {
        self.0.insert(place, bytes);
    }

    /// Makes the changes that fall in `data`, which starts at `start`. Returns whether any byte differs.
    pub fn apply(&self, start: u64, data: &mut [u8]) -> bool {
        let mut has_changed = false;
        for (place, bytes) in self.within(start..start + data.len() as u64) {
            let new = &bytes[start.saturating_sub(place) as usize..];
            let old = &mut data[place.saturating_sub(start) as usize..];
            let count = new.len().min(old.len());
            has_changed |= old[..count] != new[..count];
            old[..count].copy_from_slice(&new[..count]);
        }
        has_changed
    }
}
