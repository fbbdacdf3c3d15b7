//! The SDK's choice of tokens: a binary search tree over the ring, with its faults kept.
//!
//! Each slot of the ring is a node, whose key is the 18 bytes that start there. To move on by one
//! byte, the encoder removes the oldest node and inserts the new position. The way down to its
//! place passes the keys that sort next to it, so the longest match is among those it meets.
//!
//! That would be true of a sound tree. The SDK's removal can drop a subtree, and the dropped nodes
//! later overwrite links of the live ones. Which match is found thus depends on the whole history
//! of the input. So the search cannot be replaced by a better one or shared among threads, and
//! every link is written exactly as `docs/formats/lzss3do.md` says. What is free is how fast one
//! walk goes.
//!
//! The faults cost matches, never soundness. A child link always has a parent link to match, and
//! parent links never form a cycle, so every walk ends, and meets only nodes still in the ring.

use std::hint::{cold_path, select_unpredictable};

use bytemuck::Zeroable;

use super::shortcuts::Shortcuts;
use super::{MAX_MATCH, MIN_MATCH, PackedToken, RING, slot};
use crate::coding::bits::load;

/// The node whose right link is the root.
const ANCHOR: usize = RING;
const LEFT: usize = 0;
const RIGHT: usize = 1;

/// Arrays are as long as a `u16` can index, so that following a link needs no bounds check.
/// Only the first `RING + 1` nodes are ever touched.
const NODES: usize = 1 << 16;

/// The 18 bytes of a node, as two overlapping big-endian numbers.
#[derive(Clone, Copy, Default)]
struct Key {
    /// Bytes 0 to 7.
    head: u64,
    /// Bytes 2 to 17.
    tail: u128,
}

impl Key {
    fn first(self) -> u8 {
        (self.head >> 56) as u8
    }

    fn shift_in(&mut self, byte: u8) {
        self.tail = self.tail << 8 | u128::from(byte);
        self.head = self.head << 8 | u64::from((self.tail >> 80) as u8);
    }
}

#[derive(Clone, Copy, Default)]
struct Match {
    length: usize,
    slot: usize,
}

/// As one allocation it is large enough to get fresh pages, which need no clearing.
#[derive(Zeroable)]
struct Tree {
    /// The ring, then a copy of its start, so that a key never wraps.
    ring: [u8; NODES + MAX_MATCH],
    children: [[u16; 2]; NODES],
    parents: [u16; NODES],
    shortcuts: Shortcuts,
}

impl Tree {
    #[inline(always)]
    fn store(&mut self, slot: usize, byte: u8) {
        self.ring[slot] = byte;
        if slot < MAX_MATCH {
            self.ring[slot + RING] = byte;
        }
    }

    /// Points the link of `up` that led to `old` at `new`. Like the SDK, it takes a link that is
    /// not the left one to be the right one, which a dropped node's parent makes untrue.
    #[inline(always)]
    fn relink(&mut self, up: u16, old: u16, new: u16) {
        let links = &mut self.children[usize::from(up)];
        let link = &mut links[usize::from(links[LEFT] != old)];
        // Every other link that changes is empty, or lies below one that is changed here.
        self.shortcuts.forget(std::mem::replace(link, new));
    }

    /// Gives `new` the three links of `old`, and makes it the parent of those children.
    #[inline(always)]
    fn inherit(&mut self, old: u16, new: u16) {
        let links = self.children[usize::from(old)];
        self.children[usize::from(new)] = links;
        self.parents[usize::from(new)] = self.parents[usize::from(old)];
        self.parents[usize::from(links[LEFT])] = new;
        self.parents[usize::from(links[RIGHT])] = new;
    }

    #[inline(always)]
    fn attach(&mut self, up: usize, side: usize, node: u16) {
        self.children[up][side] = node;
        self.parents[usize::from(node)] = up as u16;
        self.children[usize::from(node)] = [0, 0];
    }

    /// Takes `node` out, and gives its place to an heir: its only child, or else the greatest
    /// node on its left.
    #[inline(always)]
    fn remove(&mut self, node: u16) {
        let up = self.parents[usize::from(node)];
        if up == 0 {
            return;
        }
        let [left, right] = self.children[usize::from(node)];
        let right_of = |tree: &Self, node: u16| tree.children[usize::from(node)][RIGHT];
        let mut heir = left;
        if left == 0 || right == 0 {
            heir |= right;
            self.parents[usize::from(heir)] = up;
        } else if right_of(self, left) == 0 {
            self.parents[usize::from(heir)] = up;
            self.children[usize::from(heir)][RIGHT] = right;
            self.parents[usize::from(right)] = heir;
        } else {
            while right_of(self, heir) != 0 {
                heir = right_of(self, heir);
            }
            // The SDK's fault: the heir's left subtree is dropped here.
            self.children[usize::from(self.parents[usize::from(heir)])][RIGHT] = 0;
            self.inherit(node, heir);
        }
        self.relink(up, node, heir);
        self.parents[usize::from(node)] = 0;
    }

    /// The node from which to walk with a key that starts with `first`, or 0 in an empty tree.
    #[inline(always)]
    fn start(&mut self, first: u8) -> u16 {
        if self.shortcuts.get(first) == 0 {
            let mut next = self.children[ANCHOR][RIGHT];
            while next != 0 {
                self.shortcuts.extend(first, next);
                let byte = self.ring[usize::from(next)];
                if byte == first {
                    break;
                }
                let [left, right] = self.children[usize::from(next)];
                next = select_unpredictable(first > byte, right, left);
            }
        }
        self.shortcuts.get(first)
    }

