//! The places in an image that are worth a look, a window at a time.

use std::collections::VecDeque;
use std::ops::Range;
use std::thread;

use crate::base::{Codec, Result, Starts};
use crate::images::Image;

/// The places in this much of the data are picked at a time.
pub const WINDOW: u64 = 512 << 10;
/// All the formats look at this much in turn, while it is in the CPU's nearest cache.
const STRETCH: usize = 16 << 10;
/// No stream starts with this many zeros, or bytes of `FF`.
pub const LONGEST_FILL: usize = 16;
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

/// Asks formats which places of a window could start one of their streams.
pub struct Picker<'a> {
    /// Each with its index.
    pub formats: Vec<(usize, &'static dyn Codec)>,
    pub align: u64,
    pub has_magic_anywhere: bool,
    pub is_asked_for: bool,
    /// The data from `start` on.
    pub bytes: &'a [u8],
    pub start: u64,
}

impl Picker<'_> {
    /// The picks among the first `count` places, in no order.
    pub fn pick(&self, count: usize, threads: usize) -> Vec<Place> {
        let count = count.min(self.bytes.len());
        if threads < 2 || count < WINDOW as usize / 2 {
            return self.pick_in(0..count);
        }
        let second_half = || self.pick_in(count / 2..count);
        thread::scope(|scope| {
            let other = thread::Builder::new().spawn_scoped(scope, second_half);
            let mut picked = self.pick_in(0..count / 2);
            // If the system has no thread to give, this one does it all.
            let done = other.ok().and_then(|other| other.join().ok());
            picked.extend(done.unwrap_or_else(second_half));
            picked
        })
    }

    fn pick_in(&self, range: Range<usize>) -> Vec<Place> {
        let mut picked = Vec::new();
        for start in range.clone().step_by(STRETCH) {
            let end = range.end.min(start + STRETCH);
            // ROMs are often half blank.
            if !is_blank(&self.bytes[start..self.bytes.len().min(end + LONGEST_FILL)]) {
                self.pick_in_stretch(start..end, &mut picked);
            }
        }
        picked
    }

    fn pick_in_stretch(&self, range: Range<usize>, picked: &mut Vec<Place>) {
        let past_step = (self.start + range.start as u64) % self.align;
        let mut starts = Starts::new(self.bytes, range, self.align.min(WINDOW) as usize);
        starts.first_step = ((self.align - past_step) % self.align).min(WINDOW) as usize;
        starts.has_magic_anywhere = self.has_magic_anywhere;
        starts.is_asked_for = self.is_asked_for;
        for &(format, codec) in &self.formats {
            picked.extend(codec.find_starts(&starts).into_iter().map(|at| Place {
                at: self.start + at as u64,
                format: Some(format),
            }));
        }
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    matches!(bytes, [0 | 0xff, rest @ ..] if bytes.starts_with(rest))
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
        let rest = self.bytes.get((place - self.start) as usize..);
        let rest = rest.unwrap_or_default();
        Ok(&rest[..count.min(rest.len())])
    }
}
