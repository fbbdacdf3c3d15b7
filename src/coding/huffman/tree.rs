//! Builds an optimal Huffman code from the counts of the symbols.

use super::{Code, Entry};

/// Huffman's construction: the two children of each inner node, the root last.
///
/// Leaves are numbered as in `weights`, and those of weight 0 are left out. Inner nodes follow
/// from `weights.len()` on. Ties are broken as entreepy breaks them: the lower symbol first, and
/// a leaf before an inner node.
pub fn merges(weights: &[u64]) -> Vec<[usize; 2]> {
    let mut leaves: Vec<_> = weights
        .iter()
        .copied()
        .zip(0..)
        .filter(|leaf| leaf.0 > 0)
        .collect();
    leaves.sort_unstable();
    // Inner nodes are made in order of weight, so the lightest node of all is at the front of one
    // of two queues: the leaves, and the inner nodes so far.
    let (mut next_leaf, mut next_inner) = (0, 0);
    let mut inner_weights = Vec::with_capacity(leaves.len());
    let mut merges = Vec::with_capacity(leaves.len());
    for _ in 1..leaves.len() {
        let (mut children, mut weight) = ([0; 2], 0);
        for child in &mut children {
            let inner_weight = inner_weights.get(next_inner).copied().unwrap_or(u64::MAX);
            if let Some(&(leaf_weight, leaf)) = leaves.get(next_leaf)
                && leaf_weight <= inner_weight
            {
                *child = leaf;
                weight += leaf_weight;
                next_leaf += 1;
            } else {
                *child = weights.len() + next_inner;
                weight += inner_weight;
                next_inner += 1;
            }
        }
        inner_weights.push(weight);
        merges.push(children);
    }
    merges
}

/// An optimal code for the bytes that occur, in the order of the tree's leaves.
/// A lone byte gets the empty code.
pub fn optimal_codes(counts: &[u64; 256]) -> Vec<Entry> {
    let merges = merges(counts);
    let root = match merges.len() {
        0 => counts.iter().position(|&count| count > 0),
        inner => Some(counts.len() + inner - 1),
    };
    let mut pending = Vec::from_iter(root.map(|root| (root, Code::new())));
    let mut entries = Vec::new();
    while let Some((node, code)) = pending.pop() {
        if let Ok(symbol) = u8::try_from(node) {
            entries.push(Entry { symbol, code });
            continue;
        }
        for bit in [true, false] {
            let mut code = code.clone();
            code.push(bit);
            pending.push((merges[node - counts.len()][usize::from(bit)], code));
        }
    }
    entries
}
