use std::path::Path;

use retropack::{Error, Input, Settings, Warning};

use super::model::{Model, Token};
use super::{ALL, decode, describe, field, text};
use crate::helpers::*;
use crate::support::*;

fn detect(packed: &[u8], name: &str) -> Option<&'static str> {
    let (name, settings) = (Some(Path::new(name)), Settings::default());
    let found = retropack::detect(&mut Input::slice(packed), name, &settings);
    found.ok().map(|found| found.codec.spec().name)
}

fn copy(length: usize, distance: usize) -> Token {
    Token::Match { length, distance }
}

#[test]
fn every_vector_is_recognised_with_any_padding() {
    for format in ALL {
        for sample in samples(format) {
            for fill in [None, Some(0), Some(0xff)] {
                let mut packed = sample.packed.clone();
                if let Some(fill) = fill {
                    packed.resize(packed.len().next_multiple_of(16), fill);
                }
                let (data, report) = decode(format, &packed, None).unwrap();
                assert!(data == sample.plain, "{}", sample.name);
                assert_eq!(report.warnings, []);
                assert_eq!(detect(&packed, "x.lz"), Some(format));
            }
        }
    }
}

#[test]
fn a_match_may_reach_the_first_byte_but_no_further_on_either_path() {
    for model in ALL.map(Model::of) {
        let longest = if matches!(model.format, "lz10" | "mio0") {
            18
        } else {
            100
        };
        for (before, length) in (1..20)
            .chain(4085..4096)
            .flat_map(|n| [(n, 3), (n, longest)])
        {
            let stream = |distance| {
                let mut tokens = vec![Token::Literal(7); before + 400];
                tokens.insert(before, copy(length, distance));
                model.pack(before + 400 + length, &tokens)
            };
            let (data, _) = decode(model.format, &stream(before), None).unwrap();
            assert!(data == vec![7; before + 400 + length]);
            // Counting tokens closes the fast path.
            let [fast, careful] = [false, true].map(|describe| {
                let settings = settings(|s| s.describe = describe);
                let refused = unpack_with(model.format, &stream(before + 1), &settings);
                refused.err().unwrap().to_string()
            });
            assert!(fast.contains("from before the start"), "{fast}");
            assert_eq!(fast, careful);
        }
    }
}

#[test]
fn every_short_distance_and_length_decodes_across_buffers() {
    for model in ALL.map(Model::of) {
        let longest = match model.format {
            "lz10" | "mio0" => 18,
            "lz11" => 65_808,
            _ => 273,
        };
        let (mut random, mut tokens, mut plain) = (Random(1), Vec::new(), Vec::new());
        while plain.len() < 900_000 {
            if plain.len() < 40 || random.below(2) == 0 {
                plain.push(random.next() as u8);
                tokens.push(Token::Literal(plain[plain.len() - 1]));
                continue;
            }
            let length = match random.below(3000) {
                0 => longest,
                1..300 => 3 + random.below(longest.min(300) - 2),
                _ => 3 + random.below(16),
            };
            let reach = [40, plain.len().min(4096)][random.below(2)];
            let distance = 1 + random.below(reach);
            (0..length).for_each(|_| plain.push(plain[plain.len() - distance]));
            tokens.push(copy(length, distance));
        }
        let packed = model.pack(plain.len(), &tokens);
        assert!(decode(model.format, &packed, None).unwrap().0 == plain);
    }
}

#[test]
fn a_stream_is_found_and_measured_at_an_offset() {
    for format in ALL {
        for sample in samples(format) {
            let rom = [&noise(1, 7)[..], &sample.packed, &noise(2, 99)].concat();
            let (data, report) = decode(format, &rom, Some(7)).unwrap();
            assert!(data == sample.plain, "{}", sample.name);
            assert_eq!(report.input_bytes, sample.packed.len() as u64);
        }
    }
}

#[test]
fn padding_may_be_missing_and_is_then_not_counted() {
    let unpadded = b"\x10\x02\0\0\0ab";
    assert_eq!(decode("lz10", unpadded, None).unwrap().0, b"ab");
    let rom = [&unpadded[..], b"next"].concat();
    assert_eq!(decode("lz10", &rom, Some(0)).unwrap().1.input_bytes, 7);
}

