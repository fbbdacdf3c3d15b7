//! Pixels, as a PNG holds them.

use super::fault::refusal;
use crate::base::Result;

/// Red, green, blue and alpha.
pub type Rgba = [u8; 4];

/// The most pixels that a picture may have. It bounds what a header can make us allocate.
const MOST_PIXELS: usize = 1 << 24;

/// A rectangle of pixels, either indexed or in direct colour.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Picture {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) pixels: Pixels,
}

/// Pixels from left to right, then down.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Pixels {
    /// Every index is within the palette, which has at most 256 entries.
    Indexed {
        palette: Vec<Rgba>,
        indices: Vec<u8>,
    },
    Direct(Vec<Rgba>),
    /// Direct colour in which all pixels of one colour are transparent, whatever they were before.
    Keyed(Vec<Rgba>),
}

impl Picture {
    /// Its width in pixels.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Its height in pixels.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The red, green, blue and alpha of each pixel, from left to right and then down.
    pub fn to_rgba(&self) -> Vec<[u8; 4]> {
        match &self.pixels {
            Pixels::Indexed { palette, indices } => {
                indices.iter().map(|&i| palette[usize::from(i)]).collect()
            }
            Pixels::Direct(colours) | Pixels::Keyed(colours) => colours.clone(),
        }
    }

    /// Empty if it is in direct colour.
    pub(super) fn palette(&self) -> &[Rgba] {
        match &self.pixels {
            Pixels::Indexed { palette, .. } => palette,
            _ => &[],
        }
    }

    /// Fails unless this edited picture is as large as the one that it replaces.
    pub(super) fn expect_size(&self, width: usize, height: usize) -> Result<()> {
        if (self.width, self.height) == (width, height) {
            return Ok(());
        }
        Err(refusal(format!(
            "it is {} by {} pixels, but the picture that it replaces is {width} by {height}",
            self.width, self.height
        )))
    }
}

/// The number of pixels in a picture, unless it is empty or too large.
pub(super) fn area(width: usize, height: usize) -> Result<usize> {
    match width.saturating_mul(height) {
        area @ 1..=MOST_PIXELS => Ok(area),
        _ => Err(refusal(format!(
            "the picture is {width} by {height} pixels, but it must have from 1 to {MOST_PIXELS}"
        ))),
    }
}

/// The 8-bit level that shows a 5-bit one, which is in the low bits of `level`.
pub(super) fn widen(level: u16) -> u8 {
    ((level & 31) * 255 / 31) as u8
}

/// Keeps the bits of an 8-bit level that a 5-bit one gives. Tools differ in the rest.
pub(super) const FIVE_BITS: u8 = 0xf8;

/// The bits of red, green and blue that `precision` keeps. Colours that agree in them look alike.
pub(super) fn shade(colour: Rgba, precision: u8) -> [u8; 3] {
    [colour[0], colour[1], colour[2]].map(|level| level & precision)
}
