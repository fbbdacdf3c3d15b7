use retropack::{Error, Input, Settings, Warning};

use crate::helpers::*;
use crate::support::*;

#[test]
fn matches_the_m2_sdk_in_both_directions() {
    let raw = settings(|s| s.raw = true);
    for Sample {
        name,
        plain,
        packed,
    } in samples("comp3do")
    {
        assert!(pack("comp3do", &plain) == packed, "{name}");
        assert!(unpack("comp3do", &packed).unwrap() == plain, "{name}");
        assert!(
            codec("comp3do").compress_slice(&plain, &raw).unwrap() == packed[4..],
            "{name}"
        );
        assert!(
            unpack_with("comp3do", &packed[4..], &raw).unwrap().0 == padded(&plain),
            "{name}"
        );
    }
}

#[test]
fn the_header_cuts_the_output_but_cannot_extend_it() {
    let mut packed = testdata("comp3do/abracadabra.comp3do");
    packed[3] = 13;
    assert_eq!(
        refusal("comp3do", &packed),
        "the header says 13 bytes, but the stream holds 12"
    );
    packed[3] = 4;
    let (data, report) = unpack_with("comp3do", &packed, &Settings::default()).unwrap();
    assert_eq!(
        (&data[..], report.warnings),
        (&b"abra"[..], vec![Warning::LongerThanHeader { length: 4 }])
    );
}

#[test]
fn the_low_bits_of_the_end_token_are_ignored() {
    assert_eq!(
        unpack("comp3do", b"\0\0\0\x03\xf0abcd\0\x0f\0").unwrap(),
        b"abc"
    );
}

#[test]
fn a_stream_is_found_and_measured_at_an_offset() {
    let packed = testdata("comp3do/text-odd-length.comp3do");
    let disc = [&noise(1, 7)[..], &packed, &noise(2, 99)].concat();
    let (settings, mut input) = (settings(|s| s.offset = Some(7)), trickle(&disc, 1));
    let (found, mut data) = (
        retropack::detect(&mut input, None, &settings).unwrap(),
        Vec::new(),
    );
    let report = found
        .codec
        .decompress(&mut input, &mut data, &settings)
        .unwrap();
    assert_eq!(report.input_bytes, packed.len() as u64);
    assert!(data == testdata("inputs/text-odd-length.bin"));
}

#[test]
fn four_gib_is_refused() {
    let mut input = crate::et::phantom(1 << 32, 0, 0);
    let outcome = codec("comp3do").compress(&mut input, &mut Vec::new(), &Settings::default());
    assert!(matches!(outcome, Err(Error::TooLarge { .. })));
}

#[test]
fn a_raw_stream_is_recognised_and_decoded_without_the_option() {
    let samples = samples("comp3do").into_iter();
    for sample in samples.filter(|sample| !sample.plain.is_empty()) {
        let (name, raw) = (sample.name, &sample.packed[4..]);
        let found = retropack::detect(&mut Input::slice(raw), None, &Settings::default());
        assert_eq!(found.unwrap().codec.spec().name, "comp3do", "{name}");
        assert!(
            unpack("comp3do", raw).unwrap() == padded(&sample.plain),
            "{name}"
        );
    }
}