#[test]
fn a_last_match_that_runs_over_is_cut_with_a_warning() {
    for model in ALL.map(Model::of) {
        let tokens = [Token::Literal(b'a'), Token::Literal(b'b'), copy(16, 2)];
        let (data, report) = decode(model.format, &model.pack(7, &tokens), None).unwrap();
        assert_eq!(data, b"abababa");
        assert_eq!(report.warnings, [Warning::LongerThanHeader { length: 7 }]);
    }
}

#[test]
fn the_tokens_of_an_overflow_are_part_of_the_stream() {
    for sample in samples("lz10-overflow") {
        let (data, report) = decode("lz10", &sample.packed, None).unwrap();
        assert!(data == sample.plain, "{}", sample.name);
        let length = data.len() as u64;
        let is_expected = |warning: &Warning| *warning == Warning::LongerThanHeader { length };
        assert!(report.warnings.iter().all(is_expected), "{}", sample.name);
    }
    // Tokens that give anything but zeros are other data.
    let (a, zero) = (Token::Literal(b'a'), Token::Literal(0));
    let strict = settings(|s| s.strict = true);
    for (distance, is_overflow) in [(2, true), (3, false)] {
        let packed = Model::of("lz10").pack(3, &[a, zero, zero, copy(18, distance)]);
        assert_eq!(unpack_with("lz10", &packed, &strict).is_ok(), is_overflow);
    }
}

#[test]
fn tables_are_found_by_their_offsets() {
    let padded = b"MIO0\0\0\0\x06\0\0\0\x18\0\0\0\x1c\xc0\0\0\0....\x10\x01..ab";
    let swapped = b"MIO0\0\0\0\x06\0\0\0\x13\0\0\0\x11\xc0ab\x10\x01";
    for packed in [&padded[..], swapped] {
        let (data, report) = decode("mio0", packed, Some(0)).unwrap();
        assert_eq!(data, b"ababab");
        assert_eq!(report.input_bytes, packed.len() as u64);
    }
}

#[test]
fn info_says_whether_video_memory_is_safe() {
    for format in ["lz10", "lz11"] {
        for (name, safe) in [
            ("runs", "yes"),
            ("runs.d1", "no"),
            ("one-word", "yes"),
            ("text-odd-length", "no"),
        ] {
            let report = describe(format, &testdata(&format!("{format}/{name}.{format}")));
            assert_eq!(field(&report, "vram_safe"), Some(safe.into()), "{name}");
        }
    }
}

#[test]
fn each_fault_has_its_own_error() {
    for model in ALL.map(Model::of) {
        let format = model.format;
        let says = |packed: &[u8], words: &str| {
            let message = refusal(format, packed);
            assert!(message.contains(words), "{format}: {message}");
        };
        let whole = text(format);
        says(&whole[..3], "inside the header");
        says(&whole[..whole.len() - 9], "truncated: the input ends");
        says(b"not a header at all", "the magic number is missing");
        let literal = Token::Literal(0);
        says(
            &model.pack(4, &[literal, copy(3, 2)]),
            "from before the start",
        );
        says(&model.pack(0xff_ffff, &[literal]), "claims 16777215 bytes");
        let followed = [&whole[..], b"more"].concat();
        let strictly = unpack_with(format, &followed, &settings(|s| s.strict = true));
        assert!(matches!(strictly, Err(Error::TrailingData { .. })));
    }
    for (format, field) in [("yay0", 8), ("mio0", 12)] {
        let with_offset = |offset: u32| {
            let mut packed = text(format);
            packed[field..field + 4].copy_from_slice(&offset.to_be_bytes());
            refusal(format, &packed)
        };
        assert!(with_offset(u32::MAX).contains("outside the file"));
        assert!(with_offset(15).contains("into the header"));
    }
    let no_links = b"MIO0\0\0\0\x05\0\0\0\x14\0\0\0\x14\xc0\0\0\0ab";
    assert!(refusal("mio0", no_links).contains("runs into the next"));
}

#[test]
fn one_byte_of_magic_is_not_enough() {
    for kind in [0x10, 0x11] {
        let blanks = [[kind, 0, 0, 0], [kind, 0, 1, 0], [kind, 0xff, 0xff, 0xff]];
        let blanks = blanks.map(|header| [&header[..], &[0; 1000]].concat());
        let others =
            (0..500).map(|seed| [&[kind][..], &mixed(seed, 20 + 7 * seed as usize)].concat());
        for data in blanks.into_iter().chain(others) {
            let found = detect(&data, "x");
            assert!(
                !matches!(found, Some("lz10" | "lz11")),
                "{:x?}",
                &data[..16]
            );
        }
    }
}
