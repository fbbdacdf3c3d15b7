//! What holds for every format in the table.

use proptest::prelude::*;
use retropack::{Error, FORMATS, Input, Report};

use crate::helpers::*;
use crate::support::*;

/// Checks one variant on `data`, from a slice on one thread and from a pipe on several.
fn assert_round_trip(variant: &Variant, data: &[u8], seed: u64) {
    let Variant { codec, label, .. } = variant;
    let data = variant.fitted(data);
    let mut settings = variant.settings.clone();
    settings.threads = 1;
    let Some(packed) = variant.pack_with(data, &settings) else {
        return;
    };
    settings.threads = 2 + seed as usize % 4;
    let mut piped = Vec::new();
    let report = codec
        .compress(&mut trickle(data, seed), &mut piped, &settings)
        .unwrap();
    assert!(
        piped == packed,
        "{label}: threads or chunking changed the bytes"
    );
    let sizes = |report: &Report| (report.input_bytes as usize, report.output_bytes as usize);
    assert_eq!(sizes(&report), (data.len(), packed.len()), "{label}");

    let expected = [data, &vec![0; report.padding as usize]].concat();
    let mut settings = settings.for_decoding(*codec);
    let mut decoded = Vec::new();
    let report = codec.decompress(&mut trickle(&packed, seed), &mut decoded, &settings);
    let report = report.unwrap_or_else(|error| panic!("{label}: {error}"));
    assert!(decoded == expected, "{label}");
    assert_eq!(sizes(&report), (packed.len(), expected.len()), "{label}");
    assert_eq!(report.warnings, [], "{label}");
    settings.threads = 1;
    assert!(
        codec.decompress_slice(&packed, &settings).unwrap() == expected,
        "{label}"
    );
    let reused = codec.decompress_slice(&packed, &variant.settings);
    assert!(reused.unwrap() == expected, "{label}: settings reused");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn generated_data_round_trips(data in any_data(40_000), seed: u64) {
        variants().iter().for_each(|variant| assert_round_trip(variant, &data, seed));
    }
}

#[test]
fn edge_cases_round_trip() {
    let all_bytes: Vec<u8> = (0..=255).collect();
    for data in [
        vec![],
        vec![0],
        vec![255; 3],
        vec![0; 65_535],
        all_bytes,
        noise(1, 65_535),
    ] {
        variants()
            .iter()
            .for_each(|variant| assert_round_trip(variant, &data, 1));
    }
}

#[test]
fn data_of_many_pieces_round_trips() {
    let data = mixed(7, 1_300_001);
    variants()
        .iter()
        .for_each(|variant| assert_round_trip(variant, &data, 2));
}

#[test]
fn every_format_has_vectors_and_passes_them() {
    for &codec in FORMATS {
        assert!(!codec.vectors().is_empty());
        for vector in codec.vectors() {
            let checked = vector.check(codec);
            assert!(
                checked.encoder.is_ok() && checked.decoder.is_ok(),
                "{}: {checked:?}",
                vector.name
            );
        }
    }
}

#[test]
fn a_wrong_vector_fails_in_every_format() {
    for &codec in FORMATS {
        let mut vector = *codec.vectors().iter().find(|v| v.plain.len() > 1).unwrap();
        let mut plain = vector.plain.to_vec();
        plain[1] ^= 1;
        vector.plain = plain.leak();
        let checked = vector.check(codec);
        assert!(matches!(
            checked.decoder,
            Err(Error::Mismatch { offset: 1, .. })
        ));
        assert_eq!(checked.encoder.is_err(), vector.exact);
    }
}

#[test]
fn verify_notices_changed_missing_and_extra_data() {
    let data = mixed(1, 4000);
    let changed = [&data[..100], &[!data[100]], &data[101..]].concat();
    let longer = [&data[..], b"x"].concat();
    for Variant {
        codec,
        settings,
        label,
    } in variants()
    {
        let mut packed = Vec::new();
        let report = codec
            .compress(&mut Input::slice(&data), &mut packed, &settings)
            .unwrap();
        let verify = |mut plain: &[u8]| {
            retropack::verify(
                codec,
                &mut Input::slice(&packed),
                &mut plain,
                &settings,
                &report,
            )
        };
        verify(&data).unwrap();
        for (plain, at) in [(&changed[..], 100), (&data[..3999], 3999), (&longer, 4000)] {
            let verdict = verify(plain);
            assert!(
                matches!(verdict, Err(Error::Mismatch { offset, .. }) if offset == at),
                "{label}"
            );
        }
    }
}

#[test]
fn max_output_stops_every_decoder() {
    let data = mixed(2, 60_000);
    for Variant {
        codec,
        settings,
        label,
    } in variants()
    {
        let data = fitted(codec, &data);
        let length = data.len() as u64;
        let packed = codec.compress_slice(data, &settings).unwrap();
        let mut settings = settings.for_decoding(codec);
        settings.max_output = Some(length);
        assert!(
            codec.decompress_slice(&packed, &settings).is_ok(),
            "{label}"
        );
        settings.max_output = Some(length - 1);
        let mut written = Vec::new();
        let stopped = codec.decompress(&mut Input::slice(&packed), &mut written, &settings);
        assert!(
            matches!(stopped, Err(Error::OutputLimit { limit }) if limit == length - 1),
            "{label}"
        );
        assert!(written.len() < data.len());
    }
}
