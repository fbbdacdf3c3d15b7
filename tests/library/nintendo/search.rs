//! What a scan takes for a stream.

use retropack::{Input, ScanOptions, Scanner, Vetted, Warning, lz10};

use super::model::{Model, Token};
use crate::helpers::*;
use crate::support::*;

#[test]
fn a_stream_with_a_large_least_distance_is_found() {
    let data = [&[0; 300][..], &testdata("inputs/sprite-rgb555.bin")].concat();
    for distance in [8, 9, 32, 256] {
        let packed = lz10::Options::new().min_distance(distance).compress(&data);
        let rom = [noise(1, 64), packed.unwrap(), noise(2, 64)].concat();
        let mut scanner = Scanner::new(Input::slice(&rom), ScanOptions::default()).unwrap();
        let found = scanner.next_stream().unwrap().unwrap();
        assert_eq!((found.offset, found.plain_bytes), (64, data.len() as u64));
    }
}

#[test]
fn repeated_literals_must_be_nearer_than_every_match() {
    for (literals, distance, is_likely) in [(40, 40, true), (40, 20, false), (40, 2, false)] {
        let mut tokens = vec![Token::Literal(0); literals];
        tokens.extend(
            [Token::Match {
                length: 18,
                distance,
            }; 4],
        );
        let packed = Model::of("lz10").pack(literals + 72, &tokens);
        assert_eq!(codec("lz10").vet(&packed) == Vetted::Likely, is_likely);
    }
}

#[test]
fn where_a_stream_is_expected_it_needs_no_match() {
    let palette = pack("lz10", &noise(1, 32));
    assert_ne!(codec("lz10").vet(&palette), Vetted::Likely);
    assert_eq!(codec("lz10").vet_expected(&palette), Vetted::Likely);
    let blank = [&palette[..4], &[0; 40]].concat();
    assert_ne!(codec("lz10").vet_expected(&blank), Vetted::Likely);
}

#[test]
fn tables_with_other_data_between_them_are_doubted() {
    for (gap, is_doubted) in [(vec![0; 200], false), (noise(1, 200), true)] {
        let header = b"MIO0\0\0\0\x06\0\0\0\x14\0\0\0\xde\xc0\0\0\0\x10\x01";
        let packed = [&header[..], &gap, b"ab"].concat();
        let read = unpack_with("mio0", &packed, &settings(|s| s.offset = Some(0)));
        let doubt = Warning::TrailingData { offset: 22 };
        assert_eq!(read.unwrap().1.warnings.contains(&doubt), is_doubted);
    }
}
