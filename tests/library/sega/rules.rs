//! The odd corners of Sega's encoders and of the console's decoders. The expected bytes are worked
//! out from the rules in docs/formats/sega.md.

use retropack::{Level, Settings, Warning, saxman};

use super::{bare, console};
use crate::helpers::*;
use crate::support::*;

pub fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// An Enigma stream without padding. Spaces in `tokens` are ignored, and the end mark is added.
pub fn enigma(header: [u8; 6], tokens: &str) -> Vec<u8> {
    [
        &header[..],
        &from_bits(&(tokens.replace(' ', "") + "1111111")),
    ]
    .concat()
}

#[test]
fn kosinski_takes_the_last_match_that_is_followed_by_zeros() {
    // The source 9 back goes on with a zero, as the encoder's buffer does after the data.
    let packed = bare("kosinski", b"abc\0-abc+abc", Level::Default);
    assert_eq!(packed[2..10], *b"abc\0-\xfb+\xf7");
}

#[test]
fn kosinski_marks_each_0xa000_bytes_but_not_the_end() {
    let marks = |length: usize, level: Level| {
        let packed = bare("kosinski", &vec![7; length], level);
        packed
            .windows(3)
            .filter(|bytes| bytes == b"\0\xf0\x01")
            .count()
    };
    assert_eq!(marks(0xa000, Level::Default), 0);
    assert_eq!(marks(0xa000 + 300, Level::Default), 1);
    assert_eq!(marks(0x14000 + 300, Level::Default), 2);
    assert_eq!(marks(0x14000 + 300, Level::Best), 0);
}

#[test]
fn kosinski_reaches_7939_back_by_default_and_8192_at_its_best() {
    for (level, reach) in [(Level::Default, 7939), (Level::Best, 8192)] {
        let size = |period: usize| bare("kosinski", &noise(1, period).repeat(2), level).len();
        assert!(size(reach) < reach * 5 / 4 && size(reach + 1) > 2 * reach);
    }
    // The decoder hands out its data in parts, and matches reach back across them.
    let data = noise(1, 8192).repeat(40);
    assert!(unpack("kosinski", &bare("kosinski", &data, Level::Best)).unwrap() == data);
}

#[test]
fn a_moduled_header_is_read_as_the_console_reads_it() {
    let data = mixed(1, 0x8000);
    let mut packed = pack("kosinskim", &data);
    packed[0] = 0xa0;
    assert!(unpack("kosinskim", &packed).unwrap() == data);

    let mut packed = pack("kosinskim", &data[..192]);
    packed[1] = 96;
    let (kept, report) = unpack_with("kosinskim", &packed, &Settings::default()).unwrap();
    assert_eq!(kept, data[..96]);
    assert_eq!(report.warnings, [Warning::LongerThanHeader { length: 96 }]);
}

#[test]
fn nemesis_reads_a_count_of_0_and_a_last_run_that_overshoots() {
    let most = [&b"\0\0\x85\x71\0\xff"[..], &[0; 8192]].concat();
    assert!(unpack("nemesis", &most).unwrap() == [0x55; 262_144]);
    assert_eq!(
        unpack("nemesis", b"\0\x01\x85\x61\0\xff\0\0").unwrap(),
        [0x55; 32]
    );
}

#[test]
fn enigma_counts_from_a_first_word_that_is_one_under_the_lowest_tile() {
    let packed = bare("enigma", &words(&[0, 1, 2]), Level::Default);
    assert_eq!(packed, enigma([2, 0, 0, 0, 0, 0], "00 0010"));
}

#[test]
fn enigma_ends_a_list_before_three_rising_words_though_one_is_the_counter() {
    let packed = bare("enigma", &words(&[1, 2, 7, 2, 3, 4, 1, 1]), Level::Default);
    let tokens = "00 0001  111 0000 111  100 0000 010  00 0001  01 0001";
    assert_eq!(packed, enigma([3, 0, 0, 1, 0, 1], tokens));
}

#[test]
fn enigma_never_gives_values_a_width_of_0() {
    let packed = bare("enigma", &words(&[0, 0, 0x8000]), Level::Default);
    assert_eq!(
        packed,
        enigma([1, 0x10, 0xff, 0xff, 0, 0], "01 0001  100 0000 1 0")
    );
}

#[test]
fn enigma_has_an_even_length_at_its_best_too() {
    let data = words(&[0, 0, 0x8000]);
    let packed = codec("enigma").compress_slice(&data, &at(Level::Best));
    assert_eq!(bare("enigma", &data, Level::Best).len(), 9);
    assert_eq!(packed.unwrap().len(), 10);
}

#[test]
fn saxman_cuts_a_match_that_would_corrupt_the_data() {
    let data = b"AB\x07\0\0AB";
    let packed = pack("saxman", data);
    assert_eq!(packed, b"\x08\0\x7fAB\x07\0\0AB");
    assert_eq!(console::decode("saxman", &packed), data);
}

#[test]
fn raw_saxman_has_no_header_and_inside_an_image_ends_by_its_size() {
    let (plain, packed) = (testdata("inputs/tiles.bin"), testdata("saxman/tiles.sax"));
    let raw = saxman::Options::new().raw(true);
    assert!(raw.compress(&plain).unwrap() == packed[2..]);
    assert!(raw.decompress(&packed[2..]).unwrap() == plain);

    let image = [&packed[..], b"more"].concat();
    let mut settings = settings(|s| (s.raw, s.offset) = (true, Some(2)));
    assert!(unpack_with("saxman", &image, &settings).is_err());
    settings.size = Some(plain.len() as u64);
    let (data, report) = unpack_with("saxman", &image, &settings).unwrap();
    assert!(data == plain && report.warnings.is_empty());
    assert_eq!(report.input_bytes as usize, packed.len() - 2);
}

#[test]
fn saxman_warns_of_music_that_overflows_the_z80s_buffer() {
    for (length, raw, count) in [(1984, false, 0), (1985, false, 1), (1985, true, 0)] {
        let options = saxman::Options::new().raw(raw);
        let report = options.compress_stream(&noise(1, length)[..], std::io::sink());
        let warnings = report.unwrap().warnings;
        assert_eq!(warnings.len(), count);
        assert!(
            warnings
                .iter()
                .all(|warning| matches!(warning, Warning::MayBreakGame(_)))
        );
    }
}
