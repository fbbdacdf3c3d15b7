//! The guesser, on made-up games whose true layouts are known.

use proptest::prelude::*;
use retropack::guessing::{Guess, Kind, Machine, Sample, guess, raw_palettes};
use retropack::pictures::MapKind;

use crate::helpers::{any_data, seeded};

/// A picture, as the index at each x and y.
type Art<'a> = &'a dyn Fn(usize, usize) -> u8;

/// An oval with an outline, in two halves that each have 6 shades. `seed` chooses the index of the
/// outline, and so those of the shades, which follow it.
fn oval(width: usize, height: usize, seed: usize) -> impl Fn(usize, usize) -> u8 {
    move |x, y| {
        let part = |at: usize, tiles: usize| (at as f32 + 0.5) / (4 * tiles) as f32 - 1.0;
        let (dx, dy) = (part(x, width), part(y, height));
        let shade = ((dx + 0.3).hypot(dy + 0.4) * 5.0).min(5.0) as usize;
        match dx.hypot(dy) {
            0.95.. => 0,
            0.85.. => index(seed, 0),
            _ => index(seed, 1 + shade + 6 * usize::from(dy > dx / 2.0)),
        }
    }
}

fn index(seed: usize, role: usize) -> u8 {
    (1 + (7 * seed + role) % 15) as u8
}

/// The palette for the oval of `seed`: a dark outline, reds and blues.
fn colours(seed: usize) -> Vec<u8> {
    let mut words = [0u16; 16];
    words[usize::from(index(seed, 0))] = 0x0442;
    for shade in 0..6 {
        let (high, low) = (31 - 3 * shade as u16, 17 - 3 * shade as u16);
        words[usize::from(index(seed, 1 + shade))] = high | low << 5 | low << 10;
        words[usize::from(index(seed, 7 + shade))] = low | low << 5 | high << 10;
    }
    little_endian(words)
}

fn little_endian(words: impl IntoIterator<Item = u16>) -> Vec<u8> {
    words.into_iter().flat_map(u16::to_le_bytes).collect()
}

/// The pixels of the tiles at `places`, a byte each.
fn pixels(art: Art, places: impl Iterator<Item = (usize, usize)>) -> Vec<u8> {
    let tile = |(x, y): (usize, usize)| (0..64).map(move |i| art(8 * x + i % 8, 8 * y + i / 8));
    places.flat_map(tile).collect()
}

fn by_rows(width: usize, height: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..width * height).map(move |i| (i % width, i / width))
}

/// The GBA's 4-bit tiles.
fn packed(pixels: &[u8]) -> Vec<u8> {
    Vec::from_iter(pixels.chunks(2).map(|pair| pair[0] | pair[1] << 4))
}

fn sprite(width: usize, height: usize, seed: usize) -> Vec<u8> {
    packed(&pixels(&oval(width, height, seed), by_rows(width, height)))
}

/// Streams, each with a name and the places of its pointers, 0x100 bytes apart from 0x1000 on.
struct Game {
    streams: Vec<(Vec<u8>, &'static str, Vec<u64>)>,
    rom: Vec<u8>,
}

impl Game {
    fn of(streams: impl IntoIterator<Item = Vec<u8>>) -> Self {
        let streams = Vec::from_iter(streams.into_iter().map(|data| (data, "", Vec::new())));
        let rom = Vec::new();
        Self { streams, rom }
    }

    fn guess(&self, machine: Machine) -> Vec<Guess> {
        let samples = self.streams.iter().zip((0x1000..).step_by(0x100));
        let samples = samples.map(|((data, name, pointers), offset)| Sample {
            offset,
            name,
            data,
            pointers,
        });
        guess(machine, &Vec::from_iter(samples), &self.rom)
    }

