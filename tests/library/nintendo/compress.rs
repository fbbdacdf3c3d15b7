use proptest::prelude::*;
use retropack::lz10::Encoder;
use retropack::{Error, Input, Level, Settings, Value, lz10, lz11};

use super::model::Model;
use super::{ALL, describe, field, with_option};
use crate::helpers::*;
use crate::support::*;

/// The encoder's pieces are this long.
const PIECE: usize = 128 << 10;

fn compress(model: Model, level: Level, data: &[u8]) -> Vec<u8> {
    let mut settings = Settings::default();
    if model.format.starts_with("lz") {
        settings = with_option(model.format, "--min-distance", model.min_distance as u64);
        let encoder = Encoder::ALL
            .iter()
            .position(|tool| tool.name() == model.encoder);
        let option = codec(model.format).spec().option("--encoder").unwrap();
        settings.set(option, encoder.unwrap() as u64);
    }
    settings.level = level;
    let packed = codec(model.format).compress_slice(data, &settings).unwrap();
    assert!(unpack(model.format, &packed).unwrap() == data);
    packed
}

fn assert_follows_the_rules(model: Model, data: &[u8]) {
    let expected = model.pack(data.len(), &model.parse(data));
    let packed = compress(model, Level::Default, data);
    assert!(packed == expected, "{}", model.format);
}

/// The bits that the tokens of `--best` take.
fn best_bits(model: Model, data: &[u8]) -> u64 {
    let packed = compress(model, Level::Best, data);
    let rows = &describe(model.format, &packed).tables[0].rows;
    let tokens = |row: usize| rows[row][1].to_string().parse::<u64>().unwrap();
    let tokens = tokens(0) + tokens(1);
    let (overhead, size) = match model.format {
        "yaz0" => (16 + tokens.div_ceil(8), packed.len()),
        "yay0" | "mio0" => (16 + 4 * tokens.div_ceil(32), packed.len()),
        // The tokens end where the file can no longer be cut.
        format => {
            let mut sizes = (packed.len() - 3..).map(|size| &packed[..size]);
            let unpadded = sizes.find(|cut| unpack(format, cut).is_ok()).unwrap();
            let header = if data.is_empty() { 8 } else { 4 };
            (header + tokens.div_ceil(8), unpadded.len())
        }
    };
    8 * (size as u64 - overhead) + tokens
}

fn any_model() -> impl Strategy<Value = Model> {
    let distances = prop::sample::select(&[1, 2, 2, 3, 100, 4096][..]);
    let encoders = prop::sample::select(Encoder::ALL);
    (prop::sample::select(&ALL[..]), distances, encoders).prop_map(|(format, distance, encoder)| {
        let mut model = Model::of(format);
        if format.starts_with("lz") {
            (model.min_distance, model.encoder) = (distance, encoder.name());
        }
        model
    })
}

#[test]
fn matches_the_reference_encoders_in_both_directions() {
    for format in ALL {
        for sample in samples(format) {
            let mut model = Model::of(format);
            if sample.name.contains(".d1.") {
                model.min_distance = 1;
            }
            let (name, plain) = (sample.name, sample.plain);
            let packed = compress(model, Level::Default, &plain);
            assert!(packed == sample.packed, "{name}");
            let modelled = model.pack(plain.len(), &model.parse(&plain));
            assert!(modelled == sample.packed, "the model, on {name}");
        }
    }
}

#[test]
fn matches_nitrogfx() {
    for sample in samples("lz10-ds") {
        let options = lz10::Options::new().encoder(Encoder::Nitrogfx).no_pad(true);
        let packed = options.compress(&sample.plain).unwrap();
        assert!(packed == sample.packed, "{}", sample.name);
    }
    for sample in samples("lz11-ds") {
        let options = lz11::Options::new().encoder(Encoder::Nitrogfx).no_pad(true);
        let packed = options.compress(&sample.plain).unwrap();
        assert!(packed == sample.packed, "{}", sample.name);
    }
}

#[test]
fn the_ds_rule_cuts_long_matches_and_writes_272_bytes_soundly() {
    let mut model = Model::of("lz11");
    model.encoder = "nitrogfx";
    for length in [274, 61_969, 61_971, 2 * PIECE + 5] {
        assert_follows_the_rules(model, &vec![7; length]);
    }
}

#[test]
fn matches_the_overflow_of_gbagfx() {
    for sample in samples("lz10-overflow") {
        let zeros = sample.name.split('.').nth(1).unwrap().parse().unwrap();
        let packed = lz10::Options::new().overflow(zeros).compress(&sample.plain);
        assert!(packed.unwrap() == sample.packed, "{}", sample.name);
    }
}

