//! The places in an image that are worth a look, a window at a time.

use std::collections::VecDeque;
use std::ops::Range;

use crate::base::Result;
use crate::images::Image;

/// How much a format is shown when it vets a place.
pub const VETTED_BYTES: usize = 64 << 10;

/// A place, and why a stream may start there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub at: u64,
    /// The index of the format that picked it. `None` if the image gives a reason to expect a
    /// stream of any format there.
    pub format: Option<usize>,
}

/// What is left of a search through a range.
#[derive(Debug)]
pub struct Places {
    /// In order.
    pub picked: VecDeque<Place>,
    /// Where none have been picked yet.
    pub unpicked: Range<u64>,
}

impl Places {
    pub fn of(range: Range<u64>) -> Self {
        Self {
            picked: VecDeque::new(),
            unpicked: range,
        }
    }

    /// A copy of those that come before `end`.
    pub fn before(&self, end: u64) -> Self {
        let picked = self.picked.iter().take_while(|place| place.at < end);
        Self {
            picked: picked.copied().collect(),
            unpicked: self.unpicked.start..end,
        }
    }

    pub fn skip_to(&mut self, start: u64) {
        while self.picked.pop_front_if(|place| place.at < start).is_some() {}
        self.unpicked.start = self.unpicked.start.max(start);
    }

    /// Adds a place at which a stream is expected.
    pub fn expect(&mut self, at: u64) {
        let place = Place { at, format: None };
        let index = self.picked.partition_point(|other| *other < place);
        if self.picked.get(index) != Some(&place) {
            self.picked.insert(index, place);
        }
    }
}

/// The part of an image's data that is in memory.
#[derive(Debug, Default)]
pub struct Window {
    start: u64,
    bytes: Vec<u8>,
}

impl Window {
    /// The `count` bytes from `place` on, or as many as there are.
    pub fn at(&mut self, image: &mut Image, place: u64, count: usize) -> Result<&[u8]> {
        let end = image.length().min(place + count as u64).max(place);
        if place < self.start || end > self.start + self.bytes.len() as u64 {
            // The byte before a place is looked at too.
            self.start = place.saturating_sub(1);
            let count = 1 + count.max(2 * VETTED_BYTES);
            let mut data = image.data_with_gaps(self.start);
            data.next_chunk(&mut self.bytes, count)?;
        }
        let rest = self.rest(place);
        Ok(&rest[..count.min(rest.len())])
    }

    /// What it holds from `place` on, which must not lie before it.
    pub fn rest(&self, place: u64) -> &[u8] {
        let rest = self.bytes.get((place - self.start) as usize..);
        rest.unwrap_or_default()
    }
}
