//! What a cel's control block, the `CCB ` chunk, says of its pixels.

use byteorder::{BE, ByteOrder};

use super::{P_MODE, SHIFTS};
use crate::base::Result;
use crate::pictures::fault::refusal;

/// Flags.
const LOADS_PLUT: u32 = 1 << 23;
const HAS_PREAMBLE: u32 = 1 << 22;
const IS_PACKED: u32 = 1 << 9;
const SHOWS_BLACK: u32 = 1 << 5;
/// The rest of those that the SDK's tools set: a last cel that loads its own size, place and
/// blending, and is drawn from both sides.
const USUAL_FLAGS: u32 = 0x4726_4400;

/// Bits of the preamble's first word.
const IS_UNCODED: u32 = 1 << 4;
const REPEATS_BITS: u32 = 1 << 3;

/// Bits of its second.
const KEEPS_LOW_BLUE: u32 = 1 << 12;
const IS_LR_FORM: u32 = 1 << 11;

/// The depths that the preamble numbers from 1.
pub const DEPTHS: [u32; 6] = [1, 2, 4, 6, 8, 16];

/// The P-mode that draws a pixel as it is.
const PLAIN_MODE: u16 = 0x1f00;

pub const MOST_COLUMNS: usize = 2048;
pub const MOST_ROWS: usize = 1024;

#[derive(Debug, Clone, Copy)]
pub struct Control {
    pub width: usize,
    pub height: usize,
    pub depth: u32,
    /// Whether a pixel is an index into the `PLUT`.
    pub is_coded: bool,
    /// Whether the low bits of an uncoded 8-bit pixel's levels repeat the high ones.
    pub repeats_bits: bool,
    pub is_packed: bool,
    /// Whether black is opaque.
    pub shows_black: bool,
    /// Whether a word holds a pixel and the one below it.
    is_lr_form: bool,
    /// The words from one row to the next, if it is not packed.
    pub step: usize,
    /// The bytes of preamble at the start of `PDAT`.
    pub preamble_bytes: usize,
    /// What is added to an index of under 5 bits.
    pub first_colour: usize,
    /// The P-mode for a pixel whose bit for it is 0, and for one whose bit is 1.
    modes: [u16; 2],
}

impl Control {
    /// An unpacked cel that is drawn as it is.
    pub fn new(width: usize, height: usize, depth: u32, is_coded: bool) -> Self {
        Self {
            width,
            height,
            depth,
            is_coded,
            repeats_bits: false,
            is_packed: false,
            shows_black: true,
            is_lr_form: false,
            step: (width * depth as usize).div_ceil(32).max(2),
            preamble_bytes: 0,
            first_colour: 0,
            modes: [PLAIN_MODE; 2],
        }
    }

    pub fn read(block: &[u8], pixels: &[u8]) -> Result<Self> {
        if block.len() < 72 || pixels.len() < 8 {
            return Err(refusal("damaged cel: a chunk is too short"));
        }
        let flags = BE::read_u32(&block[4..]);
        let is_packed = flags & IS_PACKED != 0;
        let (preamble, preamble_bytes) = match flags & HAS_PREAMBLE {
            0 => (pixels, if is_packed { 4 } else { 8 }),
            _ => (&block[56..], 0),
        };
        let (first, second) = (BE::read_u32(preamble), BE::read_u32(&preamble[4..]));
        let depth = DEPTHS.get((first as usize & 7).wrapping_sub(1));
        let &depth = depth.ok_or_else(|| refusal("damaged cel: it has no valid depth"))?;

        let is_lr_form = depth == 16 && !is_packed && second & IS_LR_FORM != 0;
        let width = match is_packed {
            true => BE::read_u32(&block[64..]) as usize,
            false => (second as usize & 2047) + 1,
        };
        if !(1..=MOST_COLUMNS).contains(&width) {
            return Err(refusal(format!("damaged cel: its width is {width}")));
        }
        let step = if depth < 8 {
            second >> 24
        } else {
            second >> 16 & 1023
        } as usize
            + 2;
        let (one, zero) = (BE::read_u16(&block[52..]), BE::read_u16(&block[54..]));
        Ok(Self {
            width,
            height: ((first as usize >> 6 & 1023) + 1) << usize::from(is_lr_form),
            depth,
            is_coded: depth < 8 || first & IS_UNCODED == 0,
            repeats_bits: first & REPEATS_BITS != 0,
            is_packed,
            shows_black: flags & SHOWS_BLACK != 0,
            is_lr_form,
            // Some tools give an LR cel the step of a single row, not of a pair.
            step: if is_lr_form { step.max(width) } else { step },
            preamble_bytes,
            first_colour: (flags as usize & 15) << 1 >> depth << depth,
            modes: match flags >> 7 & 3 {
                2 => [zero; 2],
                3 => [one; 2],
                _ => [zero, one],
            },
        })
    }

