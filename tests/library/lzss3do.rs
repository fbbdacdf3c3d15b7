use std::io::Write;

use proptest::prelude::*;
use retropack::{Error, Level, Warning, lzss3do};

use crate::console_model;
use crate::helpers::*;
use crate::support::*;

#[test]
fn matches_the_sdk_in_both_directions() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("lzss3do")
    {
        assert!(pack("lzss3do", &plain) == packed, "{name}");
        assert!(
            lzss3do::compress(&plain, Level::Default) == packed,
            "{name}"
        );
        assert!(
            lzss3do::decompress(&packed).unwrap() == padded(&plain),
            "{name}"
        );
    }
}

fn assert_console_reads(data: &[u8]) {
    for level in LEVELS {
        let packed = lzss3do::compress(data, level);
        assert!(
            console_model::decode(&packed) == Ok(padded(data)),
            "{level:?}"
        );
        assert!(
            lzss3do::decompress(&packed).unwrap() == padded(data),
            "{level:?}"
        );
    }
}

#[test]
fn inputs_that_break_the_sdk_round_trip() {
    assert_console_reads(&testdata("sdk-faults/empty-tree-hang.bin"));
    assert_console_reads(&testdata("sdk-faults/empty-tree-run.bin"));
}

#[test]
fn every_alignment_of_the_last_token_reaches_the_console() {
    for literals in 0..140 {
        for run in [0, 4, 8, 19, 40] {
            assert_console_reads(&[noise(1, literals), vec![7; run]].concat());
        }
    }
}

#[test]
fn data_that_ends_near_a_piece_boundary_reaches_the_console() {
    for length in [-5, -4, -1, 0, 1, 4, 19] {
        assert_console_reads(&mixed(3, (1usize << 18).saturating_add_signed(length)));
    }
}

/// The fewest token bits for `data`, by trying every match at every position.
fn least_bits(data: &[u8]) -> usize {
    let mut cost = vec![0; data.len() + 1];
    for at in (0..data.len()).rev() {
        let sources = (at.saturating_sub(4096)..at).filter(|from| (from + 1) % 4096 != 0);
        let equal = |from| {
            let pairs = data[at..].iter().zip(&data[from..]).take(18);
            pairs.take_while(|(a, b)| a == b).count()
        };
        let longest = sources.map(equal).max().unwrap_or(0);
        cost[at] = (3..=longest)
            .map(|n| 17 + cost[at + n])
            .fold(9 + cost[at + 1], usize::min);
    }
    cost[0]
}

fn assert_best_is_optimal(data: &[u8]) {
    let mut details = at(Level::Default);
    details.details = true;
    let packed = lzss3do::compress(data, Level::Best);
    let (_, report) = unpack_with("lzss3do", &packed, &details).unwrap();
    let cell = |row: usize, column: usize| -> usize {
        report.tables[0].rows[row][column]
            .to_string()
            .parse()
            .unwrap()
    };
    let fillers = cell(0, 2) + cell(1, 2) - padded(data).len();
    let least = least_bits(&padded(data));
    assert_eq!((cell(0, 1) - fillers) * 9 + cell(1, 1) * 17, least);
    assert!(packed.len() <= (least + 13).div_ceil(32) * 4 + 4);
}

#[test]
fn best_uses_the_full_reach() {
    assert_best_is_optimal(&testdata("inputs/period-4096.bin"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_console_reads_all_three_encoders(data in any_data(30_000)) {
        assert_console_reads(&data);
    }

    #[test]
    fn a_tree_that_runs_empty_does_no_harm(
        distinct in Just((0..=255).collect::<Vec<u8>>()).prop_shuffle(),
        count in 1..40usize,
        seed: u64,
        kind in 0..3usize,
    ) {
        let rest = [vec![seed as u8; 9000], noise(seed, 9000), mixed(seed, 9000)];
        assert_console_reads(&[&distinct[..count], &rest[kind]].concat());
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn best_is_as_small_as_brute_force(data in any_data(9000)) {
        assert_best_is_optimal(&data);
    }

    #[test]
    fn feeding_in_any_pieces_gives_the_same_bytes(
        data in any_data(700_000),
        chunk in prop_oneof![1..9usize, 1..400_000usize],
        level in prop::sample::select(&LEVELS),
    ) {
        let mut encoder = lzss3do::Encoder::new(Vec::new(), level);
        data.chunks(chunk).for_each(|piece| encoder.write_all(piece).unwrap());
        let packed = encoder.finish().unwrap();
        prop_assert!(packed == codec("lzss3do").compress_slice(&data, &at(level)).unwrap());

        let mut decoder = lzss3do::Decoder::new(Vec::new());
        packed.chunks(chunk).for_each(|piece| decoder.write_all(piece).unwrap());
        let (decoded, report) = decoder.finish().unwrap();
        prop_assert!(decoded == padded(&data));
        prop_assert_eq!(report.input_bytes, packed.len() as u64);
    }
}

#[test]
fn a_missing_end_token_is_an_error_with_the_offset() {
    let packed = testdata("lzss3do/text.lzss");
    let expected = "truncated: the input ends at offset 4000, with no end token";
    assert_eq!(refusal("lzss3do", &packed[..4000]), expected);
}

#[test]
fn zeros_may_follow_the_stream_and_other_data_gets_a_warning() {
    let mut packed = testdata("lzss3do/sdk-check.lzss");
    packed.resize(2048, 0);
    let warnings = |packed: &[u8]| {
        unpack_with("lzss3do", packed, &at(Level::Default))
            .unwrap()
            .1
            .warnings
    };
    assert_eq!(warnings(&packed), []);
    packed.resize(300_000, 0);
    packed.push(1);
    assert_eq!(warnings(&packed), [Warning::TrailingData { offset: 144 }]);
    let strict = unpack_with("lzss3do", &packed, &settings(|s| s.strict = true));
    assert!(matches!(strict, Err(Error::TrailingData { offset: 144 })));
}

#[test]
fn a_match_from_before_the_start_reads_zeros_and_is_reported() {
    // A match of 4 bytes at slot 0x800, then the end token.
    let (data, report) =
        unpack_with("lzss3do", &[0x40, 0x00, 0x80, 0], &at(Level::Default)).unwrap();
    assert_eq!(
        (data, report.warnings),
        (vec![0; 4], vec![Warning::ReadsBeforeStart])
    );
}

#[test]
fn a_stranger_that_happens_to_hold_an_end_token_is_refused() {
    assert!(refusal("lzss3do", b"\x40\0\x80\0more").contains("from before the start"));
    assert!(refusal("lzss3do", b"\0\0\0\0more").contains("trailing data"));
    // One literal, which is less than a word and so decodes to nothing.
    assert!(refusal("lzss3do", b"\xff\x80\0\0more").contains("trailing data"));
}

#[test]
fn blank_memory_and_small_numbers_are_not_streams() {
    let blank = |ones: usize| [vec![0xff; ones], vec![0; 8 - ones % 4]].concat();
    let mut files = vec![b"\xff\xff\0\0".to_vec(), b"\xc1\x80\0\0".to_vec()];
    files.extend([1, 3, 5, 10, 303].map(blank));
    for file in files {
        let settings = retropack::Settings::default();
        let found = retropack::detect(&mut retropack::Input::slice(&file), None, &settings);
        assert!(found.is_err(), "{file:x?}");
        let is_read = unpack_with("lzss3do", &file, &settings).is_ok();
        assert_eq!(is_read, file[0] != 0xff, "{file:x?}");
    }
}
