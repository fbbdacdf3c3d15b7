//! Finding streams inside a larger file.

mod roms;

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use retropack::{Input, ScanOptions, Scanner};

use crate::embedded::*;
use crate::helpers::*;
use crate::support::*;

/// What may lie between two streams.
fn gap(kind: usize, length: usize) -> Vec<u8> {
    match kind % 4 {
        0 => vec![0; length],
        1 => vec![0xff; length],
        2 => noise(length as u64, length),
        _ => testdata("inputs/text.bin")[..length].to_vec(),
    }
}

#[test]
fn the_originals_streams_are_found_and_extracted_whatever_lies_between() {
    let (mut image, mut expected, mut plains) = (Vec::new(), Vec::new(), Vec::new());
    for (format, extension) in [
        ("lzss3do", "lzss"),
        ("comp3do", "comp3do"),
        ("lz10", "lz10"),
        ("lz11", "lz11"),
        ("yaz0", "yaz0"),
        ("yay0", "yay0"),
        ("mio0", "mio0"),
    ] {
        for name in ["text", "runs", "sprite-rgb555", "zeros"] {
            for kind in 0..4 {
                image.extend(gap(kind, 100 + 4 * expected.len()));
                image = padded(&image);
                let packed = testdata(&format!("{format}/{name}.{extension}"));
                expected.push((image.len(), format, packed.len()));
                plains.push(testdata(&format!("inputs/{name}.bin")));
                image.extend(packed);
            }
        }
    }
    let found = scan(&image, |_| {});
    assert_eq!(found.iter().map(place).collect::<Vec<_>>(), expected);
    for (stream, plain) in found.iter().zip(plains) {
        let mut data = Vec::new();
        stream
            .extract(&mut Input::slice(&image), &mut data)
            .unwrap();
        assert!(padded(&data) == padded(&plain), "{:?}", place(stream));
        assert_eq!(stream.preview, plain[..64]);
    }
}

#[test]
fn ff_padding_does_not_swallow_the_stream_after_it() {
    for (codec, mut settings) in console_formats() {
        for seed in 0..60 {
            // Bytes with many bits set are the likeliest to fall into step after a false start.
            let start = noise(seed, 12).into_iter().map(|byte| byte | 0xe7);
            let data: Vec<_> = start.chain(mixed(seed, 150).repeat(3)).collect();
            settings.level = LEVELS[seed as usize % 3];
            let packed = codec.compress_slice(&data, &settings).unwrap();
            // The second is where one window of the scan ends and the next begins.
            let offset = if seed % 20 == 0 { 512 << 10 } else { 64 };
            let image = [&vec![0xff; offset][..], &packed, &[0xff; 64]].concat();
            let found = scan(&image, |_| {});
            let expected = (offset, codec.spec().name, packed.len());
            assert_eq!(
                found.iter().map(place).collect::<Vec<_>>(),
                [expected],
                "seed {seed}"
            );
            assert_eq!(found[0].is_raw(), settings.raw);
        }
    }
}

#[test]
fn streams_longer_than_a_window_are_one_hit_each() {
    let data = [mixed(1, 5000), noise(2, 700_000), mixed(3, 5000)].concat();
    for (codec, settings) in console_formats() {
        let packed = padded(&codec.compress_slice(&data, &settings).unwrap());
        let image = [&[0; 8][..], &packed, &packed].concat();
        let found = scan(&image, |_| {});
        let found: Vec<_> = found.iter().map(|s| (s.offset, s.plain_bytes)).collect();
        let length = data.len() as u64;
        assert_eq!(
            found,
            [(8, length), (8 + packed.len() as u64, length)],
            "{codec:?}"
        );
    }
}

