//! Every format in the table, on cut and changed files.

use retropack::{Input, Settings};

use crate::helpers::*;
use crate::support::*;

const LIMIT: u64 = 1 << 20;

/// Decodes and detects `packed`. Neither may panic, hang or pass the limit.
fn decode(variant: &Variant, packed: &[u8]) -> Option<(Vec<u8>, bool)> {
    let mut settings = variant.settings.for_decoding(variant.codec);
    settings.max_output = Some(LIMIT);
    settings.details = true;
    let _ = retropack::detect(&mut Input::slice(packed), None, &Settings::default());
    let mut data = Vec::new();
    let report = variant
        .codec
        .decompress(&mut Input::slice(packed), &mut data, &settings);
    assert!(data.len() as u64 <= LIMIT);
    Some((data, report.ok()?.checksummed))
}

fn sample() -> Vec<u8> {
    [&testdata("inputs/text.bin")[..500], &mixed(4, 300)].concat()
}

#[test]
fn every_truncation_is_noticed() {
    for variant in variants() {
        let packed = variant
            .codec
            .compress_slice(&sample(), &variant.settings)
            .unwrap();
        for length in 0..packed.len() {
            let Some((data, _)) = decode(&variant, &packed[..length]) else {
                continue;
            };
            // Other encoders do not pad these, so the padding may be missing.
            let is_padded = variant.is_one_of("lz10 lz11 rle kosinski kosinskim nemesis enigma");
            if is_padded && packed[length..].iter().all(|&byte| byte == 0) && data == sample() {
                continue;
            }
            // These have neither a length nor an end mark after their last token or block.
            let blind = variant.codec.spec().name == "t2" || variant.settings.blocks;
            assert!(
                blind && sample().starts_with(&data),
                "{} cut to {length}",
                variant.label
            );
        }
    }
}

#[test]
fn a_changed_byte_gives_an_error_or_bounded_output() {
    let mut random = Random(5);
    for variant in variants() {
        let packed = variant
            .codec
            .compress_slice(&sample(), &variant.settings)
            .unwrap();
        for at in 0..packed.len() {
            for flip in [1 << random.below(8), 1 + random.below(255) as u8] {
                let mut changed = packed.clone();
                changed[at] ^= flip;
                if let Some((data, true)) = decode(&variant, &changed) {
                    assert!(
                        data == sample(),
                        "{}: a change at {at} passed",
                        variant.label
                    );
                }
            }
        }
    }
}

#[test]
fn files_that_the_fuzzer_found_are_errors() {
    let entries = std::fs::read_dir(testdata_path("fuzzed")).unwrap();
    for path in entries.map(|entry| entry.unwrap().path()) {
        let format = path.extension().unwrap().to_str().unwrap();
        assert!(
            unpack(format, &std::fs::read(&path).unwrap()).is_err(),
            "{path:?}"
        );
    }
}