    /// The stream that colours each stream.
    fn palettes(&self) -> Vec<Option<usize>> {
        let guesses = self.guess(Machine::Gba);
        Vec::from_iter(guesses.iter().map(|guess| guess.palette?.stream))
    }
}

fn alone(machine: Machine, data: Vec<u8>) -> Guess {
    Game::of([data]).guess(machine).remove(0)
}

#[test]
fn each_kind_is_told_from_its_bytes() {
    let words = "The lamp has been dark for three nights. Take the boat. ".repeat(4);
    let text = |encoding| Kind::Text { encoding };
    let greeting = b"\x82\xb1\x82\xf1\x82\xc9\x82\xbf\x82\xcd\x81\x41\x82\xe4\x82\xa4\x82\xb5\n";
    let cases = [
        (sprite(4, 4, 0), Kind::Tiles),
        (colours(0), Kind::Palette),
        // Read as UTF-16, these entries are all kana.
        (little_endian(0x3041..0x30c1), Kind::Map),
        (words.clone().into_bytes(), text("utf-8")),
        (
            [b"D\xe9j\xe0 caf\xe9 ", words.as_bytes()].concat(),
            text("windows-1252"),
        ),
        (little_endian(words.encode_utf16()), text("utf-16le")),
        (greeting.repeat(4), text("shift_jis")),
        (
            Vec::from_iter((0..999u32).map(|i| (i * i * 31 / 7) as u8)),
            Kind::Unknown,
        ),
        (Vec::new(), Kind::Unknown),
    ];
    for (number, (data, kind)) in cases.into_iter().enumerate() {
        assert_eq!(alone(Machine::Gba, data).kind, kind, "case {number}");
    }
}

#[test]
fn a_sheet_gets_its_width_and_depth() {
    for (width, height) in [(2, 6), (4, 4), (6, 6), (8, 4), (5, 7), (30, 20)] {
        let layout = alone(Machine::Gba, sprite(width, height, 1)).layout;
        assert_eq!((layout.width, layout.depth), (width, 4));
    }
    let art = oval(6, 4, 0);
    let deep = pixels(&|x, y| 0x80 + art(x, y), by_rows(6, 4));
    let layout = alone(Machine::Gba, deep).layout;
    assert_eq!((layout.width, layout.depth), (6, 8));
}

#[test]
fn a_mega_drive_sprite_runs_down_its_columns_and_takes_a_palette_from_afar() {
    let places = by_rows(3, 4).map(|(y, x)| (x, y));
    let tiles = packed(&pixels(&oval(4, 3, 0), places));
    let mut game = Game::of([Vec::from_iter(tiles.iter().map(|b| b.rotate_left(4)))]);
    game.rom = vec![0xff; 0x800];
    for (seed, place, target) in [(1, 0x200, 0x400), (0, 0x206, 0x500)] {
        let gba = colours(seed);
        let words = gba.as_chunks().0.iter().map(|&w| u16::from_le_bytes(w));
        let words = words.map(|w| (w >> 1 & 0xe) | (w >> 2 & 0xe0) | (w >> 3 & 0xe00));
        game.rom[target..][..32].copy_from_slice(&Vec::from_iter(words.flat_map(u16::to_be_bytes)));
        game.rom[place..][..4].copy_from_slice(&(target as u32).to_be_bytes());
    }
    let guess = game.guess(Machine::MegaDrive).remove(0);
    assert_eq!((guess.layout.width, guess.layout.column), (4, 3));
    assert_eq!(guess.palette.unwrap().offset, 0x500);
}

#[test]
fn a_picture_takes_the_neighbour_that_fits() {
    let game = Game::of([colours(0), sprite(4, 4, 0), colours(1), sprite(4, 4, 1)]);
    assert_eq!(game.palettes(), [None, Some(0), None, Some(2)]);
}

#[test]
fn neighbours_decide_where_two_palettes_fit_alike() {
    let mut streams = Vec::new();
    for seed in [0, 1, 2, 3, 3, 4, 5] {
        streams.extend([colours(seed), sprite(4, 4, seed)]);
    }
    // Alone, the first picture of seed 3 takes the palette that follows it.
    assert_eq!(Game::of(streams[6..9].to_vec()).palettes()[1], Some(2));
    assert_eq!(Game::of(streams).palettes()[7], Some(6));
}

#[test]
fn tables_pair_by_place_even_with_gaps_and_a_table_of_other_colours() {
    const COUNT: usize = 40;
    let pictures = (0..COUNT).map(|seed| sprite(4, 4, seed));
    let mut game = Game::of(pictures.chain((0..2 * COUNT).map(|i| colours(i % COUNT))));
    for (index, (_, _, pointers)) in game.streams.iter_mut().enumerate() {
        pointers.push(match index {
            ..COUNT => 0x400 + 8 * index as u64,
            _ => 0x800 + 12 * index as u64,
        });
    }
    for unknown in [COUNT, COUNT + 20] {
        game.streams[unknown].2.clear();
    }
    let palettes = game.palettes();
    for picture in (1..COUNT).filter(|&picture| picture != 20) {
        assert_eq!(palettes[picture], Some(COUNT + picture));
    }
}

#[test]
fn an_uncompressed_palette_is_found_behind_a_pointer() {
    let mut game = Game::of([sprite(4, 4, 2), colours(5)]);
    game.streams[0].2.push(0x300);
    game.rom = vec![0xff; 0x2000];
    game.rom[0x304..][..4].copy_from_slice(&0x0800_0600u32.to_le_bytes());
    game.rom[0x600..][..64].copy_from_slice(&[colours(9), colours(2)].concat());
    assert_eq!(raw_palettes(Machine::Gba, &game.rom), [0x600]);
    let guess = game.guess(Machine::Gba).remove(0);
    let palette = guess.palette.unwrap();
    assert_eq!((palette.stream, palette.offset), (None, 0x600));
    assert_eq!((palette.colours, guess.layout.row), (32, 1));
}

/// The different tiles of a background, and the number of each cell's tile.
fn background(art: Art, cells: impl Iterator<Item = (usize, usize)>) -> (Vec<u8>, Vec<u16>) {
    let (all, mut tiles) = (pixels(art, cells), Vec::new());
    let numbers = all.chunks(64).map(|tile| {
        let known = tiles.iter().position(|known| *known == tile);
        known.unwrap_or_else(|| (tiles.push(tile), tiles.len() - 1).1) as u16
    });
    let numbers = Vec::from_iter(numbers);
    (tiles.concat(), numbers)
}

#[test]
fn a_map_gets_its_tiles_width_first_row_and_base() {
    let blocks = by_rows(32, 32).chain(by_rows(32, 32).map(|(x, y)| (32 + x, y)));
    let backgrounds = [
        (64, 0, background(&oval(64, 32, 0), blocks)),
        (32, 0, background(&oval(32, 64, 0), by_rows(32, 64))),
        (20, 0x100, background(&oval(20, 18, 0), by_rows(20, 18))),
    ];
    for (width, base, (tiles, numbers)) in backgrounds {
        let map = little_endian(numbers.iter().map(|number| 0xe000 + base + number));
        let game = Game::of([packed(&tiles), colours(0), sprite(30, 30, 3), map]);
        let guess = game.guess(Machine::Gba).remove(3);
        assert_eq!((guess.kind, guess.tiles), (Kind::Map, Some(0)));
        assert_eq!(guess.palette.unwrap().stream, Some(1));
        let layout = guess.layout;
        let found = (layout.width, layout.first_row, layout.tile_base);
        assert_eq!(found, (width, 14, base.into()));
    }
}

#[test]
fn an_affine_map_takes_tiles_of_8_bits() {
    let art = oval(16, 16, 0);
    let (tiles, numbers) = background(&|x, y| 0x40 + art(x, y), by_rows(16, 16));
    let map = Vec::from_iter(numbers.iter().map(|&number| number as u8));
    let game = Game::of([tiles, sprite(16, 16, 0), map]);
    let Guess { tiles, layout, .. } = game.guess(Machine::Gba).remove(2);
    let found = (tiles, layout.map_kind, layout.width, layout.depth);
    assert_eq!(found, (Some(0), MapKind::Affine, 16, 8));
}

/// An NCGR of 4-bit tiles that does not give its size.
fn ncgr(pixels: &[u8]) -> Vec<u8> {
    let mut header =
        *b"RGCN\xff\xfe..........RAHC....\xff\xff\xff\xff\x03\0\0\0\0\0\0\0\0\0\0\0........";
    header[0x28..0x2c].copy_from_slice(&(pixels.len() as u32).to_le_bytes());
    [&header, pixels].concat()
}

fn nclr(colours: &[u8]) -> Vec<u8> {
    let header = b"RLCN\xff\xfe..........TTLP\x38\0\0\0\x03\0\0\0\0\0\0\0\x20\0\0\0\x10\0\0\0";
    [header, colours].concat()
}

#[test]
fn an_archive_pairs_its_members_by_name_or_else_by_place() {
    let picture = ncgr(&sprite(6, 4, 0));
    let mut game = Game::of([picture, nclr(&colours(0)), nclr(&colours(1))]);
    let guess = game.guess(Machine::Gba).remove(0);
    assert_eq!((guess.kind, guess.layout.width), (Kind::Tiles, 6));
    assert_eq!(guess.body, 0x30..0x330);
    assert_eq!(game.palettes()[0], Some(1));

    let names = ["a.b/title.NCGR.lz", "a.b/menu.NCLR", "a.b/title.NCLR"];
    for (stream, name) in game.streams.iter_mut().zip(names) {
        stream.1 = name;
    }
    assert_eq!(game.palettes()[0], Some(2));
}

#[test]
fn a_scrambled_ncgr_is_judged_by_its_plain_pixels() {
    let plain = sprite(10, 5, 0);
    let next = |key: &u16| Some(key.wrapping_mul(0x4e6d).wrapping_add(0x6073));
    let keys = little_endian(std::iter::successors(Some(0x1234), next).take(plain.len() / 2));
    let scrambled = Vec::from_iter(plain.iter().zip(keys).map(|(byte, key)| byte ^ key));
    let guess = alone(Machine::Gba, ncgr(&scrambled));
    assert_eq!((guess.layout.width, guess.unscrambled), (10, Some(plain)));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_data_gets_guesses_that_stay_in_bounds(
        streams in prop::collection::vec((any_data(600), 0..4usize, any::<u64>()), 0..12),
        rom in any_data(2000),
    ) {
        let streams = streams.into_iter().map(|(mut data, shape, pointer)| {
            match shape {
                0 => data.truncate(data.len() / 32 * 32),
                1 => data = ncgr(&data),
                2 => data = [little_endian(0..20), data].concat(),
                _ => {}
            }
            (data, "é.x", vec![pointer, pointer % 64, u64::MAX])
        });
        let game = Game { streams: streams.collect(), rom };
        for machine in [Machine::Gba, Machine::MegaDrive, Machine::ThreeDo, Machine::N64] {
            let guesses = game.guess(machine);
            for (guess, (data, ..)) in guesses.iter().zip(&game.streams) {
                prop_assert!(data.get(guess.body.clone()).is_some());
                prop_assert!(guess.tiles.is_none_or(|tiles| guesses[tiles].kind == Kind::Tiles));
                if matches!(guess.kind, Kind::Tiles | Kind::Map) {
                    prop_assert!(guess.layout.width > 0);
                }
            }
        }
    }
}