#[test]
fn alignment_size_and_format_narrow_the_search() {
    let packed = testdata("lzss3do/text.lzss");
    let plain = padded(&testdata("inputs/text.bin")).len() as u64;
    let image = [&[0; 2049][..], &packed].concat();
    let count = |configure: &dyn Fn(&mut ScanOptions)| scan(&image, configure).len();
    assert_eq!(count(&|_| {}), 0);
    for (align, expected) in [(1, 1), (3, 1), (2049, 1), (2048, 0), (u64::MAX, 0)] {
        assert_eq!(count(&|o| o.align = align), expected, "{align}");
    }
    assert_eq!(count(&|o| (o.align, o.min_size) = (1, plain)), 1);
    assert_eq!(count(&|o| (o.align, o.min_size) = (1, plain + 1)), 0);
    assert_eq!(
        count(&|o| (o.align, o.formats) = (1, vec![codec("lz10")])),
        0
    );
}

#[test]
fn a_comp3do_that_is_too_short_is_not_a_raw_hit_either() {
    // 62 bytes, which a raw reading would pad to 64.
    let packed = pack("comp3do", &b"abcdefgh".repeat(8)[..62]);
    assert_eq!(scan(&packed, |_| {}).len(), 0);
    assert_eq!(scan(&packed, |o| o.min_size = 62).len(), 1);
}

#[test]
fn plain_data_holds_no_streams() {
    let inputs = std::fs::read_dir(testdata_path("inputs")).unwrap();
    let inputs = inputs.map(|entry| std::fs::read(entry.unwrap().path()).unwrap());
    // A number and then zeros read as lz10 literals.
    let table = [&[0x10, 0, 2, 0][..], &[0; 1000]].concat();
    for data in inputs.chain([noise(1, 2 << 20), vec![0xff; 1 << 20], table]) {
        let found = scan(&data, |o| o.align = 1);
        assert_eq!(found.iter().map(place).collect::<Vec<_>>(), []);
    }
}

/// Counts the bytes that are read through it.
struct Counting<'a>(Cursor<&'a [u8]>, &'a mut usize);

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        *self.1 += count;
        Ok(count)
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_stream_without_end_is_not_read_again_from_every_group() {
    let groups = noise(1, 4 << 20);
    let groups = groups.chunks(8).flat_map(|group| [&[0xff], group].concat());
    let (image, mut read) = (groups.collect::<Vec<_>>(), 0);
    let input = Input::seekable(Counting(Cursor::new(&image), &mut read));
    let found = Scanner::new(input, ScanOptions::default())
        .unwrap()
        .next_stream();
    assert!(found.unwrap().is_none());
    assert!(read < 40 * image.len(), "{read}");
}

#[test]
fn a_stream_whose_end_was_overwritten_hides_none_of_those_after_it() {
    let (old, real) = (pack("yaz0", &mixed(1, 200_000)), testdata("lz10/text.lz10"));
    let image = [
        &old[..8000],
        &real.repeat(3),
        &old[8000..],
        &[0xff; 300_000],
    ]
    .concat();
    let found = scan(&image, |_| {});
    let offsets: Vec<_> = found.iter().map(|stream| stream.offset as usize).collect();
    assert_eq!(offsets, [0, 8000, 8000 + real.len(), 8000 + 2 * real.len()]);
}

#[test]
fn what_a_stream_holds_is_not_taken_for_another() {
    // These end a group of literals, so they read as the header of the groups that follow.
    let inner = [
        &b"\x10\x2c\x01\0"[..],
        &noise(2, 16),
        &noise(2, 16).repeat(40),
    ]
    .concat();
    let archive = [
        text_of(5000),
        testdata("yaz0/all-bytes.yaz0"),
        text_of(9000),
    ]
    .concat();
    let streams = [
        pack("lz10", &[&noise(1, 4)[..], &inner, &text_of(5000)].concat()),
        pack("yay0", &[noise(3, 600), archive].concat()),
    ];
    for stream in streams {
        let found = scan(&stream, |o| o.align = 1);
        assert_eq!(found.iter().map(|s| s.offset).collect::<Vec<_>>(), [0]);
    }
}

