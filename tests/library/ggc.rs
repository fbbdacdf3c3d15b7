use retropack::{Fit, Head, Settings};

use crate::et::assert_takes_padding;
use crate::helpers::*;
use crate::support::*;

#[test]
fn matches_game_guru_in_both_directions() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("ggc")
    {
        assert!(pack("ggc", &plain) == packed, "{name}");
        assert!(unpack("ggc", &packed).unwrap() == plain, "{name}");
    }
}

#[test]
fn the_file_type_is_the_option_or_the_first_word_or_spaces() {
    for (data, option, stored) in [
        (&b"SAV1..."[..], None, b"SAV1"),
        (b"SAV1...", Some(*b"x\0yz"), b"x\0yz"),
        (b"Sav1...", None, b"    "),
        (b"SAV", None, b"    "),
    ] {
        let packed = codec("ggc")
            .compress_slice(data, &settings(|s| s.file_type = option))
            .unwrap();
        assert_eq!(packed[2..6], stored.map(|byte| !byte));
    }
}

#[test]
fn decoding_stops_at_the_length_even_inside_a_match() {
    let mut packed = testdata("ggc/abracadabra.COMP");
    packed[1] = 9;
    assert_eq!(unpack("ggc", &packed).unwrap(), b"abracadab");
}

#[test]
fn more_than_65_535_bytes_is_refused() {
    let error = codec("ggc")
        .compress_slice(&[0; 65_536], &Settings::default())
        .unwrap_err();
    assert!(error.to_string().contains("65,535"));
}

#[test]
fn every_sample_takes_padding() {
    for Sample { plain, packed, .. } in samples("ggc") {
        assert_takes_padding("ggc", &packed, &plain, &Settings::default());
    }
}

#[test]
fn a_blank_end_does_not_make_a_file_look_like_a_padded_stream() {
    for seed in 0..400 {
        let mut file = noise(seed, 2 + seed as usize % 60);
        // The first two bytes are the length, which must be small for the stream to end in time.
        file[0] = 0;
        file[1] >>= seed % 8;
        file.resize(2000, [0, 0xff][seed as usize % 2]);
        let fit = codec("ggc").probe(Head::of(&file), &Settings::default());
        assert_eq!(fit, Fit::No, "{:x?}", &file[..16]);
    }
}

#[test]
fn a_blank_rom_is_not_a_stream() {
    assert!(refusal("ggc", &vec![0xff; 1 << 20]).contains("no data"));
}

#[test]
fn a_stranger_is_refused_though_a_stream_with_data_after_it_is_not() {
    for seed in 0..20 {
        let mut file = noise(seed, 50_000);
        file[0] = 8;
        assert!(refusal("ggc", &file).contains("not in the ggc format"));
    }
    for Sample { plain, packed, .. } in samples("ggc") {
        if !plain.is_empty() {
            let file = [&packed[..], b"more"].concat();
            assert!(unpack("ggc", &file).unwrap() == plain);
        }
    }
}
