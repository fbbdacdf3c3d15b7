//! Speeds up the search of the SDK's tree, by remembering nodes below the root at which it may
//! start.
//!
//! The tree is lopsided, so a walk meets about 20 nodes. Until it meets one that starts with the
//! same byte as its key, that byte alone decides each turn, and no node is a match. All keys with
//! that first byte share this stretch of the way, so it is walked once and its end remembered.
//! This holds however badly the tree is sorted.
//!
//! A shortcut is good until a link on its way changes. To find the shortcuts that a change spoils,
//! each node keeps the range of first bytes whose way leads to it.

use bytemuck::Zeroable;

/// A range of bytes. The lowest is kept inverted, so that all zeros is an empty range.
#[derive(Clone, Copy, Default, Zeroable)]
struct Bytes {
    inverted_lowest: u8,
    highest: u8,
}

#[derive(Zeroable)]
pub struct Shortcuts {
    /// For each first byte, the node at which to start, or 0 if that is not known.
    starts: [u16; 256],
    /// For each node, the first bytes whose shortcuts rest on it, and perhaps more.
    dependents: [Bytes; 1 << 16],
}

impl Shortcuts {
    #[inline(always)]
    pub fn get(&self, first: u8) -> u16 {
        self.starts[usize::from(first)]
    }

    /// Makes the shortcut of `first` lead on to `node`, the next on its way.
    #[inline(always)]
    pub fn extend(&mut self, first: u8, node: u16) {
        self.starts[usize::from(first)] = node;
        let bytes = &mut self.dependents[usize::from(node)];
        bytes.inverted_lowest = bytes.inverted_lowest.max(!first);
        bytes.highest = bytes.highest.max(first);
    }

    /// Forgets the shortcuts that lead to or through `node`.
    #[inline(always)]
    pub fn forget(&mut self, node: u16) {
        let bytes = std::mem::take(&mut self.dependents[usize::from(node)]);
        if let Some(starts) = self.starts_of(bytes) {
            starts.fill(0);
        }
    }

    /// Keeps the shortcuts when `new` takes the place of `old`, whose key is the same.
    #[inline(always)]
    pub fn hand_over(&mut self, old: u16, new: u16) {
        let bytes = std::mem::take(&mut self.dependents[usize::from(old)]);
        self.dependents[usize::from(new)] = bytes;
        for start in self.starts_of(bytes).unwrap_or_default() {
            *start = if *start == old { new } else { *start };
        }
    }

    #[inline(always)]
    fn starts_of(&mut self, bytes: Bytes) -> Option<&mut [u16]> {
        let (lowest, highest) = (!bytes.inverted_lowest, bytes.highest);
        (lowest <= highest).then(|| &mut self.starts[lowest.into()..=highest.into()])
    }
}
