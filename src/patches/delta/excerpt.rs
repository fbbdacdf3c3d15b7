//! The parts of the base that a window is searched against, end to end in memory.

use std::ops::Range;

use super::step::{Source, Step};
use crate::base::{ReadAt, Result};
use crate::coding::pages::Pages;

/// The most that is taken around each place of interest, and the most in all.
const WIDEST_MARGIN: u64 = 4 << 20;
const BUDGET: u64 = 24 << 20;

pub struct Excerpt {
    bytes: Pages<u8>,
    /// For each part in order: where it starts in `bytes`, and its range in the base.
    parts: Vec<(u64, Range<u64>)>,
    length: usize,
}

impl Excerpt {
    /// Reads `ranges`, which are in order and apart.
    pub fn read(base: &dyn ReadAt, ranges: impl IntoIterator<Item = Range<u64>>) -> Result<Self> {
        let (mut parts, mut length) = (Vec::new(), 0);
        for range in ranges {
            parts.push((length, range.clone()));
            length += range.end - range.start;
        }
        let mut bytes = Pages::new(length.max(1) as usize)?;
        for (at, range) in &parts {
            let part = &mut bytes[*at as usize..][..(range.end - range.start) as usize];
            base.read_exact_at(range.start, part)?;
        }
        let length = length as usize;
        Ok(Self {
            bytes,
            parts,
            length,
        })
    }

    /// Reads `places`, with as much around each as the budget allows. Data that has changed mostly
    /// came from near its unchanged neighbours.
    pub fn around(base: &dyn ReadAt, mut places: Vec<Range<u64>>) -> Result<Self> {
        places.sort_by_key(|place| place.start);
        let mut margin = WIDEST_MARGIN;
        loop {
            let mut ranges = Vec::<Range<u64>>::new();
            for place in &places {
                let start = place.start.saturating_sub(margin);
                let end = base.length().min(place.end + margin);
                match ranges.last_mut() {
                    Some(last) if start <= last.end => last.end = last.end.max(end),
                    _ => ranges.extend((start < end).then_some(start..end)),
                }
            }
            let total: u64 = ranges.iter().map(|range| range.end - range.start).sum();
            if total <= BUDGET || margin == 0 {
                return Self::read(base, ranges);
            }
            margin /= 2;
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    /// Where the base's `offset` is in the excerpt, if it is in a part or at the end of one.
    pub fn position_of(&self, offset: u64) -> Option<u64> {
        let index = self.parts.partition_point(|(_, range)| range.end < offset);
        let (at, range) = self.parts.get(index)?;
        Some(at + offset.checked_sub(range.start)?)
    }

    /// Passes on `step` with the base's own offsets. A copy that spans parts is split.
    pub fn translate(&self, mut step: Step, mut put: impl FnMut(Step)) {
        while let Source::Base(from) = step.source {
            let (at, range) = &self.parts[self.parts.partition_point(|part| part.0 <= from) - 1];
            let offset = range.start + (from - at);
            let (length, source) = (step.length.min(range.end - offset), Source::Base(offset));
            put(Step {
                length,
                source,
                ..step
            });
            if length == step.length {
                return;
            }
            step = step.within(step.at + length..step.end());
        }
        put(step);
    }
}
