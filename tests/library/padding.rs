//! Every binary format in the table, followed by what a disc or a ROM leaves after a file.

use retropack::{Error, FORMATS, Input, Level, Report, Result, Settings, Warning};

use crate::helpers::*;
use crate::support::*;

/// A stream that is written without its own padding is left out: it takes the first zeros for that.
fn binary_variants() -> impl Iterator<Item = Variant> {
    let no_pad = codec("lz10").spec().option("--no-pad").unwrap();
    let variants = variants().into_iter();
    let variants = variants.filter(|variant| variant.settings.get(no_pad).is_none());
    let variants = variants
        .filter(|v| v.settings.level != Level::Best || !v.is_one_of("kosinski kosinskim nemesis"));
    variants.filter(|variant| variant.codec.spec().name != "t2")
}

/// Compresses `data`, adds `after`, and decodes that strictly.
fn decode_with(variant: &Variant, data: &[u8], after: &[u8]) -> Result<(Vec<u8>, Report)> {
    let packed = variant
        .codec
        .compress_slice(variant.fitted(data), &variant.settings)?;
    let mut settings = variant.settings.for_decoding(variant.codec);
    settings.strict = true;
    let file = [&packed, after].concat();
    unpack_with(variant.codec.spec().name, &file, &settings)
}

#[test]
fn zeros_or_ff_after_a_stream_are_accepted_and_counted() {
    let data = mixed(1, 3000);
    for variant in binary_variants() {
        for fill in [0, 0xff] {
            for length in [1, 13, 2048] {
                let label = format!("{} with {length} of {fill:#x}", variant.label);
                let decoded = decode_with(&variant, &data, &vec![fill; length]);
                let (decoded, report) = decoded.unwrap_or_else(|error| panic!("{label}: {error}"));
                assert!(decoded == variant.fitted(&data), "{label}");
                assert_eq!(report.padding_after, length as u64, "{label}");
                assert_eq!(report.warnings, [], "{label}");
            }
        }
    }
}

#[test]
fn a_padded_stream_is_detected() {
    let data = &testdata("inputs/text.bin")[..3000];
    for Variant {
        codec,
        settings,
        label,
    } in binary_variants()
    {
        let packed = codec
            .compress_slice(fitted(codec, data), &settings)
            .unwrap();
        for fill in [0, 0xff] {
            let file = [&packed[..], &[fill; 700]].concat();
            let settings = settings.for_decoding(codec);
            let found = retropack::detect(&mut Input::slice(&file), None, &settings);
            let found = found.unwrap_or_else(|error| panic!("{label}, {fill:#x}: {error}"));
            assert_eq!(found.codec.spec().name, codec.spec().name, "{label}");
        }
    }
}

#[test]
fn more_than_a_sector_is_reported_and_after_an_empty_stream_is_an_error() {
    for variant in binary_variants() {
        for fill in [0, 0xff] {
            let (label, padding) = (&variant.label, vec![fill; 200_000]);
            let (_, report) = decode_with(&variant, &b"some data...".repeat(9), &padding).unwrap();
            assert!(
                matches!(
                    report.warnings[..],
                    [Warning::LongPadding { bytes: 200_000, .. }]
                ),
                "{label}: {:?}",
                report.warnings
            );
            assert!(decode_with(&variant, b"", &padding).is_err(), "{label}");
        }
    }
}

#[test]
fn data_after_the_padding_fails_a_strict_decoder() {
    let after = [&[0; 200_000][..], b"more"].concat();
    for variant in binary_variants() {
        let decoded = decode_with(&variant, &mixed(1, 3000), &after);
        assert!(decoded.is_err(), "{}", variant.label);
    }
}

#[test]
fn a_blank_file_is_in_no_format() {
    for fill in [0, 0xff] {
        for length in [4096, 1 << 20] {
            let blank = vec![fill; length];
            let found = retropack::detect(&mut Input::slice(&blank), None, &Settings::default());
            assert!(
                matches!(found, Err(Error::Unrecognised { resembles: None })),
                "{length} of {fill:#x}: {found:?}"
            );
            for codec in FORMATS {
                let decoded = codec.decompress_slice(&blank, &Settings::default());
                assert!(decoded.is_err(), "{codec:?}: {length} of {fill:#x}");
            }
        }
    }
}
