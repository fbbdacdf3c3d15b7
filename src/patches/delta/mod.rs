//! The matcher of BPS and VCDIFF: it describes a result as literals and copies, for the least price.
//!
//! The result is taken a window at a time. `anchors` finds the window's long matches anywhere in
//! the base, and the longest are kept as they are. For the gaps between those, an `excerpt` of the
//! base and the window itself get an `index`, and `parse` weighs what `search` finds there. A base
//! the size of a cartridge is its own excerpt; of a disc, only a little is in memory at a time.

mod anchors;
mod effort;
mod excerpt;
mod index;
mod parse;
mod search;
mod step;

use std::ops::Range;

use anchors::Samples;
use effort::Effort;
use excerpt::Excerpt;
use index::{Index, Keys};
use parse::Scene;
use search::Text;
pub use step::{Source, Step, common_prefix, copy_overlapping};

use super::Fingerprint;
use crate::base::{ReadAt, Result, Settings, allocation};
use crate::coding::pages::Pages;
use crate::coding::pipeline::{self, STREAMING_THREADS};

/// A base of up to this size is searched whole.
const LARGEST_WHOLE_BASE: u64 = index::LONGEST_TEXT;
/// The longest window for a larger base.
const EXCERPT_WINDOW: u64 = 16 << 20;
/// An anchor of this length is kept without a look at other ways.
const CERTAIN: u64 = 32 << 10;
/// The most that one thread parses at a time. It is fixed, so that the thread count does not show.
const STRETCH: usize = 256 << 10;
/// 2^64 over the golden ratio, which spreads hashes well.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// What steps cost in a format. Offsets count within the excerpt and the window, and fit in 31 bits.
pub trait Prices: Sync {
    /// All that the price of later steps depends on.
    type State: Copy + Default + PartialEq;

    /// The shortest copy that is worth looking for.
    const SHORTEST_COPY: usize;
    /// Copies from the result stay within windows of at most this size.
    const LONGEST_WINDOW: u64;

    /// The price of `step` in bytes, and the state after it. `same_offset` is where in the excerpt the base
    /// has the offset that the step has in the result.
    fn price(&self, state: Self::State, step: Step, same_offset: u64) -> (u32, Self::State);

    /// The places in the base and in the result near which a copy to `at` is cheapest.
    fn cursors(&self, state: Self::State, at: usize) -> [usize; 2];
}

/// A piece of the result, and the steps that make it.
pub struct Window<'a> {
    pub start: u64,
    bytes: &'a [u8],
    pub steps: Vec<Step>,
}

impl Window<'_> {
    /// The bytes that `range` of the result holds.
    pub fn bytes_in(&self, range: Range<u64>) -> &[u8] {
        &self.bytes[(range.start - self.start) as usize..(range.end - self.start) as usize]
    }

    pub fn bytes_of(&self, step: Step) -> &[u8] {
        self.bytes_in(step.at..step.end())
    }

    /// Adds a step whose offsets in the result count from the window's start.
    fn push(&mut self, mut step: Step) {
        step.at += self.start;
        if let Source::Result(from) = &mut step.source {
            *from += self.start;
        }
        if !self.steps.last_mut().is_some_and(|last| last.absorb(step)) {
            self.steps.push(step);
        }
    }
}

/// Passes each window of `result` to `put`, in order. An empty result has one.
///
/// Returns the fingerprints of the base and the result.
pub fn find<P: Prices>(
    base: &dyn ReadAt,
    result: &dyn ReadAt,
    prices: &P,
    settings: &Settings,
    mut put: impl FnMut(&Window) -> Result<()>,
) -> Result<(Fingerprint, Fingerprint)> {
    let is_whole = base.length() <= LARGEST_WHOLE_BASE;
    let whole = Excerpt::read(base, is_whole.then(|| 0..base.length()))?;
    let in_memory = whole.bytes();
    let base = if is_whole { &in_memory } else { base };
    let samples = Samples::new(base)?;
    let matcher = Matcher {
        prices,
        effort: Effort::of(settings.level),
        threads: settings.thread_count().min(STREAMING_THREADS),
    };
    let longest = P::LONGEST_WINDOW.min(if is_whole {
        index::LONGEST_TEXT
    } else {
        EXCERPT_WINDOW
    });
    let mut buffer = Pages::new(result.length().clamp(1, longest) as usize)?;
    let (mut whole_indexes, mut shift, mut hasher) = (Vec::new(), 0, crc32fast::Hasher::new());
    for start in (0..result.length().max(1)).step_by(longest as usize) {
        let bytes = &mut buffer[..longest.min(result.length() - start) as usize];
        result.read_exact_at(start, bytes)?;
        hasher.update(bytes);
        let expected = start.saturating_add_signed(shift);
        let anchors = samples.anchors(bytes, start, &mut shift)?;
        let mut window = Window {
            start,
            bytes,
            steps: Vec::new(),
        };
        let parts = divide(&anchors, bytes.len());
        if is_whole {
            matcher.fill(&mut window, &parts, &anchors, &whole, &mut whole_indexes)?;
        } else {
            let places = places_of_interest(&anchors, bytes.len() as u64, expected);
            let excerpt = Excerpt::around(base, places)?;
            matcher.fill(&mut window, &parts, &anchors, &excerpt, &mut Vec::new())?;
        }
        put(&window)?;
    }
    let (length, crc) = (result.length(), hasher.finalize());
    Ok((Fingerprint::of(base)?, Fingerprint { length, crc }))
}

enum Part {
    Certain(Step),
    Open(Range<usize>),
}

