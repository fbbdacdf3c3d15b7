//! The Huffman tree as a file stores it. It is checked once, so that decoding cannot leave it.

use crate::base::{Error, Result};
use crate::coding::huffman::Code;

/// The root's place in the table.
pub const ROOT: u16 = 1;

/// The bits of a node that count the pairs between its own and that of its children.
pub const OFFSET: u8 = 0x3f;

/// The bits of a node that say that its first child is a symbol, and that its second is.
pub const IS_SYMBOL: [u8; 2] = [0x80, 0x40];

/// The bytes in a table that starts with `first`.
pub fn table_size(first: u8) -> usize {
    2 * usize::from(first) + 2
}

#[derive(Clone, Copy)]
pub enum Child {
    Symbol(u8),
    /// A place in the table.
    Node(u16),
}

pub struct Tree<'a> {
    table: &'a [u8],
    /// The places of the nodes that the root leads to, parents first.
    nodes: Vec<u16>,
    /// The number of different symbols.
    pub symbols: usize,
    /// Whether it is as an encoder writes it: it has no node or symbol twice, unless that is its
    /// only symbol, and it fills at least half of the table.
    pub is_tidy: bool,
}

impl<'a> Tree<'a> {
    /// The tree in `table`, whose symbols have `bits` bits.
    pub fn new(table: &'a [u8], bits: u8) -> Result<Self> {
        let mut tree = Self {
            table,
            nodes: vec![ROOT],
            symbols: 0,
            is_tidy: false,
        };
        let (mut has_node, mut has_symbol) = ([false; 512], [false; 256]);
        let mut next = 0;
        while let Some(&node) = tree.nodes.get(next) {
            next += 1;
            if tree.children_at(node) >= table.len() {
                return Err(Error::MalformedTree("a node's children lie past its end"));
            }
            for bit in [false, true] {
                match tree.child(node, bit) {
                    Child::Symbol(symbol) if u16::from(symbol) >> bits != 0 => {
                        return Err(Error::MalformedTree("a symbol has more than 4 bits"));
                    }
                    Child::Symbol(symbol) => has_symbol[usize::from(symbol)] = true,
                    Child::Node(child) => {
                        if !std::mem::replace(&mut has_node[usize::from(child)], true) {
                            tree.nodes.push(child);
                        }
                    }
                }
            }
        }
        tree.symbols = has_symbol.iter().filter(|&&has| has).count();
        let (nodes, pairs) = (tree.nodes.len(), table.len() / 2 - 1);
        tree.is_tidy = (nodes == 1 || tree.symbols == nodes + 1) && pairs <= 2 * nodes;
        Ok(tree)
    }

    /// Always later than `node`, so no path goes in a circle.
    #[inline]
    fn children_at(&self, node: u16) -> usize {
        let node = usize::from(node);
        (node & !1) + 2 * usize::from(self.table[node] & OFFSET) + 2
    }

    #[inline]
    pub fn child(&self, node: u16, bit: bool) -> Child {
        let at = self.children_at(node) + usize::from(bit);
        if self.table[usize::from(node)] & IS_SYMBOL[usize::from(bit)] != 0 {
            Child::Symbol(self.table[at])
        } else {
            Child::Node(at as u16)
        }
    }

    /// A shortest code for each symbol. It is empty for one that the tree lacks.
    pub fn codes(&self) -> Vec<Code> {
        let mut of_symbols = vec![Code::new(); 256];
        let mut of_nodes = vec![Code::new(); self.table.len()];
        for &node in &self.nodes {
            for bit in [false, true] {
                let mut code = of_nodes[usize::from(node)].clone();
                code.push(bit);
                let known = match self.child(node, bit) {
                    Child::Symbol(symbol) => &mut of_symbols[usize::from(symbol)],
                    Child::Node(child) => &mut of_nodes[usize::from(child)],
                };
                if known.is_empty() {
                    *known = code;
                }
            }
        }
        of_symbols
    }
}