#[test]
fn scraps_among_the_literals_of_sound_do_not_drop_its_stream() {
    // A `comp3do` stream of 80 bytes, with zeros where `lz10` has the flags of its literals.
    let scrap = b"\xff\0abcdefg\0\0\x1f\0\x2f\0\x3f\0\x4f\0\0";
    assert_eq!(scan(scrap, |_| {}).len(), 1);
    let mut stream = pack("lz10", &[noise(1, 5000), b"abcd".repeat(20)].concat());
    stream[12..32].copy_from_slice(scrap);
    stream[372..392].copy_from_slice(scrap);
    stream[374..381].copy_from_slice(b"hijklmn");
    for at in [383, 385, 387, 389] {
        stream[at] += 0x40;
    }
    let found = scan(&stream, |_| {});
    assert_eq!(
        found.iter().map(place).collect::<Vec<_>>(),
        [(0, "lz10", stream.len())]
    );
}

fn text_of(length: usize) -> Vec<u8> {
    testdata("inputs/text.bin")[..length].to_vec()
}

#[test]
fn tiny_streams_are_decoded_from_what_the_scan_has_read() {
    for (codec, settings) in console_formats() {
        let stream = padded(
            &codec
                .compress_slice(&b"abcd".repeat(16), &settings)
                .unwrap(),
        );
        let (image, mut read) = (stream.repeat(2000), 0);
        let input = Input::seekable(Counting(Cursor::new(&image), &mut read));
        let mut scanner = Scanner::new(input, ScanOptions::default()).unwrap();
        let count = std::iter::from_fn(|| scanner.next_stream().unwrap()).count();
        drop(scanner);
        assert_eq!(count, 2000, "{codec:?}");
        assert!(read < 5 * image.len(), "{codec:?}: {read}");
    }
}

#[test]
fn the_literals_of_yaz0_are_not_taken_for_comp3do() {
    // Like sound: long runs of literals, and now and then a short match.
    let mut sound = noise(1, 40_000);
    for at in (700..sound.len() - 3).step_by(700) {
        sound.copy_within(at - 300..at - 297, at);
    }
    let (mut image, mut offsets) = (Vec::new(), Vec::new());
    for length in (20_000..40_000).step_by(1001) {
        offsets.push(image.len() as u64);
        image.extend(padded(&pack("yaz0", &sound[..length])));
    }
    let found = scan(&image, |_| {});
    assert_eq!(found.iter().map(|s| s.offset).collect::<Vec<_>>(), offsets);
}

#[test]
fn streams_across_the_edges_of_windows_and_blank_stretches_are_found_on_any_threads() {
    let (mut image, mut offsets) = (Vec::new(), Vec::new());
    // Each starts just before a multiple of 128 KiB, some with bytes like the blank before them.
    for (index, format) in ["comp3do", "lzss3do", "lz10", "yay0"]
        .iter()
        .cycle()
        .take(24)
        .enumerate()
    {
        let start = (index + 1) * (128 << 10) - 4 * (index % 5);
        image.resize(start, if index % 3 == 0 { 0xff } else { 0 });
        offsets.push(start as u64);
        image.extend(pack(format, &text_of(3000 + index)));
    }
    for threads in [1, 2] {
        let found = scan(&image, |options| options.threads = threads);
        assert_eq!(found.iter().map(|s| s.offset).collect::<Vec<_>>(), offsets);
    }
}

#[test]
fn a_stream_across_the_edge_of_a_batch_hides_what_it_holds_on_any_threads() {
    // Four literals read as a header, and lie just past 8 MiB, where the second batch begins.
    let inner = [&b"\x10\x60\x01\0"[..], &noise(2, 64).repeat(11)].concat();
    let outer = pack("lz10", &[noise(1, 260), inner, text_of(5000)].concat());
    let header = outer.windows(4).position(|four| four == b"\x10\x60\x01\0");
    let start = (8 << 20) - header.unwrap();
    let image = [&vec![0; start][..], &outer].concat();
    assert_eq!(scan(&image[8 << 20..], |o| o.align = 1)[0].offset, 0);
    for threads in [1, 3] {
        let found = scan(&image, |o| (o.align, o.threads) = (1, threads));
        let found: Vec<_> = found.iter().map(place).collect();
        assert_eq!(found, [(start, "lz10", outer.len())]);
    }
}
