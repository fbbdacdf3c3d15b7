use std::path::Path;

use proptest::prelude::*;
use retropack::{Error, FORMATS, Input, Settings};

use crate::helpers::*;
use crate::support::*;

fn detect(data: &[u8], name: &str) -> Result<&'static str, Error> {
    let found = retropack::detect(
        &mut Input::slice(data),
        Some(Path::new(name)),
        &Settings::default(),
    );
    found.map(|found| found.codec.spec().name)
}

#[test]
fn every_vector_is_recognised_under_any_name() {
    let formats = "lzss3do comp3do ggc et compressed mtf rle huff4 huff8 blz kosinski kosinskim nemesis enigma";
    for format in formats.split(' ') {
        for Sample { name, packed, .. } in samples(format) {
            let extensions = FORMATS
                .iter()
                .map(|codec| format!("x.{}", codec.spec().extension));
            for disguise in extensions.chain(["x".into()]) {
                assert_eq!(
                    detect(&packed, &disguise).ok(),
                    Some(format),
                    "{name} as {disguise}"
                );
            }
        }
    }
}

#[test]
fn no_plain_file_is_taken_for_a_compressed_one() {
    let inputs = std::fs::read_dir(testdata_path("inputs")).unwrap();
    let inputs = inputs.map(|entry| std::fs::read(entry.unwrap().path()).unwrap());
    for data in inputs.chain((0..300).map(|seed| mixed(seed, 64 + 97 * seed as usize))) {
        assert!(
            matches!(detect(&data, "x"), Err(Error::Unrecognised { .. })),
            "{:x?}",
            &data[..16]
        );
    }
}

#[test]
fn a_type_byte_does_not_make_a_stream() {
    let text = testdata("inputs/text.bin");
    let digits = "0123456789\n".repeat(30_000).into_bytes();
    let numbers = (0..200u32).flat_map(u32::to_le_bytes).collect();
    let mut bodies = vec![text.repeat(10), text, digits, numbers];
    bodies.extend([1, 4, 12, 100, 2000].map(|length| vec![0; length]));
    bodies.extend((0..40).map(|seed| noise(seed, 1 << (seed % 19))));
    for body in &bodies {
        for kind in [0x24, 0x28, 0x30] {
            let lengths = [0, 1, 48, body.len() as u32, 0x20_2020];
            for header in lengths.map(|length| (length << 8 | kind).to_le_bytes()) {
                let found = detect(&[&header, &body[..]].concat(), "x");
                assert!(found.is_err(), "{header:x?}, {:x?}", &body[..1]);
            }
        }
    }
}

#[test]
fn a_name_decides_for_run_lengths_that_prove_nothing() {
    for packed in [&b"\x30\0\0\0"[..], b"\x30\x02\0\0\0a\0b"] {
        assert!(detect(packed, "x").is_err());
        assert_eq!(detect(packed, "x.rl").unwrap(), "rle");
    }
}

#[test]
fn a_stranger_is_not_said_to_start_like_a_format() {
    let english = b"A plain sentence, which is in no format at all.\n";
    let strangers = (0..300).map(|seed| noise(seed, 600));
    for data in strangers.chain([english.to_vec(), b"*".to_vec()]) {
        let found = detect(&data, "x");
        assert!(
            matches!(found, Err(Error::Unrecognised { resembles: None })),
            "{found:?} for {:x?}",
            &data[..data.len().min(16)]
        );
    }
}

#[test]
fn an_archive_is_named_with_the_command_that_unpacks_it() {
    let tar = |magic: &[u8]| [b"rom.gba", &[0; 250][..], magic].concat();
    for (start, expected, program) in [
        (b"PK\x03\x04\x14\0".to_vec(), "zip", "unzip"),
        (b"7z\xbc\xaf\x27\x1c\0\x04".to_vec(), "7z", "7z"),
        (b"Rar!\x1a\x07\0".to_vec(), "rar", "unrar"),
        (b"Rar!\x1a\x07\x01\0".to_vec(), "rar", "unrar"),
        (b"\x24\x6b-lh5-".to_vec(), "lha", "lha"),
        (b"MComprHD\0\0\0\x7c".to_vec(), "CHD", "chdman"),
        (b"LZIP\x01\x0c".to_vec(), "lzip", "lzip"),
        (tar(b"ustar\x0000"), "tar", "tar"),
        (tar(b"ustar  \0"), "tar", "tar"),
    ] {
        let found = detect(&[start, noise(1, 600)].concat(), "x.lz");
        assert!(
            matches!(found, Err(Error::Foreign { format, command })
                if format == expected && command.starts_with(program)),
            "{expected}: {found:?}"
        );
    }
}

#[test]
fn a_cut_stream_is_said_to_start_like_its_format() {
    let found = detect(&testdata("lzss3do/text.lzss")[..1000], "x");
    let resembles = Some("lzss3do");
    assert!(matches!(found, Err(Error::Unrecognised { resembles: r }) if r == resembles));
}

#[test]
fn a_telling_extension_in_any_case_picks_the_format_of_a_damaged_file() {
    for name in ["x.COMP", "x.comp", "x.Comp"] {
        assert_eq!(
            detect(&testdata("ggc/text.COMP")[..100], name).unwrap(),
            "ggc"
        );
    }
}

#[test]
fn a_long_file_that_only_starts_well_fails_in_the_strict_decoder() {
    let data = [pack("lzss3do", &noise(1, 200_000)), vec![1]].concat();
    let mut input = Input::slice(&data);
    let found = retropack::detect(&mut input, None, &Settings::default()).unwrap();
    let settings = settings(|s| s.strict = found.strict);
    assert!(
        found
            .codec
            .decompress(&mut input, &mut Vec::new(), &settings)
            .is_err()
    );
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn what_any_encoder_writes_is_recognised_or_named_as_a_candidate(data in any_data(60_000)) {
        for variant in variants() {
            let Variant { codec, settings, label } = &variant;
            let data = variant.fitted(&data);
            let Some(packed) = variant.pack_with(data, settings) else { continue };
            match detect(&packed, "x") {
                Ok(format) => prop_assert_eq!(format, codec.spec().name),
                Err(Error::Ambiguous { candidates }) => prop_assert!(candidates.contains(&codec.spec().name)),
                // These are a small number and zeros, like many an ordinary file.
                Err(_) if codec.spec().name == "rle" => prop_assert!(matches!(data, [] | [0])),
                // These have nothing but a header, or no table.
                Err(_) if variant.is_one_of("enigma saxman") => prop_assert!(data.is_empty()),
                Err(_) if variant.is_one_of("nemesis") => prop_assert_eq!(packed[2], 0xff),
                // With no block, only the seed is there.
                Err(error) => prop_assert!(settings.blocks && data.is_empty(), "{}: {}", label, error),
            }
        }
    }
}
