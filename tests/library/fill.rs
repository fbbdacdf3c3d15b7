//! `--fill`: streams of an exact size.

use proptest::prelude::*;
use retropack::{Error, Level, Result};

use crate::console_model;
use crate::helpers::*;
use crate::support::*;

fn fill(format: &str, raw: bool, level: Level, data: &[u8], size: usize) -> Result<Vec<u8>> {
    let option = codec(format).spec().option("--fill").unwrap();
    let mut settings = at(level);
    settings.raw = raw;
    settings.set(option, size as u64);
    codec(format).compress_slice(data, &settings)
}

/// The longest stream has a literal for each byte, and for the three that a decoder drops.
fn longest(format: &str, raw: bool, data: &[u8]) -> usize {
    let literals = padded(data).len() + 3;
    match format {
        "lzss3do" => (9 * literals + 13).div_ceil(32) * 4,
        _ => {
            ((literals + 1).div_ceil(8) + literals + 2).next_multiple_of(4)
                + if raw { 0 } else { 4 }
        }
    }
}

fn assert_fills(data: &[u8], level: Level, step: usize) {
    for (format, raw) in [("lzss3do", false), ("comp3do", false), ("comp3do", true)] {
        let mut settings = at(level);
        settings.raw = raw;
        let usual = codec(format).compress_slice(data, &settings).unwrap();
        let (least, most) = (usual.len(), longest(format, raw, data));
        assert!(fill(format, raw, level, data, least).unwrap() == usual);

        settings.strict = true;
        for size in (least..most).step_by(step).chain([most]) {
            let label = format!("{format}, {level:?}, {} bytes in {size}", data.len());
            let packed = fill(format, raw, level, data, size).expect(&label);
            let (decoded, report) = unpack_with(format, &packed, &settings).expect(&label);
            assert_eq!((packed.len(), report.padding_after), (size, 0), "{label}");
            assert!(padded(&decoded) == padded(data), "{label}");
            if format == "lzss3do" {
                assert!(
                    console_model::decode(&packed) == Ok(padded(data)),
                    "{label}"
                );
            }
        }

        let too_long = fill(format, raw, level, data, most + 4);
        assert!(matches!(too_long, Err(Error::CannotFill { most: m, .. }) if m == most as u64));
        if least > 4 {
            let too_short = fill(format, raw, level, data, least - 4);
            assert!(
                matches!(too_short, Err(Error::DoesNotFit { size, .. }) if size == least as u64)
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_size_from_the_usual_to_no_matches_is_reached(
        data in any_data(400),
        level in prop::sample::select(&LEVELS),
    ) {
        assert_fills(&data, level, 4);
    }
}

#[test]
fn data_that_wraps_the_ring_and_spans_pieces_is_filled() {
    for level in LEVELS {
        assert_fills(&mixed(1, 300_001), level, 70_004);
    }
}

#[test]
fn a_size_that_is_not_whole_words_is_wrong_usage() {
    let error = fill("lzss3do", false, Level::Default, &[0; 999], 501).unwrap_err();
    assert!(error.is_usage() && error.to_string().contains("multiple of 4"));
}
