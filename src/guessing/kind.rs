//! Tells what one sample holds, from its own bytes alone.

use super::sample::{Guess, Kind, Machine};
use super::{bitmap, palettes, text};
use crate::pictures::{Console, Frames, Layout, MapKind, Nitro, Part, Scrambling};

/// The tests read no more of a sample than this.
const HEAD_BYTES: usize = 4096;

/// The layout's width is left at 0 unless a header gives it.
pub fn guess(machine: Machine, data: &[u8]) -> Guess {
    let mut guess = Guess {
        kind: Kind::Unknown,
        body: 0..data.len(),
        unscrambled: None,
        is_in_rows: false,
        has_extended_palette: false,
        layout: Layout::new(machine.console(), 4, 0),
        palette: None,
        tiles: None,
    };
    guess.kind = if let Some(header) = Nitro::read(data) {
        of_nitro_file(header, data, &mut guess)
    } else if Frames::read(data).is_some() {
        Kind::Cel
    } else {
        of_bare_data(machine, data, &mut guess.layout)
    };
    guess
}

fn of_nitro_file(header: Nitro, file: &[u8], guess: &mut Guess) -> Kind {
    let (body, layout) = (&file[header.body.clone()], &mut guess.layout);
    *layout = Layout::new(Console::Gba, header.depth.unwrap_or(4), 0);
    (layout.width, layout.map_kind) = (header.width.unwrap_or(0), header.map_kind);
    guess.body = header.body;
    guess.is_in_rows = header.is_bitmap;
    guess.has_extended_palette = header.has_extended_palette;
    match header.part {
        Part::Palette => Kind::Palette,
        Part::Map => Kind::Map,
        Part::Tiles if body.len() < 8 * usize::from(layout.depth) => Kind::Unknown,
        Part::Tiles => {
            guess.unscrambled = Scrambling::detect(body).map(|scrambling| scrambling.apply(body));
            if header.is_bitmap && layout.width == 0 {
                layout.width = bitmap::width(body, layout.depth) / 8;
            }
            Kind::Tiles
        }
    }
}

fn of_bare_data(machine: Machine, data: &[u8], layout: &mut Layout) -> Kind {
    let head = &data[..data.len().min(HEAD_BYTES)];
    let is_gba = machine == Machine::Gba;
    let has_tiles = is_gba || machine == Machine::MegaDrive;
    let may_be_map = has_tiles && data.len().is_multiple_of(2) && data.len() > 32;
    let may_be_tiles = has_tiles && data.len().is_multiple_of(32) && !data.is_empty();
    let is_shallow = may_be_tiles && has_like_halves(head);
    if may_be_map && counts_upward(machine.words(head)) {
        Kind::Map
    } else if let Some(encoding) = (!is_shallow).then(|| text::encoding(data)).flatten() {
        Kind::Text { encoding }
    } else if palettes::is_palette(machine, data) {
        Kind::Palette
    } else if !has_tiles {
        layout.depth = 8;
        bitmap::guess(machine, data).unwrap_or(Kind::Unknown)
    } else if is_gba && is_affine_map(data) {
        (layout.map_kind, layout.depth) = (MapKind::Affine, 8);
        Kind::Map
    } else if is_shallow {
        Kind::Tiles
    } else if may_be_map && has_steady_high_bytes(machine, head) {
        Kind::Map
    } else if let Some(screen) = is_gba.then(|| bitmap::gba_screen(data)).flatten() {
        layout.depth = 8;
        screen
    } else if is_gba && may_be_tiles && is_deep(head) {
        layout.depth = 8;
        Kind::Tiles
    } else {
        Kind::Unknown
    }
}

/// How often a byte is the same as the one `distance` before it. Blank areas are left out, since
/// they are alike at any distance.
fn likeness(data: &[u8], distance: usize) -> f32 {
    let (mut same, mut count) = (0u32, 0u32);
    for (&a, &b) in data.iter().zip(data.iter().skip(distance)) {
        count += u32::from(a | b != 0);
        same += u32::from(a != 0 && a == b);
    }
    same as f32 / count.max(1) as f32
}

/// The high bytes of a map's entries change seldom, and have little to do with the low ones.
fn has_steady_high_bytes(machine: Machine, data: &[u8]) -> bool {
    // Flips come and go, so they do not count as a change.
    let steady = match machine {
        Machine::MegaDrive => 0xe700,
        _ => 0xf300,
    };
    let (mut low, mut high) = (0u32, 0u32);
    let entries = machine.words(data);
    for (a, b) in entries.clone().zip(entries.skip(1)) {
        low += u32::from((a ^ b) & 0xff != 0);
        high += u32::from((a ^ b) & steady != 0);
    }
    3 * high <= 2 * low && likeness(data, 1) < 0.15
}

/// Tiles are numbered as they first appear, so a map's entries often count upward. Pixels in a
/// gradient do too, but as often downward.
fn counts_upward(entries: impl Iterator<Item = u16> + Clone) -> bool {
    let (mut changes, mut up, mut down) = (0u16, 0u16, 0u16);
    for (a, b) in entries.clone().zip(entries.skip(1)) {
        changes += u16::from(a != b);
        up += u16::from(b == a.wrapping_add(1));
        down += u16::from(a == b.wrapping_add(1));
    }
    up >= 12 && 4 * up > changes && up > 4 * down
}

fn is_affine_map(data: &[u8]) -> bool {
    data.len().is_multiple_of(16)
        && data.len() <= 128 * 128
        && counts_upward(data.iter().take(HEAD_BYTES).map(|&tile| tile.into()))
}

/// Whether `data` is pixels of 4 bits. Only in those do the high and the low halves of the bytes
/// take each value about equally often.
fn has_like_halves(data: &[u8]) -> bool {
    let mut counts = [0i32; 256];
    data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let filled = (data.len() as i32 - counts[0]).max(1) as f32;
    let surplus =
        |value: usize| (0..16).map(move |i| counts[16 * value + i] - counts[16 * i + value]);
    let unmatched: i32 = (0..16)
        .map(|value| surplus(value).sum::<i32>().max(0))
        .sum();
    // A dither in upright stripes upsets the balance, but leaves flat areas.
    let flat: i32 = (1..16).map(|value| counts[17 * value]).sum();
    (unmatched as f32) < 0.15 * filled + 2.0 * filled.sqrt() || flat as f32 > 0.3 * filled
}

/// Whether `data` is tiles of 8 bits, in which the pixel above is 8 bytes back.
fn is_deep(data: &[u8]) -> bool {
    data.len().is_multiple_of(64) && likeness(data, 8) > likeness(data, 4).min(likeness(data, 12))
}
