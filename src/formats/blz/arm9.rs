//! What marks data as the ARM9 program of a DS game, which must not be packed from its start.

use crate::coding::bits::load;

/// The program unpacks itself with code and parameters that lie within this many bytes.
pub const PLAIN_START: usize = 0x4000;

/// The size of the tail: marked bytes that may follow the program, packed or not.
pub const TAIL: usize = 12;

/// The last two of the parameters' nine words. The tail starts with the first of them.
const MAGIC: &[u8; 8] = b"\x21\x06\xc0\xde\xde\xc0\x06\x21";
const MAGIC_OFFSET: usize = 28;
/// Where the parameters keep the address of the program's packed end.
const END_WORD_OFFSET: u64 = 20;

/// The tail that `bytes` start with, or else nothing.
pub fn tail_at_start(bytes: &[u8]) -> &[u8] {
    let tail = bytes.get(..TAIL).filter(|tail| tail[..4] == MAGIC[..4]);
    tail.unwrap_or_default()
}

/// The program in `file`, and its tail or else nothing.
pub fn split_tail(file: &[u8]) -> (&[u8], &[u8]) {
    let tail = tail_at_start(&file[file.len().saturating_sub(TAIL)..]);
    file.split_at(file.len() - tail.len())
}

/// If `data` is an ARM9 program: the offset of the word that gives its packed end.
pub fn end_word(data: &[u8], tail: &[u8]) -> Option<u64> {
    let start = data.get(MAGIC_OFFSET..data.len().min(PLAIN_START));
    let mut words = start.unwrap_or_default().windows(MAGIC.len()).step_by(4);
    let by_magic = words
        .position(|bytes| bytes == MAGIC)
        .map(|at| 4 * at as u32);
    // The tail gives the parameters' offset too, but in some games that is wrong.
    let by_tail = (!tail.is_empty()).then(|| u32::from_le_bytes(load(tail, 4)));
    Some(u64::from(by_magic.or(by_tail)?) + END_WORD_OFFSET)
}
