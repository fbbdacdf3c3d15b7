//! The thesis tool's adaptive Huffman coder (FGK), which reshapes its tree after every symbol.
//!
//! No code table is stored. Encoder and decoder start from the same tree, count each symbol in it,
//! and so always agree on the codes. At first the tree is one *escape* leaf. A new symbol is sent as
//! the escape's code and then in plain bits, and gets a leaf of its own.
//!
//! A tree is a Huffman tree exactly when its nodes can be listed by falling weight with siblings
//! side by side. The arrays here are that list. Counting a symbol adds 1 to each node from its leaf
//! up to the root, which breaks the order only where a node *ties* with the one before it. Such a
//! node first swaps places, subtree and all, with the first node of its weight.
//!
//! Ties are rare once the weights have grown apart. So both directions have a fast walk that
//! assumes there is none, and fall back to `Tree::update` when they meet one.

use std::hint::cold_path;

use super::bits::{BitReader, BitWriter, MAX_BITS};

/// A new symbol is spelled out in this many bits.
const SYMBOL_BITS: u32 = 9;
const SYMBOLS: usize = 1 << SYMBOL_BITS;
/// Enough for every symbol and the escape. Indices are masked with it, not checked.
const NODES: usize = 2 * SYMBOLS;

/// Marks a leaf in [`Tree::content`]. The rest is its symbol.
const LEAF: u16 = 1 << 15;
const ESCAPE: u16 = LEAF | SYMBOLS as u16;

/// The most bits that one symbol can take.
pub const LONGEST_CODE: usize = SYMBOLS + SYMBOL_BITS as usize;

/// Position 0 is the root. A right child (bit 1) is at an odd position, and its sibling follows.
pub struct Tree {
    weights: [u64; NODES],
    parents: [u16; NODES],
    /// A leaf's symbol, or the position of an inner node's right child.
    content: [u16; NODES],
    /// Each symbol's position, or 0 if it is new.
    leaves: [u16; SYMBOLS],
    /// The position of the escape leaf, which is the last in use.
    escape: usize,
    /// Symbols are below this.
    alphabet: u16,
}

impl Tree {
    pub fn new(alphabet: usize) -> Self {
        assert!(alphabet < SYMBOLS);
        Self {
            weights: [0; NODES],
            parents: [0; NODES],
            content: [ESCAPE; NODES],
            leaves: [0; SYMBOLS],
            escape: 0,
            alphabet: alphabet as u16,
        }
    }

    #[inline(always)]
    pub fn encode(&mut self, symbol: u16, bits: &mut BitWriter) {
        let mut node = usize::from(self.leaves[usize::from(symbol) % SYMBOLS]);
        if node == 0 {
            cold_path();
            self.write_path(self.escape, bits);
            bits.put(symbol.into(), SYMBOL_BITS);
            let leaf = self.add(symbol);
            return self.update(leaf);
        }
        // Until a node ties with the one before it, nothing moves, and one walk up the tree both
        // gathers the code and counts the symbol.
        let (mut code, mut length) = (0, 0);
        while node != 0 {
            if self.is_tied(node) || length == MAX_BITS {
                cold_path();
                self.write_path(node, bits);
                break;
            }
            self.weights[node % NODES] += 1;
            code |= (node as u64 & 1) << length;
            length += 1;
            node = self.parent(node);
        }
        bits.put(code, length);
        self.update(node);
    }

    /// `None` if the bits spell out a symbol that is out of range or not new.
    #[inline(always)]
    pub fn decode(&mut self, bits: &mut BitReader) -> Option<u16> {
        // The walk down counts the symbol as it goes, each node once its child has been compared
        // with it. A tie may move nodes, so then the counts are taken back and done in order.
        let (mut node, mut content) = (0, self.content[0]);
        let (mut word, mut length, mut tied) = (bits.peek(), 0, false);
        while content & LEAF == 0 {
            if length == MAX_BITS {
                cold_path();
                bits.skip(length);
                (word, length) = (bits.peek(), 0);
            }
            let goes_left = word >> 63 == 0;
            let child = (usize::from(content) + usize::from(goes_left)) % NODES;
            word <<= 1;
            length += 1;
            tied |= self.is_tied(child);
            self.weights[node % NODES] += 1;
            (node, content) = (child, self.content[child]);
        }
        bits.skip(length);
        if !tied && content != ESCAPE {
            self.weights[node % NODES] += 1;
            return Some(content & !LEAF);
        }
        self.recount(node, bits)
    }

    /// The careful end of [`decode`](Self::decode), once the ancestors of `leaf` are counted.
    #[cold]
    fn recount(&mut self, mut leaf: usize, bits: &mut BitReader) -> Option<u16> {
        let mut node = leaf;
        while node != 0 {
            node = self.parent(node);
            self.weights[node] -= 1;
        }
        if self.content[leaf] == ESCAPE {
            let symbol = bits.read(SYMBOL_BITS) as u16;
            if symbol >= self.alphabet || self.leaves[usize::from(symbol)] != 0 {
                return None;
            }
            leaf = self.add(symbol);
        }
        let symbol = self.content[leaf] & !LEAF;
        self.update(leaf);
        Some(symbol)
    }

    #[inline(always)]
    fn parent(&self, node: usize) -> usize {
        usize::from(self.parents[node % NODES]) % NODES
    }

    #[inline(always)]
    fn is_tied(&self, node: usize) -> bool {
        self.weights[node.wrapping_sub(1) % NODES] == self.weights[node % NODES]
    }

    /// Writes the code of `node`. A path too long for one write has its upper part written first.
    fn write_path(&self, mut node: usize, bits: &mut BitWriter) {
        let (mut code, mut length) = (0, 0);
        while node != 0 && length < MAX_BITS {
            code |= (node as u64 & 1) << length;
            length += 1;
            node = self.parent(node);
        }
        if node != 0 {
            self.write_path(node, bits);
        }
        bits.put(code, length);
    }

    /// Splits the escape leaf, and returns the position of the new symbol.
    fn add(&mut self, symbol: u16) -> usize {
        let (inner, leaf) = (self.escape, self.escape + 1);
        self.escape += 2;
        self.place(inner, leaf as u16);
        self.place(leaf, LEAF | symbol);
        leaf
    }

    /// Puts a leaf or a subtree at `node`, and points what is below it back there.
    fn place(&mut self, node: usize, content: u16) {
        self.content[node] = content;
        match content {
            ESCAPE => self.escape = node,
            LEAF.. => self.leaves[usize::from(content & !LEAF)] = node as u16,
            pair => self.parents[usize::from(pair)..][..2].fill(node as u16),
        }
    }

    /// Counts a symbol from `node` up, keeping the weights in order.
    #[inline(always)]
    fn update(&mut self, mut node: usize) {
        while node != 0 {
            if self.is_tied(node) {
                node = self.overtake(node);
            }
            self.weights[node % NODES] += 1;
            node = self.parent(node);
        }
        self.weights[0] += 1;
    }

    /// Swaps `node` with the first of its weight, and returns where it is then.
    fn overtake(&mut self, node: usize) -> usize {
        let mut leader = node;
        for other in (0..node).rev() {
            if self.weights[other] != self.weights[node] {
                break;
            }
            if other != self.parent(leader) {
                leader = other;
            }
        }
        if leader == 0 || leader == self.parent(node) {
            return node;
        }
        let (rising, sinking) = (self.content[node], self.content[leader]);
        self.place(leader, rising);
        self.place(node, sinking);
        leader
    }
}
