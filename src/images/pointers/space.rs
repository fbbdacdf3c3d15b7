//! The parts of a ROM to which a stream may move.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Pointer, Pointers};

/// Pictures have hundreds of `FF` in a row, so a run is free only if this much of it would be left.
const SPARE: u64 = 8 << 10;
/// The first bytes of a run may end the data before it. As many are left between two streams.
const MARGIN: u64 = 64;
/// A run is data if a word points this near its start.
const START: u64 = 512;
/// No blank picture or table is longer than the console's memory. In a longer run, the words that
/// point deep into it are therefore chance.
const LONGEST_DATA: u64 = 256 << 10;

/// Finds the long runs of `FF` in a ROM that it is shown a piece at a time.
#[derive(Default)]
pub(super) struct BlankRuns {
    runs: Vec<Range<u64>>,
    /// Where the current run began, and how far the ROM has been seen.
    start: u64,
    end: u64,
}

impl BlankRuns {
    /// Takes the next piece, and returns whether all of it is blank.
    pub fn add(&mut self, piece: &[u8]) -> bool {
        // A run that is long enough covers whole blocks, so only its ends need a closer look.
        const BLOCK: usize = 1024;
        let (first, is_blank) = (self.end, |byte: &&u8| **byte == 0xff);
        for block in piece.chunks(BLOCK) {
            let place = self.end;
            self.end += block.len() as u64;
            if block != &[0xff; BLOCK][..block.len()] {
                self.close(place + block.iter().take_while(is_blank).count() as u64);
                self.start = self.end - block.iter().rev().take_while(is_blank).count() as u64;
            }
        }
        self.start <= first
    }

    fn close(&mut self, end: u64) {
        let run = self.start.next_multiple_of(4)..end & !3;
        if run.end > run.start + SPARE {
            self.runs.push(run);
        }
    }

    /// The runs, longest first.
    pub fn finish(mut self) -> Vec<Range<u64>> {
        self.close(self.end);
        self.runs.sort_by_key(|run| Reverse(run.end - run.start));
        self.runs
    }
}

impl Pointers {
    /// A word which shows that `range` may be in use: it points there, or to the start of the run of
    /// `FF` that `range` lies in.
    pub fn claim_on(&self, range: Range<u64>) -> Option<&Pointer> {
        let run = self.blank.iter().find(|run| run.contains(&range.start));
        let at_start = run.and_then(|run| self.leading_into(run.start..run.start + START).first());
        let is_long = run.is_some_and(|run| run.end - run.start > LONGEST_DATA);
        at_start.or(self.leading_into(range).first().filter(|_| !is_long))
    }
}

/// The ranges that may be filled, best first.
#[derive(Clone, Debug)]
pub struct FreeSpace {
    ranges: Vec<Range<u64>>,
    align: u64,
    margin: u64,
}

impl FreeSpace {
    /// The ROM's long runs of `FF`, and then what lies past its end. No range holds a place that a
    /// word points to.
    pub fn found_by(pointers: &Pointers) -> Self {
        let mut ranges = Vec::new();
        for run in &pointers.blank {
            let targets = pointers.leading_into(run.clone()).iter();
            let mut targets = targets.map(|word| u64::from(word.target)).peekable();
            if targets
                .peek()
                .is_some_and(|&first| first < run.start + START)
            {
                continue;
            }
            let (mut start, end) = (run.start + MARGIN, run.end - SPARE);
            for target in targets.chain([run.end]) {
                ranges.push(start..end.min(target));
                if run.end - run.start <= LONGEST_DATA {
                    break;
                }
                start = target + MARGIN;
            }
        }
        ranges.push(pointers.rom_length + MARGIN..pointers.reach.end);
        Self::within(pointers, ranges, MARGIN)
    }

    /// The `ranges` that the user has set aside.
    pub fn given(pointers: &Pointers, ranges: Vec<Range<u64>>) -> Self {
        Self::within(pointers, ranges, 0)
    }

    fn within(pointers: &Pointers, ranges: Vec<Range<u64>>, margin: u64) -> Self {
        let align = pointers.align;
        let mut space = Self {
            ranges,
            align,
            margin,
        };
        space.remove(0..pointers.reach.start);
        space.remove(pointers.reach.end..u64::MAX);
        space.remove(pointers.hidden.clone());
        space
    }

    /// The first place with room for `size` bytes.
    pub fn find(&self, size: u64) -> Option<u64> {
        self.ranges.iter().find_map(|range| {
            let place = range.start.next_multiple_of(self.align);
            (place + size <= range.end).then_some(place)
        })
    }

    /// Notes that `used` now holds a stream.
    pub fn take(&mut self, used: Range<u64>) {
        self.remove(used.start.saturating_sub(self.margin)..used.end + self.margin);
    }

    fn remove(&mut self, gone: Range<u64>) {
        if gone.is_empty() {
            return;
        }
        let sides = |range: &Range<u64>| {
            [
                range.start..range.end.min(gone.start),
                range.start.max(gone.end)..range.end,
            ]
        };
        let left = self.ranges.iter().flat_map(sides);
        self.ranges = left.filter(|range| !range.is_empty()).collect();
    }
}