    /// Inserts `node`. Only with `SEARCH` does it track the best match on the way down.
    #[inline(always)]
    fn insert<const SEARCH: bool>(&mut self, node: u16, key: Key) -> Match {
        let mut best = Match::default();
        if node == 0 {
            return best;
        }
        let mut at = usize::from(self.start(key.first()));
        if at == 0 {
            // The one departure from the SDK, which would walk node 0 and corrupt the data.
            self.attach(ANCHOR, RIGHT, node);
            return best;
        }
        let fetch = |at: usize| {
            let links: u32 = bytemuck::cast(self.children[at]);
            (links, u64::from_be_bytes(load(&self.ring[..], at)))
        };
        let (mut links, mut head) = fetch(at);
        loop {
            // The walk is bound by load latency. Both children are fetched while this node is
            // compared, and the comparison then picks one without a branch.
            let [left, right] = bytemuck::cast::<u32, [u16; 2]>(links).map(usize::from);
            let (on_left, on_right) = (fetch(left), fetch(right));
            let (greater, length);
            if head != key.head {
                greater = key.head > head;
                length = (head ^ key.head).swap_bytes().trailing_zeros() as usize / 8;
            } else {
                cold_path();
                let tail = u128::from_be_bytes(load(&self.ring[..], at + 2));
                if tail == key.tail {
                    break;
                }
                greater = key.tail > tail;
                length = 2 + (tail ^ key.tail).swap_bytes().trailing_zeros() as usize / 8;
            }
            if SEARCH {
                best.slot = select_unpredictable(length >= best.length, at, best.slot);
                best.length = best.length.max(length);
            }
            let next = select_unpredictable(greater, right, left);
            links = select_unpredictable(greater, on_right.0, on_left.0);
            head = select_unpredictable(greater, on_right.1, on_left.1);
            if next == 0 {
                self.attach(at, usize::from(greater), node);
                return best;
            }
            at = next;
        }
        self.shortcuts.hand_over(at as u16, node);
        self.relink(self.parents[at], at as u16, node);
        self.inherit(at as u16, node);
        self.parents[at] = 0;
        Match {
            length: MAX_MATCH,
            slot: at,
        }
    }
}

/// Where the parse stands.
#[derive(Clone, Copy, Default)]
struct Cursor {
    /// The slot of the position being coded.
    slot: usize,
    /// The 18 bytes from that position on.
    key: Key,
    /// The positions left in the current token.
    covered: usize,
    found: Match,
}

/// Turns bytes into the SDK's tokens, 18 bytes behind its input.
pub struct Parser {
    tree: Box<Tree>,
    cursor: Cursor,
    /// How many of the first 18 bytes have arrived.
    primed: usize,
}

impl Parser {
    pub fn new() -> Self {
        let mut tree = bytemuck::zeroed_box::<Tree>();
        tree.attach(ANCHOR, RIGHT, slot(0) as u16);
        let cursor = Cursor {
            slot: slot(0),
            ..Cursor::default()
        };
        Self {
            tree,
            cursor,
            primed: 0,
        }
    }

    pub fn feed(&mut self, bytes: &[u8], tokens: &mut Vec<PackedToken>) {
        let (first, rest) = bytes.split_at(bytes.len().min(MAX_MATCH - self.primed));
        for &byte in first {
            self.tree.store(slot(self.primed), byte);
            self.cursor.key.shift_in(byte);
            self.primed += 1;
        }
        let mut cursor = self.cursor;
        for &byte in rest {
            step(&mut self.tree, &mut cursor, byte, MAX_MATCH, tokens);
        }
        self.cursor = cursor;
    }

    /// Codes the bytes still held, and the SDK's two surplus bytes.
    pub fn finish(&mut self, tokens: &mut Vec<PackedToken>) {
        let held = self.primed;
        self.feed(&[0; MAX_MATCH][held..], tokens);
        // A match may cover the first surplus byte, but not the second.
        for longest in (0..=held + 1).rev() {
            let stale = self.tree.ring[(self.cursor.slot + MAX_MATCH) % RING];
            step(&mut self.tree, &mut self.cursor, stale, longest, tokens);
        }
    }
}

/// Emits a token if one starts here, then moves on one position and takes in `byte`.
#[inline(always)]
fn step(
    tree: &mut Tree,
    cursor: &mut Cursor,
    byte: u8,
    longest: usize,
    tokens: &mut Vec<PackedToken>,
) {
    if cursor.covered == 0 {
        let length = cursor.found.length.min(longest);
        let is_match = length >= MIN_MATCH;
        let literal = PackedToken::literal(cursor.key.first());
        let copy = PackedToken::copy(cursor.found.slot, length);
        tokens.push(select_unpredictable(is_match, copy, literal));
        cursor.covered = select_unpredictable(is_match, length, 1);
    }
    let ahead = (cursor.slot + MAX_MATCH) % RING;
    tree.remove(ahead as u16);
    tree.store(ahead, byte);
    cursor.key.shift_in(byte);
    cursor.slot = (cursor.slot + 1) % RING;
    cursor.covered -= 1;
    if cursor.covered == 0 {
        cursor.found = tree.insert::<true>(cursor.slot as u16, cursor.key);
    } else {
        tree.insert::<false>(cursor.slot as u16, cursor.key);
    }
}
