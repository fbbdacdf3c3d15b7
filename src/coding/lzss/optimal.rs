//! The optimal parse.
//!
//! Every match costs the same, and any prefix of a match is a match. So the longest match at each
//! position holds all the choices, and one backward pass finds the cheapest way through them.

use std::ops::Range;

use super::{
    HASH_BITS, LITERAL_BITS, MATCH_BITS, MAX_MATCH, MIN_MATCH, RING, Token, equal_bytes,
    extend_match, hash, slot,
};

/// Parses `data[range]`. Matches may reach back before it, and 18 bytes must follow it.
/// `steps` is scratch space.
pub fn parse(data: &[u8], range: Range<usize>, steps: &mut Vec<u16>, tokens: &mut Vec<Token>) {
    // A step is a match's payload, or 0 for a literal: no match starts at slot 0.
    let mut forest = Forest::new();
    for at in 0..range.start {
        forest.longest_match(data, at);
    }
    steps.clear();
    steps.extend(range.clone().map(|at| {
        let (source, length) = forest.longest_match(data, at);
        match length.min(range.end - at) {
            length @ MIN_MATCH.. => Token::copy(slot(source), length).payload(),
            _ => 0,
        }
    }));
    choose(steps);

    let mut at = 0;
    while let Some(&step) = steps.get(at) {
        if step == 0 {
            tokens.push(Token::literal(data[range.start + at]));
            at += 1;
        } else {
            tokens.push(Token(step.into()));
            at += usize::from(step & 15) + MIN_MATCH;
        }
    }
}

/// Replaces each position's longest match with the first step of its cheapest path to the end.
fn choose(steps: &mut [u16]) {
    // The cost from each of the next positions, in a ring that outlasts the longest match.
    let mut costs = [0u32; 32];
    for (at, step) in steps.iter_mut().enumerate().rev() {
        let mut cost = costs[(at + 1) % 32] + LITERAL_BITS;
        if *step != 0 {
            // Ranked so that the longest of equally cheap matches wins: it decodes faster.
            let rank =
                |extra: usize| costs[(at + MIN_MATCH + extra) % 32] << 4 | (15 - extra) as u32;
            let best = (0..usize::from(*step & 15) + 1).fold(u32::MAX, |b, e| b.min(rank(e)));
            let with_match = (best >> 4) + MATCH_BITS;
            let shortened = *step & !15 | (15 - (best & 15)) as u16;
            *step = if with_match <= cost { shortened } else { 0 };
            cost = cost.min(with_match);
        }
        costs[at % 32] = cost;
    }
}

/// Twice the ring, so that a node at the full distance does not share a cell with the new one.
const CELLS: usize = 2 * RING;

/// A binary search tree of recent positions for each hash value.
///
/// A new position becomes the root, so every node is newer than those below it, and a walk can
/// stop at the first node that has left the ring. Links hold `position + CELLS`, which puts the
/// empty link, 0, out of reach too.
struct Forest {
    roots: [u32; 1 << HASH_BITS],
    /// For each node, the subtree of lesser strings and then that of greater ones.
    links: [u32; 2 * CELLS],
}

impl Forest {
    fn new() -> Self {
        Self {
            roots: [0; _],
            links: [0; _],
        }
    }

    /// The source and length of the longest match at `at`, which joins the forest.
    #[inline(always)]
    fn longest_match(&mut self, data: &[u8], at: usize) -> (usize, usize) {
        if slot(at) == 0 {
            self.walk::<false>(data, at)
        } else {
            self.walk::<true>(data, at)
        }
    }

    #[inline(always)]
    fn walk<const INSERT: bool>(&mut self, data: &[u8], at: usize) -> (usize, usize) {
        let root = &mut self.roots[hash(data, at)];
        let mut link = *root;
        if INSERT {
            *root = (at + CELLS) as u32;
        }
        // The links that await the next lesser and the next greater node.
        let mut open = [at % CELLS * 2, at % CELLS * 2 + 1];
        let mut below = [0, 0];
        let mut best = 0;
        while at + CELLS - link as usize <= RING {
            let source = link as usize - CELLS;
            let cell = source % CELLS * 2;
            let length = extend_match(data, source, at, equal_bytes(data, source, at));
            best = best.max(length << 24 | source);
            if length == MAX_MATCH {
                below = [self.links[cell], self.links[cell + 1]];
                break;
            }
            let side = usize::from(data[source + length] > data[at + length]);
            if INSERT {
                self.links[open[side] % (2 * CELLS)] = link;
            }
            open[side] = cell + 1 - side;
            link = self.links[cell + 1 - side];
        }
        if INSERT {
            self.links[open[0] % (2 * CELLS)] = below[0];
            self.links[open[1] % (2 * CELLS)] = below[1];
        }
        (best & 0xff_ffff, best >> 24)
    }
}
