//! Decodes the 32-bit words of codes that follow the tree.

use super::tree::{Child, ROOT, Tree};

/// The bits that one lookup takes. Longer codes go on a bit at a time.
const LOOKUP_BITS: u32 = 10;

pub struct Reader<'a> {
    tree: &'a Tree<'a>,
    /// Where each string of bits leads from the root, and how many of them that takes.
    lookup: [(Child, u8); 1 << LOOKUP_BITS],
    has_halves: bool,
    /// Where the last call stopped: in a code, and perhaps between the halves of a byte.
    node: u16,
    low_half: Option<u8>,
}

impl<'a> Reader<'a> {
    /// A reader of symbols of `bits` bits.
    pub fn new(tree: &'a Tree<'a>, bits: u8) -> Self {
        let mut lookup = [(Child::Node(ROOT), 0); 1 << LOOKUP_BITS];
        fill(&mut lookup, tree, Child::Node(ROOT), 0);
        Self {
            tree,
            lookup,
            has_halves: bits == 4,
            node: ROOT,
            low_half: None,
        }
    }

    /// Decodes whole words of `packed` until `plain` has `wanted` bytes. Returns how many bytes
    /// those words take up.
    pub fn read(&mut self, packed: &[u8], wanted: usize, plain: &mut Vec<u8>) -> usize {
        let words = packed.as_chunks::<4>().0;
        let (mut node, mut low_half) = (self.node, self.low_half);
        // The next `count` bits are at the top of `bits`.
        let (mut bits, mut count, mut loaded) = (0u64, 0, 0);
        while plain.len() < wanted {
            if count < LOOKUP_BITS
                && let Some(&word) = words.get(loaded)
            {
                bits |= u64::from(u32::from_le_bytes(word)) << (32 - count);
                (count, loaded) = (count + 32, loaded + 1);
            }
            let (child, used) = if node == ROOT && count >= LOOKUP_BITS {
                self.lookup[(bits >> (64 - LOOKUP_BITS)) as usize]
            } else if count > 0 {
                (self.tree.child(node, bits >> 63 == 1), 1)
            } else {
                break;
            };
            (bits, count, node) = (bits << used, count - u32::from(used), ROOT);
            match (
                child,
                low_half.take_if(|_| matches!(child, Child::Symbol(_))),
            ) {
                (Child::Node(next), _) => node = next,
                (Child::Symbol(high), Some(low)) => plain.push(high << 4 | low),
                (Child::Symbol(low), None) if self.has_halves => low_half = Some(low),
                (Child::Symbol(byte), None) => plain.push(byte),
            }
        }
        (self.node, self.low_half) = (node, low_half);
        4 * (loaded - count as usize / 32)
    }
}

/// Fills the part of the lookup table whose first `depth` bits lead to `child`.
fn fill(part: &mut [(Child, u8)], tree: &Tree, child: Child, depth: u8) {
    match child {
        Child::Node(node) if part.len() > 1 => {
            let (zero, one) = part.split_at_mut(part.len() / 2);
            fill(zero, tree, tree.child(node, false), depth + 1);
            fill(one, tree, tree.child(node, true), depth + 1);
        }
        _ => part.fill((child, depth)),
    }
}
