//! Mode 0's tree: its length, then its nodes in pre-order.

use crate::base::{Error, Input, Result};
use crate::coding::huffman::{Code, Entry, MAX_CODE_BITS};

const INNER: u8 = 0;
const LEAF: u8 = 1;

/// The length of a tree of 256 leaves.
const MAX_LENGTH: u32 = 3 * 256 - 1;

/// Stores a complete code whose `entries` are in the order of the tree's leaves.
pub fn to_bytes(entries: &[Entry]) -> Vec<u8> {
    let mut bytes = (3 * entries.len() as u32 - 1).to_le_bytes().to_vec();
    for Entry { symbol, code } in entries {
        // A leaf is the first below as many inner nodes as its code has final zeros.
        let final_zeros = code.iter().by_vals().rev().take_while(|&bit| !bit).count();
        bytes.resize(bytes.len() + final_zeros, INNER);
        bytes.extend([LEAF, *symbol]);
    }
    bytes
}

pub fn read(input: &mut Input) -> Result<Vec<Entry>> {
    let length = u32::from_le_bytes(input.array("inside the header")?);
    let mut bytes = Vec::new();
    if !input.append(&mut bytes, length.min(MAX_LENGTH) as usize)? {
        return Err(Error::CannotHold {
            claimed: length.into(),
            what: "bytes of tree",
            offset: input.position(),
        });
    }
    if length > MAX_LENGTH {
        return Err(Error::MalformedTree(
            "it is longer than a tree of 256 leaves",
        ));
    }
    parse(&bytes).map_err(Error::MalformedTree)
}

fn parse(mut bytes: &[u8]) -> Result<Vec<Entry>, &'static str> {
    let (mut entries, mut code) = (Vec::new(), Code::new());
    loop {
        match *bytes {
            [INNER, ..] if code.len() == MAX_CODE_BITS => return Err("it is over 255 levels deep"),
            [INNER, ..] => {
                bytes = &bytes[1..];
                code.push(false);
            }
            [LEAF, symbol, ..] => {
                bytes = &bytes[2..];
                let mut entry = Entry {
                    symbol,
                    code: code.clone(),
                };
                // A lone leaf is written as one 0 bit.
                entry.code.resize(code.len().max(1), false);
                entries.push(entry);
                // On to the `1` child of the deepest node that still lacks it.
                let Some(depth) = code.iter().rposition(|bit| !*bit) else {
                    break;
                };
                code.truncate(depth);
                code.push(true);
            }
            [] | [LEAF] => return Err("it needs more bytes than its length gives"),
            _ => return Err("a node is marked neither 0 nor 1"),
        }
    }
    if !bytes.is_empty() {
        return Err("it does not fill its length");
    }
    Ok(entries)
}
