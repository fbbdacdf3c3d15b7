//! Each console's colours and tiles.

use super::picture::{FIVE_BITS, Rgba, widen};

/// Whose tiles, colours and map entries these are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Console {
    /// The Game Boy Advance, and the DS.
    #[default]
    Gba,
    /// The Mega Drive.
    MegaDrive,
}

impl Console {
    pub(crate) fn word(self, bytes: [u8; 2]) -> u16 {
        match self {
            Self::Gba => u16::from_le_bytes(bytes),
            Self::MegaDrive => u16::from_be_bytes(bytes),
        }
    }

    pub(super) fn bytes(self, word: u16) -> [u8; 2] {
        match self {
            Self::Gba => word.to_le_bytes(),
            Self::MegaDrive => word.to_be_bytes(),
        }
    }

    /// What a palette's entry shows.
    pub(crate) fn colour(self, entry: [u8; 2]) -> Rgba {
        let word = self.word(entry);
        let [red, green, blue] = match self {
            Self::Gba => [0, 5, 10].map(|shift| widen(word >> shift)),
            Self::MegaDrive => [1, 5, 9].map(|shift| ((word >> shift & 7) * 255 / 7) as u8),
        };
        [red, green, blue, 255]
    }

    /// A palette's entry with another colour. Its unused bits stay.
    pub(super) fn recolour(self, entry: [u8; 2], colour: Rgba) -> [u8; 2] {
        let [red, green, blue, _] = colour.map(|level| u16::from(level & self.precision()));
        let (unused, levels) = match self {
            Self::Gba => (0x8000, red >> 3 | green << 2 | blue << 7),
            Self::MegaDrive => (0xf111, red >> 4 | green | blue << 4),
        };
        self.bytes(self.word(entry) & unused | levels)
    }

    /// The bits of an 8-bit level that a colour holds.
    pub(super) fn precision(self) -> u8 {
        match self {
            Self::Gba => FIVE_BITS,
            Self::MegaDrive => 0xe0,
        }
    }

    /// Where the left and the right pixel are in a byte of 4-bit pixels.
    fn nibble_shifts(self) -> [u8; 2] {
        match self {
            Self::Gba => [0, 4],
            Self::MegaDrive => [4, 0],
        }
    }

    /// Gives each pixel a byte.
    pub(super) fn unpack(self, bytes: &[u8], depth: u8) -> Vec<u8> {
        if depth == 8 {
            return bytes.to_vec();
        }
        let [left, right] = self.nibble_shifts();
        let pairs = bytes.iter().map(|b| [b >> left & 15, b >> right & 15]);
        pairs.collect::<Vec<_>>().into_flattened()
    }

    /// The reverse of [`unpack`](Self::unpack).
    pub(super) fn pack(self, pixels: &[u8], depth: u8) -> Vec<u8> {
        if depth == 8 {
            return pixels.to_vec();
        }
        let [left, right] = self.nibble_shifts();
        let pairs = pixels.as_chunks().0.iter();
        pairs.map(|[a, b]| a << left | b << right).collect()
    }
}
