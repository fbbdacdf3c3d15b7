//! Finds a map's tiles, its width, and the numbers that it gives to its first tile and row.

use std::collections::BTreeMap;

use super::pointers;
use super::sample::{Guess, Kind, Machine, Sample};
use super::tiles::{Edges, Sheet};
use crate::pictures::{Console, Layout, MapKind};

/// How many sheets to either side of a map are candidates.
const NEAR_SHEETS: usize = 6;
/// A map is judged on no more cells than the largest text background has.
const JUDGED_CELLS: usize = 64 * 64;
/// A sheet is judged on about this many of a map's seams.
const JUDGED_SEAMS: usize = 128;
/// A text background is stored in square blocks of this many cells a side.
const BLOCK: usize = 32;

struct Cell {
    tile: usize,
    flips: (bool, bool),
    row: usize,
}

fn cells(data: &[u8], layout: &Layout) -> Vec<Cell> {
    let cell = |entry: u16, tile_bits: usize, row_mask: usize| {
        let (entry, rest) = (usize::from(entry), usize::from(entry) >> tile_bits);
        Cell {
            tile: entry & ((1 << tile_bits) - 1),
            flips: (rest & 1 != 0, rest & 2 != 0),
            row: rest >> 2 & row_mask,
        }
    };
    let entries = Machine::from(layout.console).words(data).take(JUDGED_CELLS);
    match (layout.map_kind, layout.console) {
        (MapKind::Affine, _) => (data.iter().take(JUDGED_CELLS))
            .map(|&tile| cell(tile.into(), 8, 0))
            .collect(),
        (_, Console::Gba) => entries.map(|entry| cell(entry, 10, 15)).collect(),
        _ => entries.map(|entry| cell(entry, 11, 3)).collect(),
    }
}

/// A sheet, and the number that a map gives to its first tile.
#[derive(Clone, Copy)]
struct Tileset<'a> {
    sheet: &'a Sheet,
    base: usize,
}

/// Fills in the tiles, the palette and the layout of each map among `guesses`.
pub fn complete(samples: &[Sample], guesses: &mut [Guess], sheets: &[Sheet]) {
    let to_sheets = pointers::sorted(sheets.iter().map(|sheet| samples[sheet.index].pointers));
    for (index, sample) in samples.iter().enumerate() {
        if guesses[index].kind != Kind::Map {
            continue;
        }
        let (mut layout, data) = (guesses[index].layout, guesses[index].content(sample.data));
        let is_affine = layout.map_kind == MapKind::Affine;
        let cells = cells(data, &layout);
        let count = data.len() / if is_affine { 1 } else { 2 };

        // Tiles more often lead their map than follow it.
        let next = sheets.partition_point(|sheet| sheet.index < index);
        let near = next.saturating_sub(NEAR_SHEETS)..(next + NEAR_SHEETS).min(sheets.len());
        let nearness = |place: usize| 3.0 / (1.0 + (place as f32 + 0.75 - next as f32).abs());
        let mut linked = BTreeMap::from_iter(near.map(|place| (place, 0.0f32)));
        for (place, distance) in pointers::near(&to_sheets, sample.pointers) {
            let evidence = linked.entry(place).or_default();
            *evidence = evidence.max(pointers::closeness(distance));
        }
        let needs = Needs::of(&cells);
        let scored = linked.into_iter().filter_map(|(place, evidence)| {
            let sheet = &sheets[place];
            if is_affine && guesses[sheet.index].layout.depth != 8 {
                return None;
            }
            let is_namesake =
                !sample.name.is_empty() && samples[sheet.index].stem() == sample.stem();
            let (tileset, fit) = needs.fit(sheet)?;
            let score = fit + evidence + nearness(place) + 30.0 * f32::from(is_namesake);
            Some((tileset, score))
        });
        let tileset = super::best(scored).and_then(|(best, score)| (score > 0.0).then_some(best));

        if layout.width == 0 {
            layout.width = width(&cells, count, &layout, tileset);
        }
        if let Some(Tileset { sheet, base }) = tileset {
            let (palette, depth) = (
                guesses[sheet.index].palette,
                guesses[sheet.index].layout.depth,
            );
            (layout.depth, layout.tile_base) = (depth, base);
            if depth == 4 {
                let rows = palette.map_or(1, |palette| palette.colours.div_ceil(16));
                layout.first_row = first_row(&cells, rows);
            }
            (guesses[index].tiles, guesses[index].palette) = (Some(sheet.index), palette);
        }
        guesses[index].layout = layout;
    }
}

/// What a map asks of its tiles.
struct Needs<'a> {
    cells: &'a [Cell],
    /// Of its tile numbers but 0, which blank cells often have whatever the base.
    lowest: usize,
    highest: usize,
    /// Some pairs of unlike cells that lie side by side.
    seams: Vec<(usize, usize)>,
}

impl<'a> Needs<'a> {
    fn of(cells: &'a [Cell]) -> Self {
        let tiles = cells.iter().map(|cell| cell.tile).filter(|&tile| tile > 0);
        let seams = (1..cells.len()).map(|at| (at - 1, at));
        let seams = Vec::from_iter(seams.filter(|&(a, b)| cells[a].tile != cells[b].tile));
        let step = (seams.len() / JUDGED_SEAMS) | 1;
        Self {
            cells,
            lowest: tiles.clone().min().unwrap_or(1),
            highest: tiles.max().unwrap_or(1),
            seams: seams.into_iter().step_by(step).collect(),
        }
    }

