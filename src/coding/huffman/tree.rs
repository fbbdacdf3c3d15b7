//! Building an optimal code.

use std::collections::VecDeque;

use super::{Code, Entry};

/// An optimal code for the symbols that occur, in the order of the tree's leaves.
///
/// The ties are broken as entreepy breaks them. A lone symbol gets the empty code.
pub fn optimal_codes(counts: &[u64; 256]) -> Vec<Entry> {
    let mut leaves: Vec<_> = (0..=255)
        .map(|symbol| (counts[usize::from(symbol)], Node::Leaf(symbol)))
        .filter(|&(count, _)| count > 0)
        .collect();
    leaves.sort_by_key(|&(count, _)| count);
    let mut queues = [VecDeque::from(leaves), VecDeque::new()];
    let mut entries = Vec::new();
    while let Some((zero_weight, zero)) = lightest(&mut queues) {
        match lightest(&mut queues) {
            Some((weight, one)) => {
                queues[1].push_back((zero_weight + weight, Node::Inner(Box::new([zero, one]))));
            }
            None => zero.list(&mut Code::new(), &mut entries),
        }
    }
    entries
}

enum Node {
    Leaf(u8),
    Inner(Box<[Node; 2]>),
}

/// Takes the lighter front of the leaves and the merged nodes. A leaf wins a tie.
fn lightest([leaves, merged]: &mut [VecDeque<(u64, Node)>; 2]) -> Option<(u64, Node)> {
    match (leaves.front(), merged.front()) {
        (Some(leaf), Some(node)) if node.0 < leaf.0 => merged.pop_front(),
        _ => leaves.pop_front().or_else(|| merged.pop_front()),
    }
}

impl Node {
    fn list(&self, path: &mut Code, entries: &mut Vec<Entry>) {
        match self {
            &Self::Leaf(symbol) => entries.push(Entry {
                symbol,
                code: path.clone(),
            }),
            Self::Inner(children) => {
                for (child, bit) in children.iter().zip([false, true]) {
                    path.push(bit);
                    child.list(path, entries);
                    path.pop();
                }
            }
        }
    }
}
