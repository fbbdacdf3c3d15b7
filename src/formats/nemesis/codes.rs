//! The parts of a Nemesis stream: its header, and its table of codes for runs of pixels.

/// The bytes in a tile, which is 8 rows of 8 pixels.
pub const TILE: usize = 32;
pub const MAX_TILES: usize = 8192;
/// The header's bit for the mode in which each row is XORed with the one before.
pub const XOR_MODE: u16 = 0x8000;

pub const COLOURS: usize = 16;
/// The most pixels in a run.
pub const MAX_RUN: usize = 8;
/// The most bits in a code.
pub const MAX_CODE: u8 = 8;

/// In the table, a byte with this bit sets the colour.
pub const COLOUR_FLAG: u8 = 0x80;
pub const TABLE_END: u8 = 0xff;

/// These six bits start a run that has no code. Its length less 1 follows, and then its colour.
pub const INLINE: u64 = 0b11_1111;
pub const INLINE_BITS: u32 = 13;

/// A run's code. A `length` of 0 means that it has none.
#[derive(Clone, Copy, Default)]
pub struct Code {
    pub bits: u8,
    pub length: u8,
}

/// A value for each colour, and each length of run less 1.
pub type ByRun<T> = [[T; MAX_RUN]; COLOURS];

/// Equal pixels in a row, however many.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub colour: u8,
    pub pixels: u32,
}

/// The bits that a run takes, if its code has this `length`.
pub fn price(length: u8) -> u32 {
    match length {
        0 => INLINE_BITS,
        _ => length.into(),
    }
}
