//! The binary search trees of Okumura's LZSS, which is Sega's encoder.
//!
//! A node is a position, and its key the 18 bytes there. Which of several equal matches is found
//! depends on the shape of a tree, so the shared match finder cannot give Sega's bytes.

use super::tokens::MAX_MATCH;
use crate::coding::matching::{SLACK, WINDOW, common_length};

/// A node is deleted this many positions after it was inserted.
const LIFETIME: usize = WINDOW - MAX_MATCH + 1;

/// Nodes are indexes into the text. This one stands for no node, and the next 256 for the roots.
const NONE: usize = 0;
const FIRST_ROOT: usize = 1;
/// The node of the data's first byte. The 18 before it are zeros.
const START: usize = FIRST_ROOT + 256 + MAX_MATCH;

const LEFT: usize = 0;
const RIGHT: usize = 1;

#[derive(Clone, Copy, Default)]
struct Links {
    children: [u16; 2],
    /// [`NONE`] for a node that is in no tree.
    parent: u16,
}

/// One tree for each first byte, which hangs on the right of its root.
pub struct Trees {
    text: Vec<u8>,
    links: Vec<Links>,
}

impl Trees {
    /// Trees for `data`, of at most 32,768 bytes, that hold only the zeros before it.
    pub fn new(data: &[u8]) -> Self {
        let mut text = [&[0; START], data].concat();
        // After the data, the original's ring buffer still holds what came 4,096 bytes earlier.
        for at in data.len()..data.len() + MAX_MATCH {
            text.push(at.checked_sub(WINDOW).map_or(0, |earlier| data[earlier]));
        }
        text.extend([0; SLACK]);
        let links = vec![Links::default(); START + data.len()];
        let mut trees = Self { text, links };
        for back in 1..=MAX_MATCH {
            trees.insert(START - back);
        }
        trees
    }

    /// Moves on to position `at`, and returns the length and the distance of its match.
    pub fn advance(&mut self, at: usize) -> (usize, usize) {
        if at + MAX_MATCH >= LIFETIME {
            self.delete(START + at - LIFETIME);
        }
        let (length, source) = self.insert(START + at);
        (length, (START + at).saturating_sub(source))
    }

    /// Returns the longest common prefix on the way down, and the first node that has it.
    fn insert(&mut self, new: usize) -> (usize, usize) {
        let (mut parent, mut side) = (FIRST_ROOT + usize::from(self.text[new]), RIGHT);
        let mut best = (0, new);
        loop {
            let node = self.child(parent, side);
            if node == NONE {
                self.hang(parent, side, new);
                return best;
            }
            let length = common_length(&self.text, node, new, MAX_MATCH);
            if length > best.0 {
                best = (length, node);
            }
            if length == MAX_MATCH {
                self.replace(node, new);
                return best;
            }
            parent = node;
            side = usize::from(self.text[new + length] > self.text[node + length]);
        }
    }

    fn delete(&mut self, node: usize) {
        if usize::from(self.links[node].parent) == NONE {
            return;
        }
        match [LEFT, RIGHT].map(|side| self.child(node, side)) {
            [only, NONE] | [NONE, only] => self.give_way(node, only),
            [mut heir, _] => {
                while self.child(heir, RIGHT) != NONE {
                    heir = self.child(heir, RIGHT);
                }
                self.give_way(heir, self.child(heir, LEFT));
                self.replace(node, heir);
            }
        }
    }

    /// Gives `new` the place and the children of `old`.
    fn replace(&mut self, old: usize, new: usize) {
        for side in [LEFT, RIGHT] {
            self.hang(new, side, self.child(old, side));
        }
        self.give_way(old, new);
    }

    /// Takes `old` off its parent, and hangs `new` there.
    fn give_way(&mut self, old: usize, new: usize) {
        let parent = usize::from(std::mem::take(&mut self.links[old].parent));
        self.hang(parent, usize::from(self.child(parent, RIGHT) == old), new);
    }

    fn hang(&mut self, parent: usize, side: usize, child: usize) {
        self.links[parent].children[side] = child as u16;
        self.links[child].parent = parent as u16;
    }

    fn child(&self, node: usize, side: usize) -> usize {
        self.links[node].children[side].into()
    }
}
