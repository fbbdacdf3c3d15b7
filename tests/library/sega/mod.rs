//! Sega's Mega Drive formats.

mod console;
mod faults;
mod fewest;
mod rules;

use proptest::prelude::*;
use retropack::{Input, Level, Remade, Settings};

use crate::helpers::*;
use crate::support::*;

const FORMATS: [&str; 5] = ["kosinski", "kosinskim", "nemesis", "enigma", "saxman"];

/// The stream for `data` at `level`, without padding.
fn bare(format: &str, data: &[u8], level: Level) -> Vec<u8> {
    let mut settings = at(level);
    if let Some(no_pad) = codec(format).spec().option("--no-pad") {
        settings.set(no_pad, 1);
    }
    codec(format).compress_slice(data, &settings).unwrap()
}

/// Checks that the console reads both levels, and that the best is no larger.
fn assert_console_reads(format: &str, data: &[u8]) {
    let [default, best] = [Level::Default, Level::Best].map(|level| bare(format, data, level));
    assert!(console::decode(format, &default) == data, "{format}");
    assert!(
        console::decode(format, &best) == data,
        "{format} at its best"
    );
    // Kosinski's fewest bits may need one more descriptor.
    let allowance = usize::from(format.starts_with("kosinski"));
    assert!(best.len() <= default.len() + allowance, "{format}");
}

#[test]
fn the_reference_encoders_bytes_are_written_and_read() {
    for format in FORMATS {
        for Sample {
            name,
            plain,
            packed,
        } in samples(format)
        {
            assert!(pack(format, &plain) == packed, "{name}");
            let (data, report) = unpack_with(format, &packed, &Settings::default()).unwrap();
            assert!(data == plain, "{name}");
            assert_eq!(
                (report.padding_after, report.warnings),
                (0, vec![]),
                "{name}"
            );
            assert_console_reads(format, &plain);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_console_reads_generated_data(data in any_data(20_000)) {
        for format in FORMATS {
            let data = fitted(codec(format), &data);
            if !data.is_empty() {
                assert_console_reads(format, data);
            }
        }
    }

    #[test]
    fn the_console_reads_maps_that_wrap_round(steps in prop::collection::vec(-2i16..3, 0..200)) {
        let mut word = 0u16;
        let words = steps.iter().flat_map(|&step| {
            word = word.wrapping_add_signed(step);
            word.to_be_bytes()
        });
        assert_console_reads("enigma", &words.collect::<Vec<_>>());
    }
}

#[test]
fn the_console_reads_the_most_that_each_format_holds() {
    for (format, length) in [
        ("kosinskim", 65_534),
        ("nemesis", 262_144),
        ("saxman", 32_768),
        // These have no limit, and are parsed in pieces.
        ("kosinski", 300_000),
        ("enigma", 66_000),
    ] {
        assert_console_reads(format, &mixed(3, length));
    }
    assert_console_reads("saxman", &noise(3, 32_768));
}

#[test]
fn among_other_data_a_stream_counts_no_padding_and_its_options_remake_it() {
    for format in FORMATS {
        for Sample {
            name,
            plain,
            packed,
        } in samples(format)
        {
            let image = [b"head", &packed[..], &[0; 20], b"more"].concat();
            let (data, report) =
                unpack_with(format, &image, &settings(|s| s.offset = Some(4))).unwrap();
            assert!(data == plain, "{name}");
            let own = &packed[..report.input_bytes as usize];
            assert!(console::decode(format, own) == plain, "{name}");
            let kept = settings(|s| {
                report
                    .options
                    .iter()
                    .for_each(|&(option, value)| s.set(option, value))
            });
            assert!(
                codec(format).compress_slice(&plain, &kept).unwrap() == own,
                "{name}"
            );
        }
    }
}

#[test]
fn a_file_is_remade_with_its_padding_or_without() {
    let tiles = testdata("inputs/tiles.bin");
    let even = [testdata("nemesis/tiles-striped.nem"), vec![0]].concat();
    for (format, file, expected) in [
        ("kosinski", testdata("kosinski/tiles.kos"), ""),
        (
            "kosinski",
            bare("kosinski", &tiles, Level::Default),
            "--no-pad",
        ),
        (
            "kosinskim",
            bare("kosinskim", &tiles, Level::Best),
            "--best",
        ),
        ("nemesis", even, "--pad 2"),
    ] {
        let remade = retropack::remake(
            codec(format),
            &mut Input::slice(&file),
            &Settings::default(),
        );
        let Ok(Remade::Exactly(recipe)) = remade else {
            panic!("{format} {expected}: {remade:?}");
        };
        assert_eq!(recipe.words()[2..].join(" "), expected);
        assert_eq!(recipe.bytes, file.len() as u64);
    }
}
