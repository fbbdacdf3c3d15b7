//! What the pointers of a ROM lead to, and Sega's formats.

use retropack::{Level, lz10, lz11};

use super::*;

/// Where the pointers of a ROM stand.
const TABLE: usize = 0x400;

/// A ROM of `streams`, each after `gap`, with a table of the words that `pointer` makes of their
/// offsets. Also gives the offsets.
fn rom_of(
    header: Vec<u8>,
    streams: &[Vec<u8>],
    gap: &[u8],
    pointer: impl Fn(u32) -> [u8; 4],
) -> (Vec<u8>, Vec<usize>) {
    let (mut rom, mut offsets) = (header, Vec::new());
    rom.resize(0x1000, 0);
    for (index, stream) in streams.iter().enumerate() {
        let word = pointer(rom.len() as u32);
        rom[TABLE + 4 * index..][..4].copy_from_slice(&word);
        offsets.push(rom.len());
        rom.extend(stream);
        rom.resize(rom.len().next_multiple_of(4), 0xff);
        rom.extend(gap);
    }
    (rom, offsets)
}

/// With `top` as the top byte of its pointers. No stream stands just after another.
fn gba_rom(streams: &[Vec<u8>], top: u32) -> (Vec<u8>, Vec<usize>) {
    let mut header = vec![0; 0xc0];
    (header[0xb2], header[0xbd]) = (0x96, 0x51);
    rom_of(header, streams, b"gap!", |at| {
        (top << 24 | at).to_le_bytes()
    })
}

fn mega_drive_rom(streams: &[Vec<u8>], pointer: impl Fn(u32) -> [u8; 4]) -> (Vec<u8>, Vec<usize>) {
    let header = [&[0; 0x100][..], b"SEGA MEGA DRIVE "].concat();
    rom_of(header, streams, b"gap!", pointer)
}

fn offsets_in(rom: &[u8]) -> Vec<usize> {
    let found = scan(rom, |_| {});
    found.iter().map(|stream| place(stream).0).collect()
}

fn palette(seed: u64) -> Vec<u8> {
    pack("lz10", &noise(seed, 32))
}

#[test]
fn a_pointer_leads_to_an_overflow_a_long_header_and_unpadded_rle() {
    let mut streams = Vec::new();
    for seed in 0..24 {
        let data = [mixed(seed, 20 + seed as usize), vec![0; seed as usize % 5]].concat();
        let zeros = 1 + seed as u16 % 8;
        streams.extend([
            lz10::Options::new().overflow(zeros).compress(&data),
            lz11::Options::new().overflow(zeros).compress(&data),
            (lz10::Options::new().header(lz10::HeaderSize::Long)).compress(&data),
        ]);
    }
    let mut streams: Vec<_> = streams.into_iter().map(Result::unwrap).collect();
    streams.push(b"\x30\x0c\0\0\x87A\x01BC".to_vec());
    let (rom, offsets) = gba_rom(&streams, 8);
    assert_eq!(offsets_in(&rom), offsets);
}

#[test]
fn a_pointer_to_a_prefix_is_a_pointer_to_its_stream() {
    let text = text_of(900);
    let streams = [
        [&b"LZ77"[..], &palette(1)].concat(),
        [&b"LZ77"[..], &pack("lz10", &text)].concat(),
        [&b"3DS-LZ\r\n"[..], &pack("lz11", &text)].concat(),
    ];
    let (rom, offsets) = gba_rom(&streams, 8);
    let found = scan(&rom, |_| {});
    let found: Vec<_> = found.iter().map(|s| (place(s).0, &*s.pointers)).collect();
    let words = [0, 4, 8].map(|step| [(TABLE + step) as u64]);
    let expected = offsets.into_iter().zip(words.iter().map(|word| &word[..]));
    assert_eq!(found, Vec::from_iter(expected));
}

#[test]
fn bit_31_counts_only_in_a_game_that_sets_it_often() {
    let palettes = [palette(1), palette(2), palette(3)];
    let (rom, offsets) = gba_rom(&palettes, 0x88);
    assert_eq!(offsets_in(&rom), offsets);

    let (mut rom, offsets) = gba_rom(&palettes, 8);
    rom[TABLE + 3] = 0x88;
    assert_eq!(offsets_in(&rom), offsets[1..]);
}

#[test]
fn a_word_inside_a_stream_is_no_pointer() {
    let (rom, offsets) = gba_rom(&[palette(1), palette(2)], 8);
    // The second stream's first four literals point to the first, and the table no longer does.
    let mut changed = rom.clone();
    changed[TABLE..TABLE + 4].fill(0);
    changed[offsets[1] + 8..][..4].copy_from_slice(&rom[TABLE..TABLE + 4]);
    assert_eq!(offsets_in(&changed), offsets[1..]);
}

/// Sega's formats, each with a sample that the original encoder or a remake of it wrote.
fn sega_streams() -> [(&'static str, Vec<u8>); 5] {
    [
        ("kosinski", "tiles.kos"),
        ("kosinskim", "tiles.kosm"),
        ("kosinskim", "short-20.kosm"),
        ("nemesis", "tiles.nem"),
        ("enigma", "plane-map.eni"),
    ]
    .map(|(format, name)| (format, testdata(&format!("{format}/{name}"))))
}

fn formats_in(rom: &[u8], configure: impl FnOnce(&mut ScanOptions)) -> Vec<(usize, &'static str)> {
    let found = scan(rom, configure);
    found.iter().map(|s| (place(s).0, place(s).1)).collect()
}

#[test]
fn segas_streams_are_found_in_a_mega_drive_rom_with_no_pointers() {
    let (formats, streams): (Vec<_>, Vec<_>) = sega_streams().into_iter().unzip();
    let (rom, offsets) = mega_drive_rom(&streams, |_| [0; 4]);
    let expected: Vec<_> = offsets.into_iter().zip(formats).collect();
    assert_eq!(formats_in(&rom, |o| o.min_size = 1), expected);
}

#[test]
fn a_pointer_leads_to_the_best_levels_streams_whatever_its_top_byte() {
    let best = |(format, stream): (&'static str, Vec<u8>)| {
        let data = unpack(format, &stream).unwrap();
        let packed = codec(format).compress_slice(&data, &at(Level::Best));
        (format, packed.unwrap())
    };
    let (formats, streams): (Vec<_>, Vec<_>) = sega_streams().into_iter().map(best).unzip();
    let (rom, offsets) = mega_drive_rom(&streams, |at| (5 << 24 | at).to_be_bytes());
    let expected: Vec<_> = offsets.into_iter().zip(formats).collect();
    assert_eq!(formats_in(&rom, |_| {}), expected);
}

#[test]
fn elsewhere_segas_formats_are_searched_for_only_when_asked() {
    for (format, stream) in sega_streams() {
        let file = [noise(1, 1002), stream.clone(), noise(2, 100_000)].concat();
        let ask = |o: &mut ScanOptions| (o.formats, o.min_size) = (vec![codec(format)], 1);
        assert_eq!(formats_in(&file, ask), [(1002, format)]);
        assert_eq!(formats_in(&file, |_| {}), []);
        assert_eq!(formats_in(&gba_rom(&[stream], 8).0, |_| {}), []);
    }
}
