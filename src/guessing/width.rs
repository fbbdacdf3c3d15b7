//! Finds the shape of a sheet: the arrangement in which its tiles best continue one another.

use super::sample::Machine;
use super::tiles::Sheet;

/// A shape is judged on no more tiles than this.
const JUDGED_TILES: usize = 256;
/// The width of a sheet that has no shape of its own, such as a background's tiles.
const USUAL_WIDTH: usize = 16;

/// The width in tiles, and how many tiles run down a column first.
pub fn guess(sheet: &Sheet, machine: Machine) -> (usize, usize) {
    let count = sheet.count;
    let widths = (1..=count.min(32))
        .filter(|&width| count.is_multiple_of(width) || [8, USUAL_WIDTH, 30, 32].contains(&width));
    let mut shapes = Vec::from_iter(widths.map(|width| (width, 1)));
    if machine == Machine::MegaDrive {
        // Its sprites are stored by columns of up to 4 tiles, which would pass for a thin strip.
        shapes.retain(|(width, _)| 4 * width * width >= count.min(1024));
        let columns = (2..=4).filter(|&column| column <= count);
        shapes.extend(columns.map(|column| (count.div_ceil(column).min(USUAL_WIDTH), column)));
    }
    let scored = shapes.into_iter().map(|(width, column)| {
        let score = continuity(sheet, width, column) + prior(count, width, column);
        ((width, column), score)
    });
    super::best(scored).map_or((1, 1), |best| best.0)
}

fn continuity(sheet: &Sheet, width: usize, column: usize) -> f32 {
    let edges = &sheet.edges[..sheet.edges.len().min(JUDGED_TILES)];
    let mut sum = 0.0;
    for (band, tiles) in edges.chunks(width * column).enumerate() {
        for (tile, beside) in tiles.iter().zip(tiles.iter().skip(column)) {
            sum += sheet.seam(tile.right, beside.left);
        }
        let below = match column {
            1 => edges.get((band + 1) * width..).unwrap_or_default(),
            _ => &tiles[1..],
        };
        for (place, (tile, below)) in tiles.iter().zip(below).enumerate() {
            if column == 1 || !(place + 1).is_multiple_of(column) {
                sum += sheet.seam(tile.bottom, below.top);
            }
        }
    }
    sum
}

/// How likely a shape is before any pixel is seen.
fn prior(count: usize, width: usize, column: usize) -> f32 {
    let is_ragged = column == 1 && !count.is_multiple_of(width);
    let is_usual = width == USUAL_WIDTH && count > 64;
    // Frames are stacked downward, so a wide strip is less likely than a tall one.
    let aspect = (width as f32 / count.div_ceil(width) as f32).sqrt();
    f32::from(width.is_power_of_two()) + f32::from(is_usual)
        - 3.0 * f32::from(is_ragged)
        - (aspect + 0.2 / aspect)
}
