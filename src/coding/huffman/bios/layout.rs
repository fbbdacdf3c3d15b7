//! Orders the nodes of a Huffman tree for the BIOS, which has only six bits for the offset from a
//! node to its children.
//!
//! Each inner node gets a *turn*, in which its pair of children joins the table. Those that are
//! inner nodes then wait for their own turns, which must come within 64. Taking the one that has
//! waited longest is safe while no more than 64 wait, but a bushy tree has up to 128 on one level.
//! So three rounds first wear the tree down. Each serves all who wait at its start, oldest first,
//! and spends its other turns on whichever waiting subtree is smallest.
//!
//! That always works for the at most 255 inner nodes of 256 symbols:
//!
//! 1. Taking the smallest finishes one subtree before it starts the next. One of `s` nodes is
//!    meanwhile in at most `log2(s + 1)` waiting parts, and with `m` subtrees left, `s` is at most
//!    an `m`th of the nodes that are left. Serving the oldest at most doubles those who wait.
//! 2. So at most 7 wait after the first round's 61 turns. (8 need all 255 nodes, and turn 7.)
//!    After the second round's 56, at most 14 + 2 wait, as 194 / 14 < 15. After the third's 48,
//!    at most 32 + 1 do, as 138 / 32 < 7.
//! 3. A turn adds at most two to the queue. So if `p` wait after a round of `t` turns, none has
//!    waited more than `t + p / 2` when it is served: 61 + 3, 56 + 8 and 48 + 16 are each 64.
//! 4. Then 90 nodes are left, of which 33 wait. A turn adds at most one to those who wait, and
//!    takes one from those that are left, so no more than (90 + 33) / 2 ever wait.

use super::tree::{IS_SYMBOL, OFFSET, ROOT};

/// Numbers from this on are inner nodes, and those below it are symbols.
pub const INNER: usize = 256;

/// The turns before which the three rounds end.
const ROUND_ENDS: [usize; 3] = [61, 61 + 56, 61 + 56 + 48];

/// The table for a tree, given as the children of each inner node: children first, the root last.
/// It is padded to a multiple of 4 bytes.
pub fn table(nodes: &[[usize; 2]]) -> Vec<u8> {
    let mut sizes = Vec::with_capacity(nodes.len());
    for children in nodes {
        let inner = children.iter().filter_map(|child| child.checked_sub(INNER));
        sizes.push(1 + inner.map(|child| sizes[child]).sum::<usize>());
    }

    let mut table = vec![0; 2];
    // Each inner node that waits, with its place in the table. The oldest is first.
    let mut waiting = vec![(nodes.len() - 1, usize::from(ROOT))];
    let mut owed = 0;
    for turn in 0..nodes.len() {
        if ROUND_ENDS.contains(&turn) {
            owed = waiting.len();
        }
        let next = if owed > 0 || turn >= ROUND_ENDS[2] {
            owed = owed.saturating_sub(1);
            0
        } else {
            let smallest = (0..waiting.len()).min_by_key(|&i| sizes[waiting[i].0]);
            smallest.expect("a node waits until the last turn")
        };
        let (node, place) = waiting.remove(next);
        let offset = turn - place / 2;
        assert!(offset <= OFFSET.into(), "no node waits over 64 turns");
        table[place] = offset as u8;
        for (child, flag) in nodes[node].into_iter().zip(IS_SYMBOL) {
            match child.checked_sub(INNER) {
                Some(inner) => waiting.push((inner, table.len())),
                None => table[place] |= flag,
            }
            table.push(u8::try_from(child).unwrap_or(0));
        }
    }
    table.resize(table.len().next_multiple_of(4), 0);
    table[0] = (table.len() / 2 - 1) as u8;
    table
}

#[cfg(test)]
mod tests {
    use super::super::tree::Tree;
    use super::*;

    /// Adds a tree of `symbols`, which `split` divides at each node, and returns its root.
    fn grow(
        symbols: std::ops::Range<usize>,
        split: &mut impl FnMut(usize) -> usize,
        nodes: &mut Vec<[usize; 2]>,
    ) -> usize {
        if symbols.len() == 1 {
            return symbols.start;
        }
        let middle = symbols.start + split(symbols.len()).clamp(1, symbols.len() - 1);
        let halves = [symbols.start..middle, middle..symbols.end];
        let children = halves.map(|half| grow(half, split, nodes));
        nodes.push(children);
        INNER + nodes.len() - 1
    }

    /// Data under 16 MiB cannot make every shape, so these are made directly.
    #[test]
    fn trees_of_any_shape_fit() {
        let mut state = 1u32;
        for shape in 0..6000 {
            let (skew, noise) = (shape % 11, shape / 11 % 9);
            let mut split = |count: usize| {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                // Pairs of symbols make the most inner nodes with none below them.
                let first = count * (10 - skew) / 20 + (state >> 16) as usize % (1 << noise);
                first & !(shape % 2)
            };
            let (count, mut nodes) = (256 - shape % 7 * (shape % 3), Vec::new());
            grow(0..count, &mut split, &mut nodes);
            let table = table(&nodes);
            let tree = Tree::new(&table, 8).unwrap();
            assert!(tree.is_tidy && tree.symbols == count, "shape {shape}");
        }
    }
}
