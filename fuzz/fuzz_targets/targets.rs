//! Every fuzz target, in one binary. `TARGET` in the environment picks one.
#![no_main]

#[path = "../../src/cli/mod.rs"]
mod cli;
mod images;
mod patches;
mod pictures;

use std::io;
use std::sync::{Arc, LazyLock};

use retropack::t2::Dictionary;
use retropack::{Codec, Error, FORMATS, Input, Settings};

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("TARGET").expect("TARGET"));

const MAX_OUTPUT: u64 = 1 << 20;

libfuzzer_sys::fuzz_target!(|data: &[u8]| match TARGET.as_str() {
    "detect" => detect(data),
    "info" => info(data),
    "scan" | "cd" | "opera" => images::scan(data),
    "gba" => images::scan(&images::gba(data)),
    "n64" => images::scan(&images::n64(data)),
    "megadrive" => images::scan(&images::megadrive(data)),
    "rebuild" => images::rebuild(data),
    "cue" => images::cue(data),
    "pictures" => pictures::convert_and_edit(data),
    "patches" => patches::apply(data, &settings()),
    "diff" => patches::diff(data, settings()),
    "t2db" => t2db(data),
    "index" => index(data),
    "round-trip" => round_trip(data),
    "kmtf" => decode(codec("kmtf"), &resealed(data)),
    format => decode(codec(format), data),
});

fn codec(format: &str) -> &'static dyn Codec {
    retropack::find(format).expect("a format or another target")
}

fn settings() -> Settings {
    let mut settings = Settings::default();
    (settings.threads, settings.max_output, settings.details) = (1, Some(MAX_OUTPUT), true);
    settings
}

/// Decodes with the settings of one of the format's vectors, which the length picks.
fn decode(codec: &dyn Codec, data: &[u8]) {
    let mut settings = settings();
    (codec.vectors()[data.len() % codec.vectors().len()].configure)(&mut settings);
    let mut settings = settings.for_decoding(codec);
    settings.max_output = Some(MAX_OUTPUT);
    // Describing a stream may take another path through its decoder.
    let mut outcomes = Vec::new();
    for describe in [false, true] {
        (settings.describe, settings.details) = (describe, describe);
        let decoded = codec.decompress_slice(data, &settings).ok();
        assert!(decoded.as_ref().map_or(0, Vec::len) as u64 <= MAX_OUTPUT);
        outcomes.push(decoded);
    }
    assert!(outcomes[0] == outcomes[1]);
}

/// Mends the CRCs of a `kmtf` file, so that changes reach the back ends, and keeps blocks short.
fn resealed(data: &[u8]) -> Vec<u8> {
    let mut file = data.to_vec();
    let (mut start, mut end) = (0, 11);
    while end + 4 <= file.len() {
        let check = crc32fast::hash(&file[start..end]);
        file[end..end + 4].copy_from_slice(&check.to_le_bytes());
        start = end;
        end += match &mut file[start + 4..] {
            [1..=255, _, _, a, b, low, high, c, d, ..] => {
                (*a, *b, *c, *d) = (0, 0, 0, 0);
                17 + usize::from(u16::from_le_bytes([*low, *high]))
            }
            _ => 5,
        };
    }
    file
}

fn detect(data: &[u8]) {
    let mut settings = settings();
    settings.offset = (data.len() % 8 == 7).then_some(3);
    settings.raw = data.len() % 8 == 4;
    let _ = retropack::detect(&mut Input::stream(data), None, &settings);
}

fn info(data: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, data).unwrap();
    for output in ["-j1", "--json"] {
        let words = ["retropack", "info", "-v", "--max-output=1M", output].map(Into::into);
        cli::run(words.into_iter().chain([file.path().into()]).collect());
    }
}

/// Codes a sample with `dictionary`, and returns whether it came back.
fn exercise(dictionary: Dictionary) -> bool {
    let sample = b"\xa7\xc1\x54\xa7\xc1\x5f\x4a\x7c\x15\x51\xc7\xa5\x83\xea\0\0\0\0";
    let mut settings = settings();
    settings.dictionary = Some(Arc::new(dictionary));
    let _ = codec("t2").decompress_slice(b"1!51126113711811", &settings);
    let packed = codec("t2").compress_slice(sample, &settings).unwrap();
    codec("t2")
        .decompress_slice(&packed, &settings)
        .is_ok_and(|back| back == sample)
}

fn t2db(data: &[u8]) {
    assert!(Dictionary::read(data).map_or(true, exercise));
}

/// `data` stands in for either index of a sound dictionary, with its CRC mended.
fn index(data: &[u8]) {
    let mut indexes = [
        include_bytes!("../../testdata/t2db/v1.t2db.idx").to_vec(),
        include_bytes!("../../testdata/t2db/v1.t2db.rev").to_vec(),
    ];
    let index = &mut indexes[usize::from(data.starts_with(b"T2DBREV"))];
    *index = data.to_vec();
    if let Some(covered) = data.get(16..) {
        index[8..12].copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
    }
    let file = include_bytes!("../../testdata/t2db/v1.t2db");
    let _ = Dictionary::from_indexes(&file[..], indexes).map(exercise);
}

/// The first byte picks a format and level, and the second how often the rest is repeated.
fn round_trip(data: &[u8]) {
    let [choice, repeats, rest @ ..] = data else {
        return;
    };
    let variants = FORMATS
        .iter()
        .flat_map(|&codec| codec.spec().levels().map(move |l| (codec, l)));
    let (codec, level) = variants.cycle().nth(usize::from(*choice)).unwrap();
    let mut plain = rest.repeat(1 + usize::from(*repeats));
    plain.truncate(20_000);
    let (mut settings, mut packed) = (settings(), Vec::new());
    settings.level = level;
    let report = match codec.compress(&mut Input::slice(&plain), &mut packed, &settings) {
        // A format may refuse data that does not shrink.
        Err(Error::Format(_)) => return,
        report => report.unwrap(),
    };
    let mut expected = io::Cursor::new(plain);
    retropack::verify(
        codec,
        &mut Input::slice(&packed),
        &mut expected,
        &settings,
        &report,
    )
    .unwrap();
}
