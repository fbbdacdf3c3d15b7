//! Writes a `.COMP` file, with the matches that Game Guru would choose.

use super::huffman::Tree;
use super::search::Trees;
use super::{DISTANCE_WORDS, LENGTH_BIAS, MAX_MATCH, MIN_MATCH, RING, complement};
use crate::coding::bits::BitWriter;

/// Where the ring holds the byte at `position` of the data.
fn slot(position: usize) -> usize {
    (position + RING - MAX_MATCH) % RING
}

/// The file for `data`, which is at most 65,535 bytes.
pub fn compress(mut data: Vec<u8>, file_type: Option<[u8; 4]>) -> Vec<u8> {
    let file_type = file_type.unwrap_or_else(|| default_file_type(&data));
    complement(&mut data);
    let length = (data.len() as u16).to_be_bytes();
    let mut file = [&length[..], &file_type, tokens(&data).take()].concat();
    complement(&mut file[2..]);
    file
}

/// The first four bytes if they look like a 3DO file type, and otherwise spaces.
fn default_file_type(data: &[u8]) -> [u8; 4] {
    let is_type_character = |byte: &u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b' ');
    match data.first_chunk::<4>() {
        Some(word) if word.iter().all(is_type_character) => *word,
        _ => *b"    ",
    }
}

fn tokens(data: &[u8]) -> BitWriter {
    let (mut trees, mut code, mut bits) = (Trees::new(), Tree::new(), BitWriter::default());
    for (at, &byte) in data.iter().enumerate().take(MAX_MATCH) {
        trees.store(slot(at), byte);
    }
    // The filler just before the data can be matched too.
    for back in 1..=MAX_MATCH {
        trees.insert(slot(0) - back);
    }
    let mut found = trees.insert(slot(0));
    let mut at = 0;
    while at < data.len() {
        let mut length = found.length.min(data.len() - at);
        if length < MIN_MATCH {
            length = 1;
            code.encode(data[at].into(), &mut bits);
        } else {
            code.encode(length + LENGTH_BIAS, &mut bits);
            let value = found.distance - 1;
            bits.extend([DISTANCE_WORDS[value >> 6], (value as u64 & 63, 6)]);
        }
        for _ in 0..length {
            trees.remove(slot(at + MAX_MATCH));
            if let Some(&byte) = data.get(at + MAX_MATCH) {
                trees.store(slot(at + MAX_MATCH), byte);
            }
            at += 1;
            found = trees.insert(slot(at));
        }
    }
    bits.align(8);
    bits
}
