//! `asset3do`, and the load estimate that it shares with `lzss3do`. `tests/kit` holds the
//! estimates to an emulator's counts.

use retropack::{Error, Input, Level, Report, Value};

use crate::helpers::*;
use crate::support::*;

const STORED: u8 = 0;
const LZSS3DO: u8 = 1;

mod version_2;

/// A file as `docs/formats/asset3do.md` describes it, whose header says that it holds `data`.
fn file_of(data: &[u8], margin: u16, pieces: &[(u8, &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for &(method, bytes) in pieces {
        body.extend((u32::from(method) << 24 | (bytes.len() / 4) as u32).to_be_bytes());
        body.extend(bytes);
    }
    let size = 20 + body.len() as u32;
    let fields = [data.len() as u32, size, crc32fast::hash(data)].map(u32::to_be_bytes);
    let margin = margin.to_be_bytes();
    [b"\x893DO\x01\0", &margin[..], &fields.concat(), &body].concat()
}

/// The method and the size of each piece.
fn pieces_of(file: &[u8]) -> Vec<(u8, usize)> {
    let mut pieces = Vec::new();
    let mut rest = &file[20..];
    while let Some((&[method, a, b, c], after)) = rest.split_first_chunk() {
        let size = u32::from_be_bytes([0, a, b, c]) as usize * 4;
        pieces.push((method, size));
        rest = &after[size..];
    }
    pieces
}

/// A stream of the tokens `bits`, with its end token.
fn stream_of(bits: &str) -> Vec<u8> {
    let mut stream = from_bits(&(bits.replace(' ', "") + "0000000000000"));
    stream.resize(stream.len().next_multiple_of(4), 0);
    stream
}

fn noise(length: usize) -> Vec<u8> {
    let mut random = Random(length as u64);
    (0..length).map(|_| random.below(256) as u8).collect()
}

fn number(report: &Report, name: &str) -> u64 {
    match report.fields.iter().find(|(field, _)| *field == name) {
        Some((_, Value::Number(number))) => *number,
        other => panic!("{name} is {other:?}"),
    }
}

fn described(format: &str, packed: &[u8]) -> Report {
    let settings = settings(|s| s.describe = true);
    unpack_with(format, packed, &settings).unwrap().1
}

#[test]
fn a_small_file_is_stored_as_the_description_says() {
    let expected = file_of(b"abracadabra", 0, &[(STORED, b"abracadabra\0")]);
    assert_eq!(pack("asset3do", b"abracadabra"), expected);
    assert_eq!(pack("asset3do", b""), file_of(b"", 0, &[]));
}

#[test]
fn a_packed_piece_is_lzss3do_tokens() {
    let tokens = "1 01100001  1 01100010  0 000000000001 0011";
    let file = file_of(b"abababab", 0, &[(LZSS3DO, &stream_of(tokens))]);
    assert_eq!(unpack("asset3do", &file).unwrap(), b"abababab");
}

#[test]
fn a_match_reaches_into_the_piece_before() {
    let first = noise(4096);
    let data = [&first[..], &first[..4], &first[4092..4095]].concat();
    // Slot 1 is 4096 bytes back, and slot 4093 is then 8 back.
    let second = stream_of("0 000000000001 0001  0 111111111101 0000  1 00000000");
    let file = file_of(&data, 8, &[(STORED, &first), (LZSS3DO, &second)]);
    assert_eq!(unpack("asset3do", &file).unwrap(), data);
}

#[test]
fn each_rule_of_the_pieces_is_enforced() {
    let run = stream_of("1 00000000  0 000000000001 0000");
    let early = stream_of("0 000000000001 0001");
    let unended = from_bits(&"100000000".repeat(4)[..32]);
    let slack = [&run[..], &[0; 4]].concat();
    let refused = |length: usize, margin, pieces: &[(u8, &[u8])], fault: &str| {
        let message = refusal("asset3do", &file_of(&vec![0; length], margin, pieces));
        assert!(message.contains(fault), "{fault:?} is not in {message:?}");
    };
    assert!(unpack("asset3do", &file_of(&[0; 4], 4, &[(LZSS3DO, &run)])).is_ok());
    refused(4, 4, &[(2, &run)], "unknown asset3do method 2");
    refused(4, 8, &[(LZSS3DO, &early)], "before the start");
    refused(4, 8, &[(LZSS3DO, &unended)], "end token");
    refused(4, 8, &[(LZSS3DO, &slack)], "end token");
    refused(0, 8, &[(LZSS3DO, &run)], "more data than");
    refused(8, 8, &[(LZSS3DO, &run)], "says 8 bytes");
    refused(8, 64, &[(LZSS3DO, &run), (LZSS3DO, &run)], "4096");
    refused(4, 8, &[(STORED, b""), (STORED, &[0; 4])], "empty");
    refused(4, 0, &[(STORED, b"data")], "CRC");
    refused(3, 0, &[(STORED, b"\0\0\0x")], "CRC");
    refused(4, 0, &[(LZSS3DO, &run)], "file size");
    refused(4, 6, &[(LZSS3DO, &run)], "margin");
    refused(4, 32772, &[(LZSS3DO, &run)], "margin");
}

#[test]
fn an_error_gives_the_numbers_that_are_known_and_no_others() {
    let mut file = file_of(b"data", 0, &[(STORED, b"data")]);
    let cut = refusal("asset3do", &file[..25]);
    assert!(
        cut.contains("28 bytes") && cut.contains("offset 25"),
        "{cut}"
    );
    file[27] ^= 1;
    let error = unpack("asset3do", &file).unwrap_err();
    assert!(error.offset().is_none() && !error.to_string().contains("offset"));
}

#[test]
fn the_margin_is_the_least_that_the_decoder_accepts() {
    let mut file = pack("asset3do", &[vec![0; 20_000], noise(3000)].concat());
    let margin = u16::from_be_bytes([file[6], file[7]]);
    assert_eq!(
        number(&described("asset3do", &file), "margin"),
        margin.into()
    );
    file[6..8].copy_from_slice(&(margin - 4).to_be_bytes());
    assert!(refusal("asset3do", &file).contains("margin is too small"));
}

#[test]
fn a_later_version_is_named() {
    let mut file = pack("asset3do", b"data");
    file[4] = 3;
    assert_eq!(refusal("asset3do", &file), "unknown asset3do version 3");
}

#[test]
fn what_does_not_pay_is_stored() {
    let methods = |data: &[u8]| -> Vec<u8> {
        let pieces = pieces_of(&pack("asset3do", data));
        pieces.iter().map(|&(method, _)| method).collect()
    };
    assert_eq!(methods(&noise(50_000)), [STORED]);
    // One sector is read either way.
    assert_eq!(methods(&[0; 2000]), [STORED]);
    assert_eq!(methods(&[0; 3000]), [LZSS3DO]);
    let striped = [vec![0; 8192], noise(3 * 8192), vec![0; 8192]].concat();
    assert_eq!(methods(&striped), [LZSS3DO, STORED, LZSS3DO]);
}

#[test]
fn the_default_is_the_optimal_parse_and_cuts_cost_little() {
    let data = testdata("inputs/text.bin").repeat(5);
    let at_level = |format, level| codec(format).compress_slice(&data, &at(level)).unwrap();
    let asset = at_level("asset3do", Level::Default);
    assert_eq!(asset, at_level("asset3do", Level::Best));
    assert!(asset.len() < at_level("asset3do", Level::Fast).len());
    let stream = at_level("lzss3do", Level::Best);
    assert!(asset.len() <= stream.len() + 20 + 12 * pieces_of(&asset).len());
}

#[test]
fn a_match_may_be_cut_anywhere() {
    // The long matches of a short period fall across the first cut in every way, and what is
    // left of some would start at slot 0.
    for period in 1..=18 {
        for shift in 0..18 {
            let data = [noise(shift), noise(period).repeat(8300 / period)].concat();
            for level in [Level::Fast, Level::Best] {
                let file = codec("asset3do").compress_slice(&data, &at(level)).unwrap();
                assert!(unpack("asset3do", &file).unwrap() == data);
            }
        }
    }
}

#[test]
fn it_takes_16_mib_and_no_more() {
    let compress = |length| codec("asset3do").compress_slice(&vec![0; length], &at(Level::Fast));
    let file = compress(16 << 20).unwrap();
    assert_eq!(unpack("asset3do", &file).unwrap().len(), 16 << 20);
    assert!(matches!(
        compress((16 << 20) + 1),
        Err(Error::TooLarge { .. })
    ));
}

#[test]
fn its_length_follows_from_its_own_bytes() {
    let data = testdata("inputs/runs.bin");
    let file = pack("asset3do", &data);
    let disc = [&noise(777)[..], &file, &noise(5000)].concat();
    let inside = settings(|s| s.offset = Some(777));
    let (unpacked, report) = unpack_with("asset3do", &disc, &inside).unwrap();
    assert!(unpacked == data && report.checksummed);
    assert_eq!(report.input_bytes, file.len() as u64);

    let strict = settings(|s| s.strict = true);
    for fill in [0, 0xff] {
        let padded = [file.clone(), vec![fill; 1000]].concat();
        assert!(unpack_with("asset3do", &padded, &strict).unwrap().0 == data);
    }
    assert!(unpack_with("asset3do", &disc[777..], &strict).is_err());
}

#[test]
fn an_estimate_changes_no_byte_and_is_the_same_both_ways() {
    let data = mixed(9, 700_000);
    for format in ["lzss3do", "asset3do"] {
        for level in LEVELS {
            let settings = settings(|s| (s.level, s.describe) = (level, true));
            let mut packed = Vec::new();
            let written = codec(format).compress(&mut Input::slice(&data), &mut packed, &settings);
            assert!(packed == codec(format).compress_slice(&data, &at(level)).unwrap());

            let settings = crate::helpers::settings(|s| s.describe = true);
            let read = codec(format).decompress(&mut trickle(&packed, 1), &mut vec![], &settings);
            let (written, read) = (written.unwrap(), read.unwrap());
            for name in ["load_ms", "plain_load_ms", "folio_load_ms", "margin"] {
                assert_eq!(number(&written, name), number(&read, name), "{name}");
            }
        }
    }
}

#[test]
fn an_estimate_keeps_the_outputs_own_error() {
    let limited = settings(|s| (s.describe, s.max_output) = (true, Some(10)));
    let result = codec("lzss3do").compress_slice(&noise(100), &limited);
    assert!(matches!(result, Err(Error::OutputLimit { limit: 10 })));
}

#[test]
fn the_folio_takes_about_150_cycles_a_literal() {
    // The folio was counted at 144 cycles a byte on sound, which has a few matches.
    let report = described("lzss3do", &pack("lzss3do", &noise(307_200)));
    // The driver adds 8 ms to each load.
    assert_eq!(number(&report, "plain_load_ms"), 1008);
    // The stream is 169 sectors.
    let unpacking_ms = number(&report, "folio_load_ms") - 1134;
    assert!((144..160).contains(&(unpacking_ms * 12_500 / 307_200)));
}
