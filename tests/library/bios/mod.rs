//! The formats of the Game Boy Advance and DS besides `lz10` and `lz11`.

mod blz;
mod huffman;
mod rle;

use retropack::{Error, Settings};

use crate::helpers::*;
use crate::support::*;

const FRAMED: [&str; 3] = ["rle", "huff4", "huff8"];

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
