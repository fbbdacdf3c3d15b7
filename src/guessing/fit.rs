//! How well a palette suits a picture, judged by how the picture uses its indices.

use super::tiles::rows;
use crate::pictures::Layout;

/// A picture is judged on no more tiles than this, spread over all of them.
const JUDGED_TILES: usize = 64;
/// Of its indices, only this many of the commonest are judged.
const JUDGED_INDICES: usize = 15;

/// A colour, in the terms that `Usage::fit` compares.
#[derive(Clone, Copy)]
pub struct Colour {
    levels: [u8; 3],
    brightness: f32,
    /// Its direction from grey, whatever its brightness. The length is under 1.
    hue: [f32; 3],
}

impl Colour {
    /// Red, green and blue, from 0 to 31.
    pub fn new(levels: [u8; 3]) -> Self {
        let [red, green, blue] = levels.map(f32::from);
        let hue = [red, green, blue].map(|level| level - (red + green + blue) / 3.0);
        let length = hue.iter().map(|part| part * part).sum::<f32>().sqrt();
        Self {
            levels,
            brightness: (2.0 * red + 4.0 * green + blue) / 7.0,
            hue: hue.map(|part| part / (length + 3.0)),
        }
    }

    fn hue_distance(&self, other: &Self) -> f32 {
        let parts = [0, 1, 2].map(|part| self.hue[part] - other.hue[part]);
        parts.iter().map(|part| part * part).sum::<f32>().sqrt()
    }
}

/// Which indices a picture uses, and which of them touch.
pub struct Usage {
    /// The colours in a row of its palette.
    pub row_colours: usize,
    /// The commonest indices but 0.
    indices: Vec<usize>,
    /// The indices below 16 that no judged pixel has.
    unused: Vec<usize>,
    /// For each pair of `indices`, how much more than by chance they touch.
    touching: Vec<f32>,
    /// For each of `indices`, how much it borders on clear pixels.
    outlining: Vec<f32>,
}

impl Usage {
    /// A bitmap is read as tiles too, which keeps its indices and most of its neighbours in a row.
    pub fn of(data: &[u8], layout: &Layout) -> Self {
        let tiles = rows(data, layout);
        // An odd step does not keep to a few columns of a sheet.
        let step = tiles.len().div_ceil(JUDGED_TILES) | 1;
        let tiles = Vec::from_iter(tiles.step_by(step).filter(|rows| *rows != [0; 8]));
        let mut counts = [0u32; 256];
        for pixel in tiles.iter().flatten().flat_map(|row| row.to_le_bytes()) {
            counts[usize::from(pixel)] += 1;
        }
        let mut indices = Vec::from_iter((1..256).filter(|&index| counts[index] > 0));
        indices.sort_by_key(|&index| std::cmp::Reverse(counts[index]));
        indices.truncate(JUDGED_INDICES);

        // Each judged index gets a slot. After them comes one for clear pixels, and one for the rest.
        let clear = indices.len();
        let mut slots = [clear as u8 + 1; 256];
        slots[0] = clear as u8;
        for (slot, &index) in indices.iter().enumerate() {
            slots[index] = slot as u8;
        }
        let mut contacts = [[0u32; 32]; 32];
        for tile in &tiles {
            let tile = tile.map(|row| row.to_le_bytes().map(|pixel| slots[usize::from(pixel)]));
            let mut touch = |a: u8, b: u8| contacts[usize::from(a & 31)][usize::from(b & 31)] += 1;
            for &[a, b] in tile.iter().flat_map(|row| row.array_windows()) {
                touch(a, b);
            }
            for [upper, lower] in tile.array_windows() {
                upper.iter().zip(lower).for_each(|(&a, &b)| touch(a, b));
            }
        }
        let between = |a: usize, b: usize| (contacts[a][b] + contacts[b][a]) as f32;
        let borders = Vec::from_iter((0..clear).map(|a| {
            let others = (0..clear).filter(|&b| b != a);
            others.map(|b| between(a, b)).sum::<f32>()
        }));
        let all = borders.iter().sum::<f32>().max(1.0);
        let touching = pairs(clear)
            .map(|(a, b)| between(a, b) / (between(a, b) + borders[a] * borders[b] / all + 1.0));
        let outlining = (0..clear)
            .map(|a| between(a, clear) / (between(a, clear) + between(a, a) + borders[a] + 1.0));
        Self {
            row_colours: 1 << layout.depth,
            unused: Vec::from_iter((1..16).filter(|&index| counts[index] == 0)),
            touching: standardised(touching),
            outlining: standardised(outlining),
            indices,
        }
    }

    /// The evidence that `colours` were made for this picture. It is about 2 for its own palette,
    /// and -3 for another picture's, give or take 2.
    pub fn fit(&self, colours: &[Colour]) -> f32 {
        if self.indices.iter().any(|&index| index >= colours.len()) {
            return -20.0;
        }
        let used = Vec::from_iter(self.indices.iter().map(|&index| colours[index]));
        // Shades of one hue lie side by side, and outlines are dark.
        let distances = pairs(used.len()).map(|(a, b)| used[a].hue_distance(&used[b]));
        let shading = -correlation(&self.touching, distances, 0.05);
        let brightnesses = used.iter().map(|colour| colour.brightness);
        let outline = -correlation(&self.outlining, brightnesses, 1.0);
        // An artist does not use two indices for one colour, or mix a colour and then not use it.
        let twins = pairs(used.len()).filter(|&(a, b)| used[a].levels == used[b].levels);
        let row = &colours[..colours.len().min(16)];
        let is_mixed = |colour: &&Colour| {
            let same = row.iter().filter(|other| other.levels == colour.levels);
            same.count() == 1
        };
        let wasted = (self.unused.iter().filter_map(|&index| row.get(index))).filter(is_mixed);
        1.1 * shading + 1.3 * outline
            - 2.0 * (twins.count() as f32).sqrt()
            - 1.0 * (wasted.count() as f32).sqrt()
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// `values` shifted and scaled so that their sum is 0 and the sum of their squares is 1.
fn standardised(values: impl Iterator<Item = f32>) -> Vec<f32> {
    let values = Vec::from_iter(values);
    let mean = values.iter().sum::<f32>() / values.len().max(1) as f32;
    let squares: f32 = values.iter().map(|v| (v - mean) * (v - mean)).sum();
    Vec::from_iter(values.iter().map(|v| (v - mean) / (squares.sqrt() + 1e-6)))
}

/// By how many standard deviations `values` follow the standardised `weights`. A spread of the
/// values that is smaller than `noise` counts for little.
fn correlation(weights: &[f32], values: impl Iterator<Item = f32>, noise: f32) -> f32 {
    let (mut product, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for (weight, value) in weights.iter().zip(values) {
        product += weight * value;
        sum += value;
        squares += value * value;
    }
    let count = weights.len().max(1) as f32;
    let variance: f32 = squares / count - (sum / count) * (sum / count);
    product / (variance.max(0.0).sqrt() + noise)
}
