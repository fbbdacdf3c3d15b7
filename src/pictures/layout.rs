//! What the bytes of a tiled picture do not say about it.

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
/// What the header of an NCGR or NSCR says overrides this.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Layout {
    /// Whose formats the parts are in.
    pub console: Console,
    /// Bits a pixel: 4, or on the GBA and DS also 8.
    pub depth: u8,
    /// The picture's width in tiles.
    pub width: usize,
    /// Without a map: how many tiles run down a column before the next column starts. It is 1 for
    /// plain rows, and a sprite's height for the Mega Drive's sprites.
    pub column: usize,
    /// Without a map: the row of the palette that colours the tiles.
    pub row: usize,
    /// With a map: how its entries are stored.
    pub map_kind: MapKind,
    /// With a map: the number that it gives to the palette's first row.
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
