//! The formats of the Game Boy Advance and DS besides `lz10` and `lz11`.

mod blz;
mod huffman;
mod rle;

use retropack::{Error, Input, Remade, ScanOptions, Scanner, Settings};

use crate::helpers::*;
use crate::support::*;

const FRAMED: [&str; 3] = ["rle", "huff4", "huff8"];

/// What the options that `remake` finds make of the data in `file`.
fn remade(format: &str, file: &[u8]) -> Vec<u8> {
    let found = retropack::remake(codec(format), &mut Input::slice(file), &Settings::default());
    let Ok(Remade::Exactly(recipe)) = found else {
        panic!("{format}: {found:?}");
    };
    let data = unpack(format, file).unwrap();
    let file = codec(format).compress_slice(&data, &recipe.settings());
    file.unwrap()
}

#[test]
fn the_reference_encoders_files_are_remade() {
    for format in ["rle", "blz"] {
        for Sample { name, packed, .. } in samples(format) {
            assert!(remade(format, &packed) == packed, "{name}");
        }
    }
}

#[test]
fn a_scan_finds_these_only_when_it_is_asked_to() {
    for format in FRAMED {
        let mut image = Vec::new();
        let mut offsets = Vec::new();
        for seed in 0..6 {
            image.extend(noise(seed, 40_000));
            offsets.push(image.len() as u64);
            image.extend(pack(format, &mixed(seed, 4000 << seed)));
        }
        let found = |options| {
            let mut scanner = Scanner::new(Input::slice(&image), options).unwrap();
            let streams = std::iter::from_fn(|| scanner.next_stream().unwrap());
            let streams = streams.filter(|stream| stream.codec.spec().name == format);
            streams.map(|stream| stream.offset).collect::<Vec<_>>()
        };
        let mut options = ScanOptions::default();
        assert_eq!(found(options.clone()), [], "{format}");
        options.formats = vec![codec(format)];
        assert_eq!(found(options), offsets, "{format}");
    }
}

#[test]
fn the_most_that_the_header_counts_is_taken_and_no_more() {
    let data = vec![7; 1 << 24];
    for format in FRAMED {
        let refused = codec(format).compress_slice(&data, &Settings::default());
        assert!(matches!(refused, Err(Error::TooLarge { .. })), "{format}");
        let packed = pack(format, &data[1..]);
        assert_eq!(packed[1..4], [0xff; 3]);
        assert!(unpack(format, &packed).unwrap() == data[1..], "{format}");
    }
}

#[test]
fn a_stream_is_read_and_measured_at_an_offset() {
    for format in FRAMED {
        for Sample {
            name,
            plain,
            packed,
        } in samples(format)
        {
            let image = [&noise(1, 21), &packed[..], &noise(2, 70_000)].concat();
            let settings = settings(|s| s.offset = Some(21));
            let (data, report) = unpack_with(format, &image, &settings).unwrap();
            assert!(data == plain, "{format} {name}");
            assert_eq!(report.input_bytes, packed.len() as u64, "{format} {name}");
        }
    }
}
