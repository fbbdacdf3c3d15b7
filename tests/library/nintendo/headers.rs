//! The headers that games add or change.

use md5::{Digest, Md5};
use retropack::lz11::{HeaderSize, Prefix};
use retropack::{Error, Input, Level, PatchOptions, Remade, Warning, lz10, lz11};

use super::model::{Model, Token};
use super::{decode, describe, field, text};
use crate::helpers::*;
use crate::support::*;

fn imd5(reserved: &[u8; 8], stream: &[u8]) -> Vec<u8> {
    let body = [b"LZ77", stream].concat();
    let length = (body.len() as u32).to_be_bytes();
    [b"IMD5", &length[..], reserved, &Md5::digest(&body), &body].concat()
}

fn type_13(spare: u32, stream: &[u8]) -> Vec<u8> {
    let own = u32::from_le_bytes(*stream.first_chunk().unwrap());
    [&(own + 2 + (spare << 8)).to_le_bytes(), stream].concat()
}

/// The size that a `13` header gives, and the least buffer at whose end `file` can be unpacked.
fn stated_and_needed(file: &[u8]) -> (usize, usize) {
    let number = |at: usize| u32::from_le_bytes(*file[at..].first_chunk().unwrap()) as usize >> 8;
    let (mut read, mut written, mut needed) = (8, 0, file.len());
    while written < number(4) {
        let flags = file[read];
        read += 1;
        for bit in (0..8).rev() {
            if written == number(4) {
                break;
            }
            let word = [0, 1, 2].map(|i| usize::from(*file.get(read + i).unwrap_or(&0)));
            let word = word[0] << 16 | word[1] << 8 | word[2];
            let (size, length) = match word >> 20 {
                _ if flags >> bit & 1 == 0 => (1, 1),
                0 => (3, (word >> 12) + 17),
                1 => (4, (word >> 4 & 0xffff) + 273),
                nibble => (2, nibble + 1),
            };
            (read, written) = (read + size, written + length);
            needed = needed.max(written + file.len() - read);
        }
    }
    (number(0), needed)
}

fn long_header(stream: &[u8]) -> Vec<u8> {
    [&[stream[0], 0, 0, 0], &stream[1..4], &[0], &stream[4..]].concat()
}

fn little_endian(stream: &[u8]) -> Vec<u8> {
    let mut stream = stream.to_vec();
    stream[4..16].chunks_mut(4).for_each(<[u8]>::reverse);
    stream
}

fn overwritten(at: usize, bytes: &[u8], stream: &[u8]) -> Vec<u8> {
    [&stream[..at], bytes, &stream[at + bytes.len()..]].concat()
}

