//! A search through ranges of data, on all cores.
//!
//! The ranges are cut into pieces at fixed places, and a thread sees one piece and nothing else. All
//! that needs more than that is done in order, so the result is the same for any number of threads.

use std::collections::{BTreeSet, VecDeque};
use std::mem;
use std::ops::Range;

use super::choice::{Rival, choose};
use super::finder::{Candidate, Damage, Finder, Finding, Reads};
use super::options::ScanOptions;
use super::stream::Embedded;
use super::window::{Piece, Window};
use crate::base::{ReadAt, Result, Settings};
use crate::coding::pipeline::{self, STREAMING_THREADS};
use crate::images::{Console, Pointers};

/// A thread takes this many places at a time: one piece of a long range, or many short ranges.
const JOB_BYTES: u64 = 512 << 10;
/// A batch of streams comes from this many jobs.
const BATCH_JOBS: usize = 32;
/// No more candidates than this wait for a choice. The fullest games have a tenth as many streams.
const MOST_WAITING: usize = 100_000;
/// No more damaged streams than this are listed.
const MOST_DAMAGED: usize = 100;

/// Finds the streams in some ranges of data, in order.
#[derive(Debug)]
pub struct Search {
    options: ScanOptions,
    finder: Finder,
    /// What is left to search.
    left: VecDeque<Piece>,
    /// The candidates that a later one may still overlap, in order.
    waiting: Vec<Candidate>,
    /// Those of the streams that are too long for a window.
    long_reads: Reads,
    /// The streams that have a magic number but are damaged, in order.
    pub damaged: Vec<Damage>,
}

#[derive(Default)]
struct Job {
    pieces: Vec<Piece>,
    window: Window,
    found: Vec<Finding>,
    failure: Option<crate::base::Error>,
}

impl Search {
    /// `ranges` are in order and do not overlap. No stream crosses the edge of its range, and
    /// alignment counts from the range's start.
    pub fn new(
        options: ScanOptions,
        console: Option<Console>,
        ranges: Vec<Range<u64>>,
    ) -> Result<Self> {
        options.check()?;
        let whole = |range: Range<u64>| Piece {
            places: range.clone(),
            range,
        };
        Ok(Self::of_pieces(
            options,
            console,
            ranges.into_iter().map(whole),
        ))
    }

    pub(super) fn of_pieces(
        options: ScanOptions,
        console: Option<Console>,
        pieces: impl IntoIterator<Item = Piece>,
    ) -> Self {
        Self {
            finder: Finder::new(&options, console),
            options,
            left: pieces.into_iter().collect(),
            waiting: Vec::new(),
            long_reads: Reads::default(),
            damaged: Vec::new(),
        }
    }

    /// The next streams, or `None` at the end. A batch may be empty.
    ///
    /// With `pointers`, one batch has them all, since the words inside any stream must be ruled out
    /// before a pointer is believed.
    pub fn next_streams(
        &mut self,
        data: &dyn ReadAt,
        pointers: Option<&Pointers>,
    ) -> Result<Option<Vec<Embedded>>> {
        if self.left.is_empty() {
            return Ok(None);
        }
        self.find_more(data, pointers)?;
        while pointers.is_some() && !self.left.is_empty() && self.waiting.len() < MOST_WAITING {
            self.find_more(data, pointers)?;
        }
        let candidates = self.take_settled();
        let mut streams = match pointers {
            Some(pointers) => self.choose_with_pointers(data, candidates, pointers)?,
            None => self.choose(data, &candidates, |_| false, &BTreeSet::new())?,
        };
        let is_inside = |place: u64| streams.iter().any(|stream| stream.range().contains(&place));
        self.damaged.retain(|damage| !is_inside(damage.0));
        streams.shrink_to_fit();
        Ok(Some(streams))
    }

    /// Searches one batch of jobs, and adds their candidates to those that wait.
    fn find_more(&mut self, data: &dyn ReadAt, pointers: Option<&Pointers>) -> Result<()> {
        let (mut settings, mut jobs) = (Settings::default(), 0);
        settings.threads = self.options.threads;
        let finder = &self.finder;
        let fill = |job: &mut Job| {
            take_pieces(&mut self.left, data.length(), &mut job.pieces);
            jobs += 1;
            Ok(jobs < BATCH_JOBS && !self.left.is_empty())
        };
        let work = |job: &mut Job| {
            let searched = job.pieces.drain(..).try_for_each(|piece| {
                job.window.load(data, piece)?;
                finder.search(&job.window, pointers, &mut job.found);
                Ok(())
            });
            job.failure = searched.err();
        };
        let drain = |job: &mut Job| {
            job.failure.take().map_or(Ok(()), Err)?;
            for finding in job.found.drain(..) {
                let finished =
                    finder.finish(data, finding, &mut self.long_reads, &mut self.damaged);
                self.waiting.extend(finished?);
                self.damaged.truncate(MOST_DAMAGED);
            }
            Ok(())
        };
        let threads = settings.thread_count().min(STREAMING_THREADS);
        pipeline::run(threads, fill, work, drain)
    }

