//! Game Guru's match finder: a binary search tree of ring positions for each first byte.

use super::{FILLER, MAX_MATCH, MIN_MATCH, RING};
use crate::coding::bits::load;

/// Node `ROOTS + byte` is the anchor of that byte's tree: its right link is the root.
const ROOTS: usize = RING + 1;
/// No node. Its own links may be written, and are never read.
const NONE: usize = RING;
const NODES: usize = ROOTS + 256;

#[derive(Clone, Copy, Default)]
pub struct Match {
    pub length: usize,
    pub distance: usize,
}

pub struct Trees {
    /// The ring, then a copy of its start, so that a string never wraps.
    ring: [u8; RING + 64],
    children: [[u16; 2]; NODES],
    parents: [u16; NODES],
}

impl Trees {
    pub fn new() -> Self {
        Self {
            ring: [FILLER; _],
            children: [[NONE as u16; 2]; _],
            parents: [NONE as u16; _],
        }
    }

    pub fn store(&mut self, slot: usize, byte: u8) {
        self.ring[slot] = byte;
        if let Some(copy) = self.ring.get_mut(slot + RING) {
            *copy = byte;
        }
    }

    fn child(&self, node: usize, side: usize) -> usize {
        self.children[node][side].into()
    }

    fn link(&mut self, parent: usize, side: usize, child: usize) {
        self.children[parent][side] = child as u16;
        self.parents[child] = parent as u16;
    }

    /// Hangs `new` where `old` hangs, and takes `old` out of the tree.
    fn supplant(&mut self, old: usize, new: usize) {
        let parent = usize::from(self.parents[old]);
        self.link(parent, usize::from(self.child(parent, 1) == old), new);
        self.parents[old] = NONE as u16;
    }

    /// Gives `new` the place and the children of `old`.
    fn replace(&mut self, old: usize, new: usize) {
        for side in 0..2 {
            self.link(new, side, self.child(old, side));
        }
        self.supplant(old, new);
    }

    /// How many bytes from `a` and from `b` on are equal, up to [`MAX_MATCH`].
    #[inline(always)]
    fn equal_bytes(&self, a: usize, b: usize) -> usize {
        let word = |at| u64::from_le_bytes(load(&self.ring, at));
        let first_difference = (0..64).step_by(8).find_map(|at| {
            let difference = word(a + at) ^ word(b + at);
            (difference != 0).then(|| at + difference.trailing_zeros() as usize / 8)
        });
        first_difference.map_or(MAX_MATCH, |at| at.min(MAX_MATCH))
    }

    /// Inserts `node`, and returns the longest match on its way, the nearest of equals.
    pub fn insert(&mut self, node: usize) -> Match {
        let (mut at, mut side) = (ROOTS + usize::from(self.ring[node]), 1);
        let mut best = 0;
        self.children[node] = [NONE as u16; 2];
        loop {
            let next = self.child(at, side);
            if next == NONE {
                self.link(at, side, node);
                break;
            }
            at = next;
            let length = self.equal_bytes(node, at);
            // One number ranks the matches: first by length, and then by nearness.
            let nearness = RING - 1 - node.wrapping_sub(at) % RING;
            best = best.max(length * RING + nearness);
            if length == MAX_MATCH {
                self.replace(at, node);
                break;
            }
            side = usize::from(self.ring[node + length] > self.ring[at + length]);
        }
        match best / RING {
            length @ MIN_MATCH.. => Match {
                length,
                distance: RING - 1 - best % RING,
            },
            _ => Match::default(),
        }
    }

    pub fn remove(&mut self, node: usize) {
        if usize::from(self.parents[node]) == NONE {
            return;
        }
        match [0, 1].map(|side| self.child(node, side)) {
            [NONE, only] | [only, NONE] => self.supplant(node, only),
            [mut before, _] => {
                while self.child(before, 1) != NONE {
                    before = self.child(before, 1);
                }
                self.supplant(before, self.child(before, 0));
                self.replace(node, before);
            }
        }
    }
}
