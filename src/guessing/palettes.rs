//! Finds a game's palettes: those among its streams, and the uncompressed ones behind pointers.

use std::collections::BTreeMap;

use super::fit::Colour;
use super::sample::{Guess, Kind, Machine, PaletteAt, Sample};

const ROW_BYTES: usize = 32;
/// Where the GBA sees its ROM.
const GBA_ROM: u32 = 0x0800_0000;
/// No ROM's data starts before the end of its header.
const HEADER_BYTES: usize = 0x200;

pub struct Palette<'a> {
    pub at: PaletteAt,
    pub stem: &'a str,
    pub colours: Vec<Colour>,
    pub pointers: Vec<u64>,
}

/// A colour's red, green and blue, from 0 to 31.
pub fn levels(machine: Machine, word: u16) -> [u8; 3] {
    let five = |shift: u16| (word >> shift & 31) as u8;
    match machine {
        Machine::Gba => [0, 5, 10].map(five),
        Machine::ThreeDo => [10, 5, 0].map(five),
        Machine::N64 => [11, 6, 1].map(five),
        Machine::MegaDrive => [1, 5, 9].map(|shift| (five(shift) & 7) * 31 / 7),
    }
}

/// Whether `word` has the spare bits that colours almost always have.
fn is_colour(machine: Machine, word: u16) -> bool {
    match machine {
        Machine::Gba | Machine::ThreeDo => word & 0x8000 == 0,
        Machine::N64 => word & 1 == 1 || word == 0,
        Machine::MegaDrive => word & 0xf111 == 0,
    }
}

fn distinct(values: impl Iterator<Item = u16>) -> Vec<u16> {
    let mut values = Vec::from_iter(values);
    values.sort_unstable();
    values.dedup();
    values
}

/// Whether a stream is a palette: its colours are mostly different, and use all their parts.
pub fn is_palette(machine: Machine, data: &[u8]) -> bool {
    let unit = if machine == Machine::Gba {
        2
    } else {
        ROW_BYTES
    };
    if data.len() > 16 * ROW_BYTES || !data.len().is_multiple_of(unit) {
        return false;
    }
    let words = machine.words(data).filter(|&word| word != 0);
    let used = words.clone().count();
    let stray = words.clone().filter(|&word| !is_colour(machine, word));
    if used == 0 || stray.count() > if machine == Machine::N64 { used / 8 } else { 0 } {
        return false;
    }
    // Tiles repeat the halves of their bytes, and maps their high bytes.
    let colours = distinct(words);
    let repeats = |word: u16| (0..3).filter(move |i| (word ^ word >> 4) >> (4 * i) & 15 == 0);
    let flat = colours.iter().flat_map(|&word| repeats(word)).count();
    let highs = distinct(colours.iter().map(|word| word >> 8)).len();
    let is_varied = highs > (colours.len() / 3).min(16) && colours.len() >= used / 8;
    match (machine, data.len()) {
        (Machine::MegaDrive, _) => true,
        // Games pack far more single rows of colours than single tiles.
        (_, ROW_BYTES) => flat <= colours.len() + 2,
        _ => flat <= colours.len() / 2 + 3 && is_varied,
    }
}

/// Whether the start of `data`, which is any part of a ROM, may be a row of colours. Code, tiles
/// and tables of small numbers or of pointers must fail.
fn is_raw_row(machine: Machine, data: &[u8]) -> bool {
    let Some(row) = data.get(..ROW_BYTES) else {
        return false;
    };
    let words = machine.words(row);
    if !words.clone().skip(1).all(|word| is_colour(machine, word)) {
        return false;
    }
    let bright = |part: usize| words.clone().any(|word| levels(machine, word)[part] >= 12);
    let addresses = (row.as_chunks::<4>().0.iter()).filter(|word| word[3] == 8);
    (0..3).all(bright)
        && distinct(words).len() >= 4
        && (machine != Machine::Gba || addresses.count() < 2)
}

/// The place and the target of each word in `rom` that may be a pointer to colours.
fn pointers(machine: Machine, rom: &[u8]) -> Vec<(usize, usize)> {
    let is_inside = |&(_, target): &(usize, usize)| {
        (HEADER_BYTES..rom.len()).contains(&target) && target.is_multiple_of(2)
    };
    match machine {
        Machine::Gba => (rom.as_chunks().0.iter().enumerate())
            .map(|(i, &word)| {
                (
                    4 * i,
                    u32::from_le_bytes(word).wrapping_sub(GBA_ROM) as usize,
                )
            })
            .filter(is_inside)
            .collect(),
        Machine::MegaDrive => (rom.array_windows().enumerate().step_by(2))
            .map(|(at, &word)| (at, u32::from_be_bytes(word) as usize))
            .filter(is_inside)
            .collect(),
        Machine::ThreeDo | Machine::N64 => Vec::new(),
    }
}

/// Where uncompressed palettes may start, each with the places of the pointers to it.
fn raw_starts(machine: Machine, rom: &[u8]) -> BTreeMap<usize, Vec<u64>> {
    let mut starts = BTreeMap::<usize, Vec<u64>>::new();
    for (place, target) in pointers(machine, rom) {
        if is_raw_row(machine, &rom[target..]) {
            starts.entry(target).or_default().push(place as u64);
        }
    }
    starts
}

/// The offsets in `rom` that something points to, and whose bytes may be uncompressed colours.
pub fn raw_palettes(machine: Machine, rom: &[u8]) -> Vec<usize> {
    raw_starts(machine, rom).into_keys().collect()
}

/// All palettes, in the order of their offsets.
pub fn collect<'a>(
    machine: Machine,
    samples: &[Sample<'a>],
    guesses: &[Guess],
    rom: &[u8],
) -> Vec<Palette<'a>> {
    let palette = |stream, offset, stem, data: &[u8], pointers| {
        let words = machine.words(data).take(256);
        let colours = Vec::from_iter(words.map(|word| Colour::new(levels(machine, word))));
        let at = PaletteAt {
            stream,
            offset,
            colours: colours.len(),
        };
        Palette {
            at,
            stem,
            colours,
            pointers,
        }
    };
    let mut palettes = Vec::new();
    for (index, (sample, guess)) in samples.iter().zip(guesses).enumerate() {
        if guess.kind == Kind::Palette {
            let (data, pointers) = (guess.content(sample.data), sample.pointers.to_vec());
            palettes.push(palette(
                Some(index),
                sample.offset,
                sample.stem(),
                data,
                pointers,
            ));
        }
    }

    let is_stream = |at: usize| (samples.binary_search_by_key(&(at as u64), |s| s.offset)).is_ok();
    let mut raw = raw_starts(machine, rom);
    raw.retain(|&start, _| !is_stream(start));
    let most_rows = if machine == Machine::MegaDrive { 4 } else { 16 };
    for (&start, pointers) in &raw {
        // It ends at the next palette or stream, or where its words stop being colours.
        let is_more = |&at: &usize| {
            let row = rom.get(at..at + ROW_BYTES);
            row.is_some_and(|row| machine.words(row).all(|word| is_colour(machine, word)))
                && !raw.contains_key(&at)
                && !is_stream(at)
        };
        let more = (1..most_rows).map(|row| start + row * ROW_BYTES);
        let data = &rom[start..][..(1 + more.take_while(is_more).count()) * ROW_BYTES];
        palettes.push(palette(None, start as u64, "", data, pointers.clone()));
    }
    palettes.sort_by_key(|palette| palette.at.offset);
    palettes
}
