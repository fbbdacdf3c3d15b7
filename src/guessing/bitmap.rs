//! Recognises pixels in plain rows, and finds their depth and width.

use super::palettes::levels;
use super::sample::{Kind, Machine};

/// A whole screen in the GBA's mode 3 or 4.
pub fn gba_screen(data: &[u8]) -> Option<Kind> {
    let depth = [8, 16]
        .into_iter()
        .find(|&depth| 8 * data.len() == 240 * 160 * usize::from(depth))?;
    Some(Kind::Bitmap { depth, width: 240 })
}

/// A bitmap, if `data` is smooth enough for one.
pub fn guess(machine: Machine, data: &[u8]) -> Option<Kind> {
    let [one, two, four] = [1, 2, 4].map(|distance| roughness(data, distance));
    let is_sound = data.starts_with(b"FORM");
    if data.len() < 256 || is_sound || one.min(two).min(four) >= 32.0 {
        return None;
    }
    let (depth, width) = if four < 0.6 * one.min(two) {
        (32, width(data, 32))
    } else if two < one {
        // The parts of such a colour straddle its bytes, so brightness is compared.
        let brightness = |word| levels(machine, word).iter().sum::<u8>() * 2;
        let pixels = Vec::from_iter(machine.words(data).map(brightness));
        (16, width(&pixels, 8))
    } else {
        (8, width(data, 8))
    };
    Some(Kind::Bitmap { depth, width })
}

/// The width at which rows are most like the rows above them.
pub fn width(data: &[u8], depth: u8) -> usize {
    let depth = usize::from(depth);
    let count = 8 * data.len() / depth;
    let scored = (16..=(count / 8).min(640)).step_by(8).map(|width| {
        let discount = if count.is_multiple_of(width) {
            0.9
        } else {
            1.0
        };
        (width, -roughness(data, width * depth / 8) * discount)
    });
    super::best(scored).map_or(32, |best| best.0)
}

/// How much bytes differ from those `distance` before them, on average over some 2,000.
fn roughness(data: &[u8], distance: usize) -> f32 {
    // An odd step meets every byte of a pixel.
    let places = (distance..data.len()).step_by((data.len() >> 11) | 1);
    let count = places.len().max(1);
    let differences = places.map(|at| u32::from(data[at].abs_diff(data[at - distance])));
    differences.sum::<u32>() as f32 / count as f32
}
