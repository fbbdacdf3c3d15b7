//! A search through ranges of data, on all cores.
//!
//! The ranges are cut into pieces at fixed places, and a thread sees one piece and nothing else. All
//! that needs more than that is done in order, so the result is the same for any number of threads.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;

use super::candidate::{Candidate, Finding, Reason};
use super::checker::{Checker, Damage};
use super::choice::choose;
use super::finder::Finder;
use super::options::ScanOptions;
use super::rom::Rom;
use super::stream::Embedded;
use super::window::{Piece, Window};
use crate::base::{Error, ReadAt, Result, Settings};
use crate::coding::pipeline::{self, STREAMING_THREADS};
use crate::images::{Console, Pointers};

/// A thread takes this many places at a time: one piece of a long range, or many short ranges.
const JOB_BYTES: u64 = 512 << 10;
/// A batch of streams comes from this many jobs.
const BATCH_JOBS: usize = 16;
/// No more candidates than this wait for a choice. The fullest games have a tenth as many streams.
const MOST_WAITING: usize = 100_000;

/// Finds the streams in some ranges of data, in order.
#[derive(Debug)]
pub struct Search {
    options: ScanOptions,
    finder: Finder,
    checker: Checker,
    /// What has been searched for the next batch, and what is left to search.
    searched: Vec<Piece>,
    left: VecDeque<Piece>,
    /// The candidates that a later one may still overlap, in order.
    waiting: Vec<Candidate>,
    /// The streams that have a magic number but are damaged, in order.
    pub damaged: Vec<Damage>,
}

#[derive(Default)]
struct Job {
    pieces: Vec<Piece>,
    window: Window,
    found: Vec<Finding>,
    failure: Option<Error>,
}

impl Search {
    /// `ranges` lie within the data, in order, and do not overlap. No stream crosses the edge of its range, and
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
            ranges.into_iter().map(whole).collect(),
        ))
    }

    pub(super) fn of_pieces(
        options: ScanOptions,
        console: Option<Console>,
        pieces: Vec<Piece>,
    ) -> Self {
        Self {
            finder: Finder::new(&options, console),
            options,
            searched: Vec::new(),
            left: pieces.into(),
            waiting: Vec::new(),
            checker: Checker::default(),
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
        self.searched.clear();
        self.find_more(data, pointers)?;
        while pointers.is_some() && !self.left.is_empty() && self.waiting.len() < MOST_WAITING {
            self.find_more(data, pointers)?;
        }
        let mut candidates = self.take_settled();
        if let Some(pointers) = pointers {
            let (finder, searched) = (&self.finder, &self.searched[..]);
            let rom = Rom {
                data,
                pointers,
                finder,
                searched,
            };
            rom.drop_chance_pointers(&mut candidates)?;
            rom.add_followers(&mut candidates)?;
        }
        let listed = choose(data, &candidates)?;

        // A stream that is too short to list has still ruled out other readings of its bytes.
        let options = &self.options;
        let is_long_enough = |found: &&Candidate| {
            found.stream.plain_bytes >= options.min_size
                || found.stream.plain_bytes >= options.min_pointed_size
                    && found.start.reason != Reason::Picked
        };
        let listed = listed.into_iter().filter(is_long_enough);
        Ok(Some(listed.map(|found| found.stream.clone()).collect()))
    }

    /// Searches one batch of jobs, and adds their candidates to those that wait.
    fn find_more(&mut self, data: &dyn ReadAt, pointers: Option<&Pointers>) -> Result<()> {
        let (mut settings, mut jobs) = (Settings::default(), 0);
        settings.threads = self.options.threads;
        let finder = &self.finder;
        let fill = |job: &mut Job| {
            take_pieces(&mut self.left, &mut job.pieces);
            self.searched.extend_from_slice(&job.pieces);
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
                let candidate = self
                    .checker
                    .check(finder, data, finding, &mut self.damaged)?;
                self.waiting.extend(candidate);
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
}

/// Moves the next job's worth of places from `left` to `pieces`.
fn take_pieces(left: &mut VecDeque<Piece>, pieces: &mut Vec<Piece>) {
    let mut taken = 0;
    while taken < JOB_BYTES
        && let Some(mut piece) = left.pop_front()
    {
        let end = piece.places.end;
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