/// A format, and what a game does to a stream of it.
type Kind = (&'static str, fn(&[u8]) -> Vec<u8>);

pub const KINDS: &[Kind] = &[
    ("lz10", |s| [b"LZ77", s].concat()),
    ("lz11", |s| [b"LZ77", s].concat()),
    ("lz10", |s| [b"CMPR", s].concat()),
    ("lz11", |s| [b"CMPR", s].concat()),
    ("lz10", |s| imd5(&[0; 8], s)),
    ("lz11", |s| imd5(b"reserved", s)),
    ("lz11", |s| type_13(0, s)),
    ("lz11", |s| type_13(5, s)),
    ("lz10", |s| [b"3DS-LZ\r\n", s].concat()),
    ("lz11", |s| [b"3DS-LZ\r\n", s].concat()),
    ("lz10", long_header),
    ("lz11", long_header),
    ("yaz0", |s| overwritten(0, b"Yaz1", s)),
    ("yaz0", |s| overwritten(8, b"\0\0\0\x80last", s)),
    ("yaz0", |s| {
        little_endian(&overwritten(8, b"\0\0\0\x80last", s))
    }),
    ("yay0", little_endian),
    ("mio0", little_endian),
];

#[test]
fn every_header_is_read_with_no_options() {
    for (index, (format, change)) in KINDS.iter().enumerate() {
        let packed = change(&text(format));
        let rom = [&noise(1, 7)[..], &packed, &noise(2, 99)].concat();
        for (bytes, offset) in [(&packed, None), (&rom, Some(7))] {
            let (data, report) = decode(format, bytes, offset).unwrap();
            assert!(data == testdata("inputs/text.bin"), "{index}");
            assert_eq!(report.input_bytes, packed.len() as u64, "{index}");
            assert_eq!(report.warnings, [], "{index}");
        }
    }
}

#[test]
#[allow(deprecated, reason = "the superseded calls must keep working")]
fn a_patch_keeps_the_header_and_mends_its_numbers() {
    let data = testdata("inputs/abracadabra.bin");
    for (index, (format, change)) in KINDS.iter().enumerate() {
        let rom = [&noise(1, 64)[..], &change(&text(format)), b"next"].concat();
        let (mut image, mut options) = (Input::slice(&rom), PatchOptions::default());
        options.offset = 64;
        let old = retropack::stream_to_patch(&mut image, &options).unwrap();
        let patch = retropack::patch(&mut image, old, &mut Input::slice(&data), &options).unwrap();
        let mut expected = change(&testdata(&format!("{format}/abracadabra.{format}")));
        if expected[0] == 0x13 {
            expected[1] = stated_and_needed(&expected).1 as u8;
        }
        assert_eq!(patch.old.offset, 64, "{index}");
        assert_eq!(patch.bytes[..expected.len()], expected, "{index}");
    }
}

#[test]
fn only_a_prefix_that_describes_its_stream_is_found_by_looking_back() {
    let stream = text("lz11");
    for (wrapped, at, size) in [
        (imd5(&[0; 8], &stream), 36, 36),
        (imd5(&[0; 8], &stream), 32, 32),
        (type_13(5, &stream), 4, 4),
        ([b"\x13abc", &stream[..]].concat(), 4, 0),
        ([b"LZ77", &stream[..]].concat(), 4, 0),
        (stream, 0, 0),
    ] {
        assert_eq!(codec("lz11").header_before(&wrapped, at), size);
    }
}

#[test]
fn a_prefix_is_shown_and_its_md5_is_checked() {
    let report = describe("lz10", &[b"LZ77", &text("lz10")[..]].concat());
    assert_eq!(field(&report, "prefix"), Some("LZ77".into()));
    let mut banner = imd5(&[0; 8], &text("lz10"));
    assert!(describe("lz10", &banner).checksummed);
    // The first literal.
    banner[41] ^= 1;
    let report = describe("lz10", &banner);
    assert!(!report.checksummed);
    assert!(matches!(report.warnings[..], [Warning::Caveat(_)]));
}

#[test]
fn a_header_that_cannot_be_is_refused() {
    let lz10 = lz10::Options::new;
    assert!(lz10().prefix(Prefix::Type13).compress(b"a").is_err());
    let no_room = lz10().prefix(Prefix::Lz77).reserved(1).compress(b"a");
    assert!(matches!(no_room, Err(Error::OutOfRange { .. })));
    let (large, lz11) = (vec![0; 1 << 24], lz11::Options::new);
    for options in [
        lz11().prefix(Prefix::Type13),
        lz11().header(HeaderSize::Short),
    ] {
        assert!(matches!(
            options.compress(&large),
            Err(Error::TooLarge { .. })
        ));
    }
    let banner = imd5(&[0; 8], &text("lz10"));
    assert!(refusal("lz10", &banner[..35]).contains("inside the header"));
    assert!(refusal("lz10", &overwritten(32, b"U8..", &banner)).contains("magic"));
}

#[test]
fn empty_data_may_have_the_short_header() {
    for packed in [&b"\x10\0\0\0"[..], b"\x10\0\0\0\xff\xff\xff\xff"] {
        assert_eq!(decode("lz10", packed, None).unwrap().0, b"");
    }
    let short = lz10::Options::new().header(HeaderSize::Short);
    assert_eq!(short.compress(b"").unwrap(), b"\x10\0\0\0");
}

#[test]
fn the_tokens_tell_the_byte_order_when_both_lengths_are_plausible() {
    let text = testdata("inputs/text.bin");
    // Reversed, each of these is another of them.
    for length in [0x100, 0x1_0000, 0x300, 0x3_0000, 0x1_0300, 0x3_0100] {
        for data in [text.repeat(20), vec![0; length], noise(1, length)] {
            let data = &data[..length];
            for format in ["yaz0", "yay0", "mio0"] {
                let big = pack(format, data);
                for packed in [little_endian(&big), big] {
                    assert!(unpack(format, &packed).unwrap() == data, "{length}");
                    let rom = [&packed[..], &[0; 16], &noise(2, 9999)].concat();
                    let read = unpack_with(format, &rom, &settings(|s| s.offset = Some(0)));
                    assert!(read.unwrap().0 == data, "{format} {length} in a ROM");
                }
            }
        }
    }
}

#[test]
fn a_huge_stream_does_not_pass_for_a_short_one_where_its_tokens_pause() {
    // Reversed, the lengths are 2,308 and 4: at each, a token ends and no later flag is set.
    for (length, pause) in [(0x0409_0000, 2308), (0x0400_0000, 4)] {
        let run = |length| Token::Match {
            length,
            distance: 1,
        };
        let mut tokens = vec![Token::Literal(7); 4];
        tokens.extend(vec![run(192); (pause - 4) / 192]);
        let rest = length - pause;
        tokens.extend(vec![run(256); rest / 256]);
        tokens.push(run(rest % 256));
        let packed = Model::of("yaz0").pack(length, &tokens);
        let (mut input, settings) = (Input::slice(&packed), settings(|s| s.offset = Some(0)));
        let report = codec("yaz0").decompress(&mut input, &mut std::io::sink(), &settings);
        assert_eq!(report.unwrap().output_bytes, length as u64);
    }
}

/// Data whose tokens end exactly at many a reversed length, and data whose tokens seldom do.
fn pausing_and_plain(length: usize) -> [Vec<u8>; 3] {
    let text = testdata("inputs/text.bin");
    let text = text.into_iter().cycle().take(length).collect();
    [noise(1, length), vec![0; length], text]
}

#[test]
fn a_scan_finds_all_of_a_stream_whose_reversed_length_is_short() {
    for length in [0x1_0000, 0x3_0000] {
        for data in pausing_and_plain(length) {
            let packed = little_endian(&pack("yaz0", &data));
            let rom = [&noise(3, 64)[..], &packed, &noise(2, 999)].concat();
            let found = crate::embedded::scan(&rom, |_| {});
            let found: Vec<_> = found.iter().map(|s| (s.offset, s.plain_bytes)).collect();
            assert_eq!(found, [(64, length as u64)]);
        }
    }
}

#[test]
fn a_cut_stream_does_not_pass_for_a_short_one_of_the_other_order() {
    for data in pausing_and_plain(0x1_0000) {
        let big = pack("yaz0", &data);
        for packed in [little_endian(&big), big] {
            for size in [400, packed.len() / 2, packed.len() - 1] {
                for offset in [None, Some(0)] {
                    let lenient = settings(|s| s.offset = offset);
                    let refusal = unpack_with("yaz0", &packed[..size], &lenient).map(drop);
                    assert!(refusal.unwrap_err().to_string().contains("truncated"));
                }
            }
        }
    }
}

#[test]
fn a_match_that_runs_past_the_reversed_length_shows_that_a_long_stream_is_cut() {
    let packed = little_endian(&pack("yaz0", &b"abc".repeat(0x6_0000)[..0x10_0000]));
    let at_start = settings(|s| s.offset = Some(0));
    assert!(unpack_with("yaz0", &packed[..5000], &at_start).is_err());

    // Such a match is forgiven in a big-endian stream that ends there.
    let sloppy = overwritten(4, &[0, 0, 0x10, 0], &pack("yaz0", &[7; 0x1005]));
    assert_eq!(
        unpack_with("yaz0", &sloppy, &at_start).unwrap().0,
        [7; 0x1000]
    );
}

#[test]
fn what_follows_a_stream_tells_its_byte_order() {
    // Reversed, each length is the other, and any bytes after 4,096 of data read as tokens.
    let next = [&[0; 3][..], &text("yaz0")].concat();
    for length in [0x1000, 0x10_0000] {
        for data in pausing_and_plain(length) {
            let big = pack("yaz0", &data);
            for packed in [little_endian(&big), big] {
                for after in [&[][..], &[0xff; 99], &next] {
                    let rom = [&packed, after].concat();
                    assert!(decode("yaz0", &rom, Some(0)).unwrap().0 == data, "{length}");
                }
                let file = [packed, next.clone()].concat();
                let (read, report) = unpack_with("yaz0", &file, &at(Level::Default)).unwrap();
                assert!(read == data && report.warnings[0].loses_data(), "{length}");
            }
        }
    }
}

#[test]
fn a_13_header_gives_the_room_to_unpack_in_place() {
    let options = lz11::Options::new().prefix(Prefix::Type13);
    let noisy_end = |length| [vec![0; length], noise(1, length)].concat();
    for data in [noisy_end(4096), noisy_end(600_000), mixed(1, 50_001)] {
        let file = options.compress(&data).unwrap();
        let (stated, needed) = stated_and_needed(&file);
        assert_eq!(stated, needed);
        assert_eq!(codec("lz11").header_before(&file, 4), 4);
    }
    // After the zeros come 4,096 literals, and 512 bytes of flags for them.
    let literals = (0x8000..0x8800).flat_map(u16::to_be_bytes);
    let data: Vec<u8> = [0; 4096].into_iter().chain(literals).collect();
    let unpadded = options.clone().no_pad(true).compress(&data);
    assert_eq!(stated_and_needed(&unpadded.unwrap()).0, 8704);

    let mut file = Vec::new();
    let report = (options.reserved(0)).compress_stream(&data[..], &mut file);
    assert_eq!(stated_and_needed(&file).0, 8192);
    assert!(matches!(
        report.unwrap().warnings[..],
        [Warning::MayBreakGame(_)]
    ));
}

#[test]
fn every_prefix_is_remade_with_any_overflow() {
    let text = testdata("inputs/text.bin");
    for &prefix in Prefix::ALL {
        for (overflow, length) in (0..=6).flat_map(|n| (90..98).map(move |length| (n, length))) {
            for no_pad in [false, true] {
                let options = lz11::Options::new().prefix(prefix).overflow(overflow);
                let file = options.no_pad(no_pad).compress(&text[..length]).unwrap();
                let found =
                    retropack::remake(codec("lz11"), &mut Input::slice(&file), &at(Level::Default));
                let is_whole = matches!(found, Ok(Remade::Exactly(recipe)) if recipe.bytes == file.len() as u64);
                assert!(is_whole, "{prefix:?} {overflow} {length} {no_pad}");
            }
        }
    }
}
