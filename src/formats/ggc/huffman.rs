//! The adaptive Huffman code of `ggc`'s literals and match lengths.
//!
//! Encoder and decoder start from the same tree, in which every symbol has weight 1, and count each
//! symbol in it. The nodes are listed by rising weight, with siblings side by side and the root last;
//! a tree that can be listed so is a Huffman tree. When counting makes a node heavier than those
//! after it, it swaps places with the last of them, which keeps the list in order.

use crate::coding::bits::{BitReader, BitWriter};

const SYMBOLS: usize = 314;
const ROOT: usize = 2 * SYMBOLS - 2;
/// The root's weight at which all weights are halved. It keeps every code under 24 bits.
const FULL: u16 = 32_768;

/// A content from here on is a symbol. One below is the position of a pair of children.
const LEAF: usize = ROOT + 1;
/// Indices are masked with this, not checked.
const SIZE: usize = 1024;

pub struct Tree {
    /// After the root comes a weight that nothing exceeds.
    weights: [u16; SIZE],
    contents: [u16; SIZE],
    /// The position that has each content. Both children of a pair count as that content.
    holders: [u16; SIZE],
}

impl Tree {
    pub fn new() -> Self {
        let mut tree = Self {
            weights: [u16::MAX; SIZE],
            contents: [0; SIZE],
            holders: [0; SIZE],
        };
        tree.build(
            (LEAF..LEAF + SYMBOLS)
                .map(|content| (1, content as u16))
                .collect(),
        );
        tree
    }

    /// Builds the tree over `nodes`, the leaves' weights and contents.
    fn build(&mut self, mut nodes: Vec<(u16, u16)>) {
        for pair in (0..ROOT).step_by(2) {
            let weight = nodes[pair].0 + nodes[pair + 1].0;
            let place = nodes
                .iter()
                .rposition(|node| node.0 <= weight)
                .map_or(0, |last| last + 1);
            nodes.insert(place, (weight, pair as u16));
        }
        for (position, (weight, content)) in nodes.into_iter().enumerate() {
            self.weights[position] = weight;
            self.place(position, content);
        }
    }

    #[inline(always)]
    fn place(&mut self, position: usize, content: u16) {
        let first = usize::from(content) % SIZE;
        self.contents[position % SIZE] = content;
        self.holders[first] = position as u16;
        // A pair has a second child. For a leaf, this repeats the line above.
        self.holders[(first + usize::from(first < LEAF)) % SIZE] = position as u16;
    }

    #[inline(always)]
    fn holder(&self, content: usize) -> usize {
        usize::from(self.holders[content % SIZE]) % SIZE
    }

    pub fn encode(&mut self, symbol: usize, bits: &mut BitWriter) {
        let (mut position, mut code, mut length) = (self.holder(LEAF + symbol), 0, 0);
        while position != ROOT {
            code |= (position as u64 & 1) << length;
            length += 1;
            position = self.holder(position);
        }
        bits.put(code, length);
        self.count(symbol);
    }

    pub fn decode(&mut self, bits: &mut BitReader) -> usize {
        let mut content = usize::from(self.contents[ROOT]);
        let (mut word, mut length) = (bits.peek(), 0);
        while content < LEAF {
            content = self.contents[content + (word >> 63) as usize].into();
            word <<= 1;
            length += 1;
        }
        bits.skip(length);
        self.count(content - LEAF);
        content - LEAF
    }

    #[cold]
    fn halve_weights(&mut self) {
        let mut leaves = Vec::new();
        for (weight, content) in self.weights.into_iter().zip(self.contents).take(ROOT) {
            if usize::from(content) >= LEAF {
                leaves.push((weight.div_ceil(2), content));
            }
        }
        self.build(leaves);
    }

    #[inline(always)]
    fn count(&mut self, symbol: usize) {
        if self.weights[ROOT] == FULL {
            self.halve_weights();
        }
        let mut position = self.holder(LEAF + symbol);
        while position != ROOT {
            let weight = self.weights[position] + 1;
            if weight > self.weights[(position + 1) % SIZE] {
                // Those it overtakes all had its old weight, so that place's weight stays.
                let later = self.weights[position + 1..].iter();
                let last = position + later.take_while(|&&other| other < weight).count();
                let (rising, sinking) = (self.contents[position], self.contents[last]);
                self.place(last, rising);
                self.place(position, sinking);
                position = last;
            }
            self.weights[position] = weight;
            position = self.holder(position);
        }
        self.weights[ROOT] += 1;
    }
}
