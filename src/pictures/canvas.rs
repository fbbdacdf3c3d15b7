//! A picture as the console has it: numbers, and the colour that each number shows.

use super::picture::{FIVE_BITS, Picture, Pixels, Rgba, shade};

/// What one index shows.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// Alpha is 0 or 255.
    pub colour: Rgba,
    /// Whether a palette in the game holds this colour, so that an edit to it can go back.
    pub is_stored: bool,
    /// Whether an opaque pixel that is painted in this colour may take this index.
    pub is_paintable: bool,
}

impl Entry {
    pub fn stored(colour: Rgba) -> Self {
        Self {
            colour,
            is_stored: true,
            is_paintable: true,
        }
    }

    /// A colour that no palette holds.
    pub fn fixed(colour: Rgba) -> Self {
        Self {
            is_stored: false,
            ..Self::stored(colour)
        }
    }

    /// Stands in for an unknown colour. `count` greys run from white to black, as in `gbagfx`.
    pub fn grey(index: usize, count: usize) -> Self {
        let level = 255 - (index % count * 255 / (count - 1)) as u8;
        Self::fixed([level, level, level, 255])
    }

    pub fn is_transparent(&self) -> bool {
        self.colour[3] == 0
    }
}

#[derive(Debug, Clone)]
pub struct Canvas {
    pub width: usize,
    /// From left to right, then down. Each is within `palette`.
    pub indices: Vec<u32>,
    pub palette: Vec<Entry>,
    /// Whether the PNG has these indices. Otherwise it is in direct colour.
    pub is_indexed: bool,
    /// The bits of an 8-bit level that count.
    pub precision: u8,
    /// The index for a pixel that is erased.
    pub erased: Option<u32>,
    /// The index for a pixel that is painted black, where true black would be transparent.
    pub near_black: Option<u32>,
}

impl Canvas {
    pub fn new(width: usize, indices: Vec<u32>, palette: Vec<Entry>) -> Self {
        let erased = palette.iter().position(Entry::is_transparent);
        Self {
            width,
            indices,
            is_indexed: palette.len() <= 256,
            palette,
            precision: FIVE_BITS,
            erased: erased.map(|index| index as u32),
            near_black: None,
        }
    }

    pub fn height(&self) -> usize {
        self.indices.len() / self.width
    }

    pub fn entry(&self, index: u32) -> &Entry {
        &self.palette[index as usize]
    }

    /// What counts of an index's colour.
    pub fn shade(&self, index: u32) -> [u8; 3] {
        shade(self.entry(index).colour, self.precision)
    }

    pub fn to_picture(&self) -> Picture {
        let indices = self.indices.iter();
        let pixels = if self.is_indexed {
            Pixels::Indexed {
                palette: self.palette.iter().map(|entry| entry.colour).collect(),
                indices: indices.map(|&index| index as u8).collect(),
            }
        } else {
            Pixels::Direct(indices.map(|&index| self.entry(index).colour).collect())
        };
        Picture {
            width: self.width,
            height: self.height(),
            pixels,
        }
    }
}