    /// The base with which `sheet` suits the map best, and the evidence for it. The sheet must have
    /// every tile that the map needs, and is the likelier the fewer it has to spare.
    fn fit<'s>(&self, sheet: &'s Sheet) -> Option<(Tileset<'s>, f32)> {
        let mut bases = vec![0, self.lowest & !0x3f, self.lowest - 1, self.lowest];
        bases.dedup();
        bases.retain(|base| self.highest - base < sheet.count);
        super::best(bases.into_iter().map(|base| {
            let (tileset, needed) = (Tileset { sheet, base }, self.highest - base + 1);
            let share = needed as f32 / sheet.count as f32;
            let size = 2.0 * share + 3.0 * f32::from(needed == sheet.count);
            let seams = tileset.continuity(self.cells, self.seams.iter().copied(), false);
            // Plain tiles continue one another in any order, so beyond a point this proves little.
            let seams = seams.min(4.0 + seams / 4.0);
            (tileset, size + seams - if base == 0 { 2.0 } else { 4.0 })
        }))
    }
}

impl Tileset<'_> {
    /// The evidence that the cells of each of `pairs` lie side by side, or one over the other.
    fn continuity(
        self,
        cells: &[Cell],
        pairs: impl Iterator<Item = (usize, usize)>,
        is_down: bool,
    ) -> f32 {
        let edges = |cell: &Cell| {
            let tile = self.sheet.edges.get(cell.tile.wrapping_sub(self.base));
            tile.map_or(Edges::default(), |tile| tile.flipped(cell.flips))
        };
        let pairs = pairs.filter_map(|(a, b)| cells.get(a).zip(cells.get(b)));
        let (mut sum, mut count) = (0.0, 1.0f32);
        // Any sheet's tiles continue in a copy of themselves, or in their mirror image.
        for (a, b) in pairs.filter(|(a, b)| a.tile != b.tile) {
            let (a, b) = (edges(a), edges(b));
            let (a, b) = if is_down {
                (a.bottom, b.top)
            } else {
                (a.right, b.left)
            };
            sum += self.sheet.seam(a, b);
            count += 1.0;
        }
        sum / count.sqrt()
    }
}

/// A game may load a short palette at any row, so the map's rows count from the lowest in use.
fn first_row(cells: &[Cell], palette_rows: usize) -> usize {
    let mut counts = [0; 16];
    for cell in cells.iter().filter(|cell| cell.tile > 0) {
        counts[cell.row] += 1;
    }
    let covered = |&first: &usize| {
        let cells: usize = counts.iter().skip(first).take(palette_rows).sum();
        (cells, first == 0, counts[first] > 0)
    };
    (0..16).rev().max_by_key(covered).unwrap_or(0)
}

/// The width in cells at which the map's rows best continue one another.
fn width(cells: &[Cell], count: usize, layout: &Layout, tiles: Option<Tileset>) -> usize {
    let is_affine = layout.map_kind == MapKind::Affine;
    let has_blocks = layout.console == Console::Gba && !is_affine;
    let side = count.isqrt();
    let is_square = side * side == count && side.is_power_of_two();
    if is_square && (is_affine || (has_blocks && (BLOCK..=2 * BLOCK).contains(&side))) {
        return side;
    }
    if has_blocks && count == 2 * BLOCK * BLOCK {
        // The second block lies beside the first, unless it clearly continues it downward.
        let second = BLOCK * BLOCK;
        let beside = (0..BLOCK).map(|y| (y * BLOCK + BLOCK - 1, second + y * BLOCK));
        let under = (0..BLOCK).map(|x| (second - BLOCK + x, second + x));
        let is_tall = tiles.is_some_and(|tiles| {
            tiles.continuity(cells, under, true) > tiles.continuity(cells, beside, false) + 1.0
        });
        return if is_tall { BLOCK } else { 2 * BLOCK };
    }
    let screen = if layout.console == Console::Gba {
        30
    } else {
        40
    };
    let most = if has_blocks { BLOCK } else { 128 };
    let widths = ((cells.len() / 16).isqrt().max(2)..=most.min(count / 2))
        .filter(|&width| count.is_multiple_of(width));
    // From one cell to the next, the tile stays, counts up or jumps, and often as in the row above.
    let steps = cells
        .array_windows()
        .map(|[a, b]| b.tile.wrapping_sub(a.tile).min(2));
    let steps = Vec::from_iter(steps);
    let scored = widths.map(|width| {
        let rows = steps.iter().zip(steps.iter().skip(width));
        let alike = rows.clone().filter(|(a, b)| a == b).count() as f32 / rows.len().max(1) as f32;
        let pairs = (width..cells.len()).map(|at| (at - width, at));
        let seams = tiles.map_or(0.0, |tiles| tiles.continuity(cells, pairs, true));
        let prior = 2.0 * f32::from(width == BLOCK) + 1.5 * f32::from(width == screen);
        (width, seams + 10.0 * alike + prior)
    });
    super::best(scored).map_or(count.clamp(1, BLOCK), |best| best.0)
}
