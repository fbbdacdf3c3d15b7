//! What the bytes of a tiled picture do not say about it.

use super::console::Console;

/// How a map's entries are stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MapKind {
    /// Two bytes a cell, with flips and a palette row. On the GBA and DS, a map 64 wide is in
    /// blocks of 32 by 32.
    #[default]
    Text,
    /// The same entries, in plain rows at any width.
    Rows,
    /// One byte a cell, in plain rows, for tiles of 8 bits.
    Affine,
}

/// How to read tiles, with a palette and perhaps a map, as a picture.
///
/// An NCGR's header overrides the depth. An NSCR's overrides the width and the kind of map.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Layout {
    /// Whose formats the parts are in.
    pub console: Console,
    /// Bits a pixel: 4, or on the GBA and DS also 8.
    pub depth: u8,
    /// The picture's width in tiles. With 0 it is the header's, or else one that leaves no gap.
    pub width: usize,
    /// Without a map: how many tiles run down a column before the next column starts. It is 1 for
    /// plain rows, and a sprite's height for the Mega Drive's sprites.
    pub column: usize,
    /// Without a map: the row of the palette that colours the tiles.
    pub row: usize,
    /// With a map: how its entries are stored.
    pub map_kind: MapKind,
    /// With a map, or at 8 bits: the row of 16 colours at which the game loads the palette.
    pub first_row: usize,
    /// With a map: the number that it gives to the first tile.
    pub tile_base: usize,
}

impl Layout {
    /// Plain rows of tiles, with the palette's first row.
    pub fn new(console: Console, depth: u8, width: usize) -> Self {
        Self {
            console,
            depth,
            width,
            column: 1,
            row: 0,
            map_kind: MapKind::Text,
            first_row: 0,
            tile_base: 0,
        }
    }
}