#[test]
fn an_overflow_may_straddle_two_pieces() {
    let model = Model::of("lz10");
    // The encoder reads 37 bytes beyond a piece.
    for length in [PIECE - 9, PIECE + 30, PIECE + 37] {
        let data = &b"abcdefg".repeat(PIECE)[..length];
        let expected = model.pack(length, &model.parse(&[data, &[0; 100]].concat()));
        let options = lz10::Options::new().overflow(100);
        assert!(options.compress(data).unwrap() == expected);
        assert!(options.decompress(&expected).unwrap() == data);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_default_follows_the_rules(model in any_model(), data in any_data(12_000)) {
        assert_follows_the_rules(model, &data);
    }

    #[test]
    fn best_takes_the_fewest_bits(model in any_model(), data in any_data(5000)) {
        prop_assert_eq!(best_bits(model, &data), model.least_bits(&data));
    }

    #[test]
    fn every_level_keeps_the_least_distance(model in any_model(), data in any_data(12_000)) {
        for level in LEVELS {
            let report = describe(model.format, &compress(model, level, &data));
            if let Some(Value::Number(distance)) = field(&report, "min_distance") {
                prop_assert!(distance >= model.min_distance as u64);
            }
        }
    }
}

#[test]
fn best_takes_the_fewest_bits_at_each_change_of_price() {
    let data = testdata("inputs/length-edges.bin");
    for model in ALL.map(Model::of) {
        for length in (0..40).chain(270..295).chain(545..552) {
            let run = vec![7; length];
            assert_eq!(best_bits(model, &run), model.least_bits(&run));
        }
        let start = &data[..data.len().min(6000)];
        assert_eq!(best_bits(model, start), model.least_bits(start));
    }
}

#[test]
fn pieces_join_into_one_parse() {
    // Long matches keep the model quick. The data that differs lies round the first cut.
    let period = noise(1, 4001);
    let filler = |length| period.iter().copied().cycle().take(length).collect();
    for seed in 0..8 {
        let middle = match seed {
            0 => vec![0; 3000],
            1 => noise(2, 3000),
            2..5 => testdata("inputs/text.bin")[..3000].to_vec(),
            _ => mixed(seed as u64, 3000),
        };
        let after = if seed == 0 { 2 * PIECE + 9000 } else { 3000 };
        let data = [filler(PIECE - 1500 - seed), middle, filler(after)].concat();
        for model in ALL.map(Model::of) {
            assert_follows_the_rules(model, &data);
        }
    }
}

#[test]
fn best_loses_nothing_where_pieces_join() {
    let data = [mixed(3, PIECE - 2000), testdata("inputs/text.bin")].concat();
    let model = Model::of("yaz0");
    assert_eq!(best_bits(model, &data), model.least_bits(&data));
}

#[test]
fn runs_and_short_periods_use_the_longest_matches() {
    for period in [&b"\0"[..], b"ab", b"abcdefg"] {
        let data = period.repeat(1_000_000 / period.len());
        for (format, most) in [("lz10", 118_100), ("lz11", 160), ("yay0", 11_550)] {
            for level in LEVELS {
                let size = compress(Model::of(format), level, &data).len();
                // The fast parse ends a token every 8 KiB or more, and a token is at most 33 bits.
                let cuts = if level == Level::Fast {
                    data.len() / 8192
                } else {
                    0
                };
                assert!(size <= most + cuts * 33 / 8, "{format} {level:?}: {size}");
            }
        }
    }
}

#[test]
fn the_long_header_starts_at_16_mib_and_lz10_warns_of_it() {
    let data = vec![0; 1 << 24];
    let cases: [(_, _, &[u8], _); 3] = [
        ("lz10", &data[1..], b"\x10\xff\xff\xff", false),
        ("lz10", &data[..], b"\x10\0\0\0\0\0\0\x01", true),
        ("lz11", &data[..], b"\x11\0\0\0\0\0\0\x01", false),
    ];
    for (format, data, header, warns) in cases {
        let mut packed = Vec::new();
        let report = codec(format).compress(&mut Input::slice(data), &mut packed, &at(Level::Fast));
        let warnings = report.unwrap().warnings;
        assert_eq!(
            warnings.iter().any(|w| w.to_string().contains("BIOS")),
            warns
        );
        assert!(packed.starts_with(header));
        assert!(unpack(format, &packed).unwrap() == data);
    }
}

#[test]
fn tables_too_large_for_memory_come_out_the_same() {
    let data = noise(1, 7 << 20);
    let packed = compress(Model::of("yay0"), Level::Fast, &data);
    let grouped = compress(Model::of("yaz0"), Level::Fast, &data);
    assert!(packed.len().abs_diff(grouped.len()) < 4);
}

#[test]
fn the_alignment_is_stored_and_shown() {
    let settings = with_option("yaz0", "--alignment", 0x2000);
    let packed = codec("yaz0").compress_slice(b"a", &settings).unwrap();
    assert_eq!(packed, b"Yaz0\0\0\0\x01\0\0\x20\0\0\0\0\0\x80a");
    let alignment = field(&describe("yaz0", &packed), "alignment");
    assert_eq!(alignment, Some(Value::Number(0x2000)));
}

#[test]
fn four_gib_is_refused() {
    for format in ALL {
        let mut input = crate::et::phantom(1 << 32, 0, 0);
        let outcome = codec(format).compress(&mut input, &mut Vec::new(), &Settings::default());
        assert!(matches!(outcome, Err(Error::TooLarge { .. })));
    }
}
