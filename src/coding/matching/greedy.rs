//! The greedy parse of `--fast`: each token is the nearest match of five bytes or more, or else of three.
//!
//! Where a token starts depends on the length of the one before, which takes several loads in a
//! row to learn, and whether it is a match cannot be predicted. So a step has no branch, and a block
//! is cut into strips that are stepped through side by side: while one waits, the others work.

use std::hint::{cold_path, select_unpredictable};

use bytemuck::Zeroable;

use super::links::{BATCH, Heads, MOST_HEADS, link};
use super::{Limits, LzToken, MIN_MATCH, SLACK, WINDOW, common_length, equal_bytes};
use crate::coding::bits::load;

/// The two sizes of a block. Zeroing the larger would take longer than parsing short data.
type Short<T> = Block<T, WINDOW, { WINDOW + SLACK }>;
type Long<T> = Block<T, { 1 << 16 }, { (1 << 16) + SLACK }>;

/// The new bytes in a block. As a multiple of the window, it keeps an index congruent to its
/// position in the data.
const BLOCK: usize = 13 * WINDOW;
const STRIPS: usize = 3;
/// A match ends with its strip, so a short block is better left whole.
const MIN_STRIP: usize = 2 * WINDOW;

/// A token as some packing wants it. Positions count only modulo the window.
pub trait GreedyToken: Copy + Zeroable {
    fn literal(byte: u8) -> Self;

    /// A match of `length` bytes at `at`. If that is under 3, the result is not used.
    fn copy_from(source: usize, at: usize, length: usize) -> Self;

    /// Whether a match may start at `source`.
    #[inline(always)]
    fn can_copy_from(_source: usize) -> bool {
        true
    }
}

impl GreedyToken for LzToken {
    #[inline(always)]
    fn literal(byte: u8) -> Self {
        Self::literal(byte)
    }

    #[inline(always)]
    fn copy_from(source: usize, at: usize, length: usize) -> Self {
        Self::copy(length, at - source)
    }
}

/// No index into a block reaches `SPAN`, so one that is taken modulo it needs no bounds check.
#[derive(Zeroable)]
struct Block<T, const SPAN: usize, const ROOM: usize> {
    /// A window of history, the new bytes, and slack.
    data: [u8; ROOM],
    heads: Heads<MOST_HEADS>,
    /// For each position, the last with the same hash of 3 bytes, and of 5.
    links: [[u16; SPAN]; 2],
    /// A strip's tokens start at the index of its first byte.
    tokens: [T; SPAN],
}

#[derive(Clone, Copy)]
struct Strip {
    at: usize,
    end: usize,
    next_token: usize,
}

/// A greedy parser. Its memory serves piece after piece.
pub struct Greedy<T>(Option<Box<Long<T>>>);

impl<T> Default for Greedy<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: GreedyToken> Greedy<T> {
    /// Parses `data` from `start`, a multiple of the window, to its [`SLACK`].
    #[inline(always)]
    pub fn parse(&mut self, data: &[u8], start: usize, limits: Limits, tokens: &mut Vec<T>) {
        if data.len() <= WINDOW {
            bytemuck::zeroed_box::<Short<T>>().parse(data, start, limits, tokens);
        } else {
            let block = self.0.get_or_insert_with(bytemuck::zeroed_box);
            block.parse(data, start, limits, tokens);
        }
    }
}

impl<T: GreedyToken, const SPAN: usize, const ROOM: usize> Block<T, SPAN, ROOM> {
    #[inline(always)]
    fn parse(&mut self, data: &[u8], start: usize, limits: Limits, tokens: &mut Vec<T>) {
        let end = data.len() - SLACK;
        for start in (start..end).step_by(BLOCK) {
            let (history, count) = (start.min(WINDOW), BLOCK.min(end - start));
            self.link(&data[start - history..start + count + SLACK]);
            // The first bytes of all are too early for any match.
            let first = history.max(limits.min_distance).min(history + count);
            tokens.extend(self.data[history..first].iter().copied().map(T::literal));
            let stride = count.div_ceil(STRIPS).max(MIN_STRIP);
            let edge = |strip: usize| (first + strip * stride).min(history + count);
            let mut strips: [Strip; STRIPS] = std::array::from_fn(|strip| Strip {
                at: edge(strip),
                end: edge(strip + 1),
                next_token: edge(strip),
            });
            while strips.iter().all(|strip| strip.at < strip.end) {
                for strip in &mut strips {
                    self.step(strip, limits);
                }
            }
            for (i, mut strip) in strips.into_iter().enumerate() {
                while strip.at < strip.end {
                    self.step(&mut strip, limits);
                }
                tokens.extend(&self.tokens[edge(i)..strip.next_token]);
            }
        }
    }

    /// Takes in `data`, which ends with [`SLACK`].
    fn link(&mut self, data: &[u8]) {
        self.data[..data.len()].copy_from_slice(data);
        let count = (data.len() - SLACK).next_multiple_of(BATCH);
        let [short, long] = &mut self.links;
        link::<MIN_MATCH, _>(&mut self.heads, 0, data, &mut short[..count]);
        link::<5, _>(&mut self.heads, 0, data, &mut long[..count]);
    }

    /// Adds a token to `strip`.
    #[inline(always)]
    fn step(&mut self, strip: &mut Strip, limits: Limits) {
        let (data, at) = (&self.data, strip.at % SPAN);
        // A link that is out of reach is moved into it, and so becomes just a source that fails to match.
        let farthest = at as isize - WINDOW as isize;
        let link = |key: usize| farthest.max(self.links[key][at] as isize) as usize % SPAN;
        let (short, long) = (link(0), link(1));
        let word = |at: usize| u32::from_ne_bytes(load(data, at));
        let mut source = select_unpredictable(word(long) == word(at), long, short);
        if limits.min_distance > 1 {
            // In a run the nearest source is too near, but a farther one does as well.
            source = source.min(at - limits.min_distance);
        }
        let mut length = equal_bytes(data, source, at);
        if length == 16 || at + length > strip.end || !T::can_copy_from(source) {
            cold_path();
            let most = limits.max_length.min(strip.end - at);
            let most = if T::can_copy_from(source) { most } else { 0 };
            length = common_length(data, source, at, most);
        }
        let is_match = length >= MIN_MATCH;
        let (copy, literal) = (T::copy_from(source, at, length), T::literal(data[at]));
        self.tokens[strip.next_token % SPAN] = select_unpredictable(is_match, copy, literal);
        strip.next_token += 1;
        strip.at += select_unpredictable(is_match, length, 1);
    }
}
