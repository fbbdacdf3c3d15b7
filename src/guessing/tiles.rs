//! Tiles as rows of pixels, and how well the edge of one continues in another.

use crate::pictures::{Console, Layout};

/// No map can number more tiles than this, so no more are read.
const MOST_TILES: usize = 2048;
const LOW_BITS: u64 = 0x0101_0101_0101_0101;

/// Eight pixels in a line, a byte each, with the left or top one in the lowest byte.
pub type Line = u64;

/// The rows of each tile in `data`.
pub fn rows(data: &[u8], layout: &Layout) -> impl ExactSizeIterator<Item = [Line; 8]> + Clone {
    let (depth, console) = (usize::from(layout.depth), layout.console);
    data.chunks_exact(8 * depth).map(move |tile| {
        std::array::from_fn(|y| match (depth, console) {
            (8, _) => u64::from_le_bytes(tile.as_chunks().0[y]),
            (_, Console::Gba) => spread(u32::from_le_bytes(tile.as_chunks().0[y])),
            _ => spread(u32::from_be_bytes(tile.as_chunks().0[y])).swap_bytes(),
        })
    })
}

/// Gives each 4 bits a byte.
fn spread(row: u32) -> Line {
    let row = u64::from(row);
    let row = (row | row << 16) & 0x0000_ffff_0000_ffff;
    let row = (row | row << 8) & 0x00ff_00ff_00ff_00ff;
    (row | row << 4) & 0x0f0f_0f0f_0f0f_0f0f
}

/// A tile's outermost pixels.
#[derive(Clone, Copy, Default)]
pub struct Edges {
    pub top: Line,
    pub bottom: Line,
    pub left: Line,
    pub right: Line,
}

impl Edges {
    fn of(rows: [Line; 8]) -> Self {
        let column = |x: usize| u64::from_le_bytes(rows.map(|row| row.to_le_bytes()[x]));
        Self {
            top: rows[0],
            bottom: rows[7],
            left: column(0),
            right: column(7),
        }
    }

    pub fn flipped(mut self, (across, down): (bool, bool)) -> Self {
        if across {
            (self.left, self.right) = (self.right, self.left);
            (self.top, self.bottom) = (self.top.swap_bytes(), self.bottom.swap_bytes());
        }
        if down {
            (self.top, self.bottom) = (self.bottom, self.top);
            (self.left, self.right) = (self.left.swap_bytes(), self.right.swap_bytes());
        }
        self
    }
}

/// The tiles of one sample.
pub struct Sheet {
    /// The sample's index.
    pub index: usize,
    /// How many tiles it has, of which `edges` may hold only the first.
    pub count: usize,
    pub edges: Vec<Edges>,
    /// The mean `agreement` of edges that do not belong together.
    chance: f32,
}

impl Sheet {
    pub fn read(index: usize, data: &[u8], layout: &Layout) -> Self {
        let tiles = rows(data, layout);
        let count = tiles.len();
        let edges = Vec::from_iter(tiles.take(MOST_TILES).map(Edges::of));
        let (mut sum, mut seams) = (0, 1);
        for (place, tile) in edges.iter().enumerate() {
            // A stride that is prime to most counts picks a tile that is seldom a neighbour.
            let other = edges[(place * 37 + 11) % edges.len()];
            for (a, b) in [(tile.bottom, other.top), (tile.right, other.left)] {
                sum += agreement(a, b);
                seams += i32::from(a | b != 0);
            }
        }
        Self {
            index,
            count,
            edges,
            chance: sum as f32 / seams as f32,
        }
    }

    /// The evidence that two edges touch in the picture. Two clear edges give none.
    pub fn seam(&self, a: Line, b: Line) -> f32 {
        if a | b == 0 {
            return 0.0;
        }
        (agreement(a, b) as f32 - self.chance) / 4.0
    }
}

/// Counts equal pixels, and counts against them those that are clear on one side only.
fn agreement(a: Line, b: Line) -> i32 {
    let count = |bits: u64| (bits.wrapping_mul(LOW_BITS) >> 56) as i32;
    let (in_a, in_b) = (filled(a), filled(b));
    let equal = in_a & !filled(a ^ b);
    count(equal) - count(in_a ^ in_b)
}

/// The lowest bit of each byte that is not 0.
fn filled(line: Line) -> u64 {
    let low = 0x7f * LOW_BITS;
    ((((line & low) + low) | line) >> 7) & LOW_BITS
}
