//! Maps, which give each cell of a background a tile, its flips and a palette row.

use std::ops::Range;

use super::parts::Tiles;
use crate::base::Result;
use crate::pictures::console::Console;
use crate::pictures::fault::refusal;
use crate::pictures::layout::{Layout, MapKind};
use crate::pictures::nitro::{Nitro, Part};
use crate::pictures::picture::area;

/// The side of the blocks in which a wide text map is stored, in cells.
const BLOCK: usize = 32;

/// A byte for each pixel.
pub type Tile = [u8; 64];

/// One entry of a map.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    /// `None` for a number below the tile base.
    pub tile: Option<usize>,
    /// Bit 0 flips it left to right, and bit 1 top to bottom.
    pub flips: usize,
    pub row: usize,
}

pub struct Map {
    console: Console,
    body: Range<usize>,
    entry_bytes: usize,
    tile_base: usize,
    /// An entry holds, from its lowest bit up, one of `numbers` tile numbers, one of `flips` flips
    /// and one of `rows` palette rows. All three are powers of two. Higher bits are kept.
    numbers: usize,
    pub flips: usize,
    pub rows: usize,
    /// The colours in a palette row.
    pub row_length: usize,
    /// In cells.
    pub width: usize,
    height: usize,
    /// In the order of the data.
    pub cells: Vec<Cell>,
    /// The top left pixel of each cell in the picture. Any beyond `cells` fill out the last row.
    pub corners: Vec<usize>,
}

impl Map {
    pub fn read(file: &[u8], layout: &Layout, tiles: &Tiles) -> Result<Self> {
        let (header, body) = Nitro::open(file, Part::Map);
        let kind = header.as_ref().map_or(layout.map_kind, |h| h.map_kind);
        if tiles.is_bitmap() || tiles.key_pixels().is_some() {
            return Err(refusal("a map needs plain tiles, which this NCGR lacks"));
        }
        if kind == MapKind::Affine && tiles.depth != 8 {
            return Err(refusal("an affine map needs tiles of depth 8"));
        }
        let is_extended = header.as_ref().is_some_and(|h| h.has_extended_palette);
        let (entry_bytes, numbers, flips, rows) = match (layout.console, kind) {
            (_, MapKind::Affine) => (1, 256, 1, 1),
            (Console::MegaDrive, _) => (2, 2048, 4, 4),
            _ if tiles.depth == 4 || is_extended => (2, 1024, 4, 16),
            _ => (2, 1024, 4, 1),
        };
        let count = body.len() / entry_bytes;
        let width = match (header.as_ref().and_then(|h| h.width), layout.width) {
            (Some(width), _) => width,
            (None, 0) if kind == MapKind::Affine => count.isqrt().max(1),
            (None, 0) => BLOCK,
            (None, width) => width,
        };
        let height = count.div_ceil(width);
        area(width.saturating_mul(8), 8 * height)?;
        let is_in_blocks = (layout.console, kind) == (Console::Gba, MapKind::Text)
            && (header.is_some() || width == 2 * BLOCK);
        let mut map = Self {
            console: layout.console,
            body,
            entry_bytes,
            tile_base: layout.tile_base,
            numbers,
            flips,
            rows,
            row_length: 1 << tiles.depth,
            width,
            height,
            cells: Vec::new(),
            corners: corners(width, height, if is_in_blocks { BLOCK } else { width }),
        };
        let entries = file[map.body.clone()].chunks_exact(entry_bytes);
        map.cells = entries.map(|entry| map.cell(map.entry(entry))).collect();
        Ok(map)
    }

    /// How many tiles the entries can number.
    pub fn most_tiles(&self) -> usize {
        self.numbers.saturating_sub(self.tile_base)
    }

    fn entry(&self, bytes: &[u8]) -> usize {
        match *bytes {
            [first, second] => self.console.word([first, second]).into(),
            _ => bytes[0].into(),
        }
    }

    fn cell(&self, entry: usize) -> Cell {
        Cell {
            tile: (entry % self.numbers).checked_sub(self.tile_base),
            flips: entry / self.numbers % self.flips,
            row: entry / self.numbers / self.flips % self.rows,
        }
    }

    /// `file` with other cells, unless they are the same.
    pub fn with(&self, file: &[u8], cells: &[Cell]) -> Option<Vec<u8>> {
        let mut file = file.to_vec();
        let entries = file[self.body.clone()].chunks_exact_mut(self.entry_bytes);
        for (bytes, cell) in entries.zip(cells) {
            let Some(tile) = cell.tile else { continue };
            let kept = self.entry(bytes) & !(self.numbers * self.flips * self.rows - 1);
            let fields = (cell.row * self.flips + cell.flips) * self.numbers;
            let entry = (kept + fields + self.tile_base + tile) as u16;
            match bytes {
                [byte] => *byte = entry as u8,
                _ => bytes.copy_from_slice(&self.console.bytes(entry)),
            }
        }
        (cells != self.cells).then_some(file)
    }

    /// Where the 64 pixels of the cell at `corner` are in the picture.
    pub fn places(&self, corner: usize) -> [usize; 64] {
        std::array::from_fn(|i| corner + i / 8 * 8 * self.width + i % 8)
    }

    /// A cell whose tile is not among `pixels` is transparent.
    pub fn draw(&self, pixels: &[u8]) -> Vec<u32> {
        let tiles = pixels.as_chunks().0;
        let mut indices = vec![0; 64 * self.width * self.height];
        for (cell, &corner) in self.cells.iter().zip(&self.corners) {
            let tile = cell.tile.and_then(|number| tiles.get(number));
            let tile = flipped(tile.unwrap_or(&[0; 64]), cell.flips);
            for (place, pixel) in self.places(corner).into_iter().zip(tile) {
                indices[place] = (cell.row * self.row_length) as u32 + u32::from(pixel);
            }
        }
        indices
    }
}

/// The top left pixel of each cell, where the map is stored in square blocks of side `block`.
/// Blocks at the right and the bottom may be smaller.
fn corners(width: usize, height: usize, block: usize) -> Vec<usize> {
    let mut corners = Vec::with_capacity(width * height);
    for top in (0..height).step_by(block) {
        for left in (0..width).step_by(block) {
            for y in top..height.min(top + block) {
                let row = left..width.min(left + block);
                corners.extend(row.map(|x| 64 * y * width + 8 * x));
            }
        }
    }
    corners
}

pub fn flipped(tile: &Tile, flips: usize) -> Tile {
    let mask = [0, 0o07, 0o70, 0o77][flips];
    std::array::from_fn(|i| tile[i ^ mask])
}
