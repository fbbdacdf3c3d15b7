//! The methods that version 2 adds. `tests/kit` runs the console's routines on them.

use proptest::prelude::*;
use retropack::Level;
use retropack::asset3do::Options;

use super::{STORED, described, file_of, noise, number, pieces_of};
use crate::helpers::*;
use crate::support::{Random, mixed, testdata};

const READS: u8 = 2;
const CODES: u8 = 3;
const PICTURE: u8 = 4;
const MONO_8: u8 = 5;
const STEREO_16: u8 = 8;

fn packed(data: &[u8]) -> Vec<u8> {
    Options::new().loader(2).compress(data).unwrap()
}

fn file_2(data: &[u8], pieces: &[(u8, &[u8])]) -> Vec<u8> {
    let mut file = file_of(data, 8192, pieces);
    file[4] = 2;
    file
}

fn halves(halves: &[u16]) -> Vec<u8> {
    halves.iter().flat_map(|half| half.to_be_bytes()).collect()
}

fn words_of(bits: &str) -> Vec<u8> {
    let mut bytes = from_bits(&bits.replace(' ', ""));
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

/// The codes of the example in `docs/formats/asset3do.md`.
const EXAMPLE_CODES: [u16; 20] = [
    0x2001, 0x7fff, 0x2601, 0, 0x2801, 0x0011, 0x2a01, 0x0010, // the first code
    0x1401, 1, 0x2201, 0xffff, 0x2601, 0, // the second
    0x1801, 0x0010, 0x2802, 0x0020, 0x0030, 0, // distances, and filling
];
const EXAMPLE_TOKENS: &str = "00 0  01 0000000000000101 10  10 1 10  11";

/// A tone in each channel that swells and fades.
fn sound(frames: usize, sample_bytes: usize, channels: usize) -> Vec<u8> {
    let samples = (0..frames * channels).map(|index| {
        let (time, channel) = ((index / channels) as f64, (index % channels) as f64);
        (30_000.0 * (time / (4.0 + 1.5 * channel)).sin() * (time / 301.0).sin()) as i16
    });
    samples
        .flat_map(|sample| sample.to_be_bytes().into_iter().take(sample_bytes))
        .collect()
}

#[test]
fn a_picture_is_read_as_the_description_says() {
    let data = halves(&[0x7fff, 0x8000, 5, 0x7fff].repeat(3));
    let (codes, tokens) = (halves(&EXAMPLE_CODES), words_of(EXAMPLE_TOKENS));
    let file = file_2(&data, &[(CODES, &codes), (PICTURE, &tokens)]);
    assert_eq!(unpack("asset3do", &file).unwrap(), data);
}

#[test]
fn sound_is_read_as_the_description_says() {
    // From 10 with a slope of 2: order 2, width 2, the residues 1 and -2, and then none.
    let rising = format!(
        "0000000000001010 0000000000000010  10 0001  01 10 {}",
        "00".repeat(14)
    );
    // Order 1 and width 1, and order 0 and width 3.
    let falling = format!("01 0000 {}", "1".repeat(16));
    let flat = format!("00 0010 {}", "101".repeat(16));
    let mono = words_of(&[&rising[..], &falling, &flat, &falling].concat());
    let data: Vec<u8> = (13..29)
        .chain((12..28).rev())
        .chain([253; 16])
        .chain([252, 251, 250, 249])
        .collect();
    assert_eq!(
        unpack("asset3do", &file_2(&data, &[(MONO_8, &mono)])).unwrap(),
        data
    );

    let stereo = [words_of(&rising), words_of(&("0".repeat(32) + &flat))].concat();
    let data = halves(&[13, 0xfffd, 14, 0xfffd, 15, 0xfffd]);
    assert_eq!(
        unpack("asset3do", &file_2(&data, &[(STEREO_16, &stereo)])).unwrap(),
        data
    );
}

#[test]
fn each_rule_is_enforced() {
    let refused = |pieces: &[(u8, &[u8])], fault: &str| {
        let message = refusal("asset3do", &file_2(&[0; 24], pieces));
        assert!(message.contains(fault), "{fault:?} is not in {message:?}");
    };
    let (codes, tokens) = (halves(&EXAMPLE_CODES), words_of(EXAMPLE_TOKENS));
    let picture = |bits, fault| refused(&[(CODES, &codes), (PICTURE, &words_of(bits))], fault);
    picture("00 0  10 0 10", "before the start");
    picture("00 0  11", "no distance");
    picture("00 0  10 1 0  10 1 0", "past the end");
    picture("00 0  01", "do not end in its last word");
    let changed = |at: usize, half, fault| {
        let mut codes = EXAMPLE_CODES;
        codes[at] = half;
        refused(&[(CODES, &halves(&codes)), (PICTURE, &tokens)], fault);
    };
    changed(0, 0x0001, "impossible length");
    changed(14, 0x9801, "impossible length");
    changed(0, 0x2000, "empty group");
    changed(0, 0x2c01, "kind of symbol");
    changed(8, 0x1801, "kind of symbol");
    changed(2, 0x1601, "prefix code");
    changed(0, 0x2005, "prefix code");
    changed(7, 0, "match is empty");
    refused(&[(CODES, &codes[..36])], "cut short");
    refused(&[(CODES, &[&codes[..], &[0; 4]].concat())], "last word");
    refused(&[(PICTURE, &tokens)], "before any codes");
    refused(&[(CODES, &codes), (READS, &[0; 4])], "not the first");
    refused(&[(STEREO_16, &[0xff; 40])], "order of 3");
    refused(&[(STEREO_16, &[0; 20])], "last word");
    refused(&[(9, &[0; 4])], "unknown asset3do method 9");
    let in_version_1 = file_of(&[0; 4], 64, &[(STEREO_16, &[0; 16])]);
    assert!(refusal("asset3do", &in_version_1).contains("method 8"));
}

#[test]
fn it_is_written_only_on_request_and_a_new_stream_keeps_it() {
    let data = testdata("inputs/sprite-rgb555.bin");
    let (old, new) = (pack("asset3do", &data), packed(&data));
    assert_eq!([old[4], new[4]], [1, 2]);
    assert!(pieces_of(&old).iter().all(|piece| piece.0 < READS));
    assert!(described("asset3do", &old).options.is_empty());
    let report = described("asset3do", &new);
    let kept: Vec<_> = report
        .options
        .iter()
        .map(|(option, value)| (option.flag, *value))
        .collect();
    assert_eq!(kept, [("--loader", 2)]);
    assert_eq!(number(&report, "picture_bytes"), data.len() as u64);
    assert!(Options::new().loader(3).compress(&data).is_err());
}

#[test]
fn each_stretch_gets_the_method_that_suits_it() {
    let picture = testdata("inputs/sprite-rgb555.bin");
    let sounds = [
        sound(8192, 1, 1),
        sound(4096, 1, 2),
        sound(4096, 2, 1),
        sound(2048, 2, 2),
    ];
    let data = [picture, noise(8192), sounds.concat()].concat();
    let file = packed(&data);
    assert!(unpack("asset3do", &file).unwrap() == data);
    let mut methods: Vec<_> = pieces_of(&file).iter().map(|piece| piece.0).collect();
    methods.dedup();
    methods.retain(|&method| method != READS);
    assert_eq!(methods, [CODES, PICTURE, STORED, 5, 6, 7, 8]);
    assert_eq!(pieces_of(&packed(&noise(50_000))), [(STORED, 50_000)]);
}

#[test]
fn a_match_reaches_back_up_to_a_mebibyte() {
    for (gap, reaches) in [((1 << 20) - 4, true), (1 << 20, false)] {
        let data = [noise(40_000), vec![0; gap - 40_000], noise(40_000)].concat();
        let file = packed(&data);
        assert!(unpack("asset3do", &file).unwrap() == data);
        assert_eq!(file.len() < 60_000, reaches);
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let data = mixed(3, 700_000);
    let with = |threads| {
        Options::new()
            .loader(2)
            .threads(threads)
            .compress(&data)
            .unwrap()
    };
    assert!(with(1) == with(4));
}

#[test]
fn no_small_file_takes_a_second_read_for_its_length_alone() {
    let reads = |file: &[u8]| number(&described("asset3do", file), "reads");
    // One stored piece would make each of these 1,020 more than a multiple of 1,024.
    for length in [9185, 9188, 12_260, 32_740] {
        let file = packed(&noise(length));
        assert_eq!(file.len(), length.next_multiple_of(4) + 28);
        assert_eq!(reads(&file), 1);
        assert!(unpack("asset3do", &file).unwrap() == noise(length));
    }
    // The noise is stored, so it brings a packed file to such a size byte for byte.
    let data = |more| [vec![0; 8192], noise(8196 + more)].concat();
    let size = packed(&data(0)).len();
    let more = 1020 - size % 1024;
    let file = packed(&data(more));
    assert_eq!((file.len(), reads(&file)), (size + more + 8, 1));
    assert!(unpack("asset3do", &file).unwrap() == data(more));
}

#[test]
fn a_frozen_sample_has_every_method() {
    let file = testdata("frozen/assorted.v2-all.asset3do");
    assert!((0..9).all(|method| pieces_of(&file).iter().any(|piece| piece.0 == method)));
}

#[test]
fn a_changed_or_cut_file_is_an_error_or_the_same_data() {
    let data = [
        &testdata("inputs/sprite-rgb555.bin")[..8192],
        &sound(1100, 2, 2),
    ]
    .concat();
    let file = packed(&data);
    let mut random = Random(7);
    for at in 0..file.len() {
        let mut changed = file.clone();
        changed[at] ^= 1 << random.below(8);
        assert!(
            unpack("asset3do", &changed)
                .ok()
                .is_none_or(|got| got == data)
        );
        assert!(unpack("asset3do", &file[..at]).is_err());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_data_comes_back(start in any_data(20_000), frames in 0..3000usize, fast: bool) {
        let data = [start, sound(frames, 1 + frames % 2, 1 + frames / 2 % 2)].concat();
        let level = if fast { Level::Fast } else { Level::Best };
        let file = Options::new().loader(2).level(level).compress(&data).unwrap();
        prop_assert!(unpack("asset3do", &file).unwrap() == data);
    }
}