    /// The body of a `CCB ` chunk for a cel that [`new`](Self::new) began.
    pub fn to_bytes(self) -> Vec<u8> {
        let bit = |is_set: bool, bit: u32| if is_set { bit } else { 0 };
        let (width, height) = (self.width as u32, self.height as u32);
        let mut words = [0; 18];
        words[1] = USUAL_FLAGS
            | HAS_PREAMBLE
            | bit(self.is_coded, LOADS_PLUT)
            | bit(self.is_packed, IS_PACKED)
            | bit(self.shows_black, SHOWS_BLACK);
        // The scale is 1 both ways: across with 20 bits of fraction, and down with 16.
        (words[7], words[10]) = (1 << 20, 1 << 16);
        words[13] = u32::from(self.modes[1]) << 16 | u32::from(self.modes[0]);
        words[14] = (height - 1) << 6
            | bit(!self.is_coded, IS_UNCODED)
            | bit(self.repeats_bits, REPEATS_BITS)
            | DEPTHS.partition_point(|&depth| depth <= self.depth) as u32;
        let step = ((self.step - 2) % self.row_lengths()) as u32;
        words[15] = step << if self.depth < 8 { 24 } else { 16 } | KEEPS_LOW_BLUE | (width - 1);
        (words[16], words[17]) = (width, height);
        words.map(u32::to_be_bytes).into_iter().flatten().collect()
    }

    /// How many lengths a row can have, from 2 words up.
    pub fn row_lengths(&self) -> usize {
        if self.depth < 8 { 256 } else { 1024 }
    }

    /// The first bit of pixel number `place` in a cel that is not packed.
    pub fn bit_of(&self, place: usize) -> usize {
        let (x, y) = (place % self.width, place / self.width);
        match self.is_lr_form {
            true => y / 2 * 32 * self.step + 32 * x + y % 2 * 16,
            false => y * 32 * self.step + x * self.depth as usize,
        }
    }

    /// Whether a coded pixel's high bits scale its colour.
    pub fn has_multipliers(&self) -> bool {
        self.is_coded && self.depth >= 8 && self.modes.into_iter().any(multiplies)
    }

    /// The colour of a coded `pixel` of 8 or 16 bits, whose entry in the `PLUT` is `entry`.
    pub fn multiplied(&self, pixel: u16, entry: u16) -> u16 {
        let (chooser, shifts) = match self.depth {
            8 => (entry, [5; 3]),
            _ => (pixel, [11, 8, 5]),
        };
        let mode = self.modes[usize::from(chooser & P_MODE != 0)];
        if !multiplies(mode) {
            return entry;
        }
        let divisor = [16, 2, 4, 8][usize::from(mode >> 8 & 3)];
        let scaled = |(at, by): (u32, u32)| {
            ((entry >> at & 31) * ((pixel >> by & 7) + 1) / divisor).min(31) << at
        };
        SHIFTS.into_iter().zip(shifts).map(scaled).sum()
    }

    /// The 15-bit colour of an uncoded pixel.
    pub fn uncoded(&self, pixel: u16) -> u16 {
        if self.depth == 16 {
            return pixel & !P_MODE;
        }
        let [red, green, blue] = [pixel >> 5, pixel >> 2 & 7, pixel & 3];
        let low = (red >> 1) << 10 | (green >> 1) << 5 | blue << 1 | blue >> 1;
        red << 12 | green << 7 | blue << 3 | if self.repeats_bits { low } else { 0 }
    }
}

fn multiplies(mode: u16) -> bool {
    mode >> 13 & 3 == 1
}