/// Divides a window into its certain anchors, and the stretches that are left to parse.
fn divide(anchors: &[Step], length: usize) -> Vec<Part> {
    let stretches = |gap: Range<usize>| {
        let starts = gap.clone().step_by(STRETCH);
        starts.map(move |start| Part::Open(start..gap.end.min(start + STRETCH)))
    };
    let (mut parts, mut covered) = (Vec::new(), 0);
    for &anchor in anchors.iter().filter(|anchor| anchor.length >= CERTAIN) {
        parts.extend(stretches(covered..anchor.at as usize));
        parts.push(Part::Certain(anchor));
        covered = anchor.end() as usize;
    }
    parts.extend(stretches(covered..length));
    parts
}

/// The ranges of the base that the parse of a window should see: the anchors that are not certain,
/// and for each gap between anchors, what follows the one before. At first that is at `expected`.
fn places_of_interest(anchors: &[Step], length: u64, mut expected: u64) -> Vec<Range<u64>> {
    let (mut places, mut covered) = (Vec::new(), 0);
    for anchor in anchors {
        // A run is preceded by its first byte, which needs no search.
        let has_gap = anchor.at > covered + u64::from(matches!(anchor.source, Source::Result(_)));
        places.extend(has_gap.then(|| expected..expected + (anchor.at - covered)));
        expected += anchor.end() - covered;
        if let Source::Base(from) = anchor.source {
            expected = from + anchor.length;
            if anchor.length < CERTAIN {
                places.push(from..expected);
            } else if has_gap {
                places.push(from..from);
            }
        }
        covered = anchor.end();
    }
    places.extend((covered < length).then(|| expected..expected + (length - covered)));
    places
}

struct Matcher<'a, P> {
    prices: &'a P,
    effort: &'a Effort,
    threads: usize,
}

impl<P: Prices> Matcher<'_, P> {
    /// Finds the steps of `window`. `base_indexes` are those of `excerpt`, or empty if it has none yet.
    fn fill(
        &self,
        window: &mut Window,
        parts: &[Part],
        anchors: &[Step],
        excerpt: &Excerpt,
        base_indexes: &mut Vec<Index>,
    ) -> Result<()> {
        let (base, bytes) = (excerpt.bytes(), window.bytes);
        if base_indexes.is_empty() {
            *base_indexes = self.index(base, std::slice::from_ref(&(0..base.len())))?;
        }
        let own_indexes = self.index(bytes, &self.new_ranges(anchors, bytes.len()))?;
        let scene = Scene {
            prices: self.prices,
            effort: self.effort,
            texts: [
                Text {
                    bytes: base,
                    indexes: base_indexes,
                },
                Text {
                    bytes,
                    indexes: &own_indexes,
                },
            ],
            same_offset: excerpt.position_of(window.start).unwrap_or(1 << 62),
        };
        let parse = |part: &Part| match part {
            Part::Certain(_) => Vec::new(),
            Part::Open(range) => scene.parse(
                range.clone(),
                copy_before(range.start as u64, anchors, excerpt),
            ),
        };
        in_order(self.threads, parts, parse, |part, steps| {
            allocation::reserve(&mut window.steps, steps.len() + 1)?;
            if let Part::Certain(step) = part {
                window.push(*step);
            }
            for step in steps {
                excerpt.translate(step, |step| window.push(step));
            }
            Ok(())
        })
    }

    fn index(&self, bytes: &[u8], ranges: &[Range<usize>]) -> Result<Vec<Index>> {
        let mut indexes = Vec::new();
        let make = |&keys: &Keys| Index::new(bytes, ranges, keys);
        in_order(self.threads, self.effort.keys, make, |_, index| {
            indexes.push(index?);
            Ok(())
        })?;
        Ok(indexes)
    }

    /// All of a window but the insides of its anchors.
    fn new_ranges(&self, anchors: &[Step], length: usize) -> Vec<Range<usize>> {
        let (mut ranges, mut start, fringe) = (Vec::new(), 0, self.effort.fringe);
        for anchor in anchors
            .iter()
            .filter(|anchor| anchor.length > 2 * fringe as u64)
        {
            ranges.push(start..anchor.at as usize + fringe);
            start = anchor.end() as usize - fringe;
        }
        ranges.push(start..length);
        ranges
    }
}

/// The last byte that an anchor copies from the base before `at`, as a step in the excerpt.
fn copy_before(at: u64, anchors: &[Step], excerpt: &Excerpt) -> Option<Step> {
    let anchor = anchors[..anchors.partition_point(|anchor| anchor.at < at)].last()?;
    let last = anchor.within(anchor.end().min(at) - 1..at);
    let Source::Base(from) = last.source else {
        return None;
    };
    let source = Source::Base(excerpt.position_of(from)?);
    Some(Step { source, ..last })
}

/// Does the `work` for each of `items` on any thread, and passes the outcomes to `take` in order.
fn in_order<I: Sync, T: Send>(
    threads: usize,
    items: &[I],
    work: impl Fn(&I) -> T + Sync,
    mut take: impl FnMut(&I, T) -> Result<()> + Send,
) -> Result<()> {
    let mut items = items.iter();
    pipeline::run(
        threads,
        |job: &mut (Option<&I>, Option<T>)| {
            job.0 = items.next();
            Ok(items.len() > 0)
        },
        |job| job.1 = job.0.map(&work),
        |job| {
            job.0
                .zip(job.1.take())
                .map_or(Ok(()), |(item, outcome)| take(item, outcome))
        },
    )
}