    /// Takes the waiting candidates up to the last place that none of them lies across.
    fn take_settled(&mut self) -> Vec<Candidate> {
        let next = self.left.front().map(|piece| piece.places.start);
        let Some(next) = next.filter(|_| self.waiting.len() < MOST_WAITING) else {
            return mem::take(&mut self.waiting);
        };
        let (mut settled, mut reach) = (0, 0);
        for (index, candidate) in self.waiting.iter().enumerate() {
            if candidate.stream.place >= reach {
                settled = index;
            }
            reach = reach.max(candidate.stream.range().end);
        }
        if reach <= next {
            settled = self.waiting.len();
        }
        self.waiting.drain(..settled).collect()
    }

    /// Chooses once to learn which words are pointers, again with only those, and a last time with
    /// the streams that stand just after others.
    fn choose_with_pointers(
        &mut self,
        data: &dyn ReadAt,
        mut candidates: Vec<Candidate>,
        pointers: &Pointers,
    ) -> Result<Vec<Embedded>> {
        let mut after_streams = BTreeSet::new();
        let has_word = |place| pointers.to(place).next().is_some();
        let streams = self.choose(data, &candidates, has_word, &after_streams)?;

        let mut pointers = pointers.clone();
        let ranges: Vec<_> = streams.iter().map(Embedded::range).collect();
        pointers.judge(&ranges, ranges.iter().map(|range| range.start));
        let has_pointer = |place| pointers.to(place).any(|word| word.is_sure);
        let streams = self.choose(data, &candidates, has_pointer, &after_streams)?;

        // The streams that lack a pointer lie among those that have one.
        let is_listed = |place| streams.binary_search_by_key(&place, |s| s.place).is_ok();
        let (mut window, mut reads) = (Window::default(), Reads::default());
        let next_place = |stream: &Embedded| stream.range().end.next_multiple_of(pointers.align);
        let mut untried: BTreeSet<_> = streams.iter().map(next_place).collect();
        while let Some(place) = untried.pop_first() {
            after_streams.insert(place);
            if is_listed(place) || place >= data.length() {
                continue;
            }
            if !window.piece.places.contains(&place) {
                let (places, range) = (place..place + JOB_BYTES, 0..data.length());
                window.load(data, Piece { places, range })?;
            }
            for finding in self.finder.expect(&window, place, &mut reads) {
                let found =
                    self.finder
                        .finish(data, finding, &mut Reads::default(), &mut Vec::new())?;
                untried.extend(found.as_ref().map(|found| next_place(&found.stream)));
                candidates.extend(found);
            }
        }
        candidates.sort_by_key(|candidate| candidate.stream.place);
        self.choose(data, &candidates, has_pointer, &after_streams)
    }

    /// The streams to list among `candidates`.
    fn choose(
        &self,
        data: &dyn ReadAt,
        candidates: &[Candidate],
        has_pointer: impl Fn(u64) -> bool,
        after_streams: &BTreeSet<u64>,
    ) -> Result<Vec<Embedded>> {
        let is_expected = |place| has_pointer(place) || after_streams.contains(&place);
        let mut rivals = Vec::new();
        for candidate in candidates {
            let place = candidate.stream.place;
            if !candidate.start.needs_reason || is_expected(place) {
                rivals.push(Rival::new(candidate, has_pointer(place)));
            }
        }
        // A stream that is too short to list has still ruled out other readings of its bytes.
        let ScanOptions {
            min_size,
            min_pointed_size,
            ..
        } = self.options;
        let is_long_enough = |stream: &&Embedded| {
            stream.plain_bytes >= min_size
                || stream.plain_bytes >= min_pointed_size && is_expected(stream.place)
        };
        let streams = choose(data, &rivals)?
            .into_iter()
            .map(|found| &found.stream);
        Ok(streams.filter(is_long_enough).cloned().collect())
    }
}

/// Moves the next job's worth of places from `left` to `pieces`.
fn take_pieces(left: &mut VecDeque<Piece>, data_length: u64, pieces: &mut Vec<Piece>) {
    let mut taken = 0;
    while taken < JOB_BYTES
        && let Some(mut piece) = left.pop_front()
    {
        piece.range.end = piece.range.end.min(data_length);
        let end = piece.places.end.min(piece.range.end);
        piece.places.end = end.min(piece.places.start + JOB_BYTES);
        if piece.places.end < end {
            let (places, range) = (piece.places.end..end, piece.range.clone());
            left.push_front(Piece { places, range });
        }
        if !piece.places.is_empty() {
            taken += piece.places.end - piece.places.start;
            pieces.push(piece);
        }
    }
}
