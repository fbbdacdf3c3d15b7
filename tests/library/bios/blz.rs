use proptest::prelude::*;
use retropack::blz::{self, CannotPack, NotPacked};
use retropack::{Error, Input, Level, Settings, Warning};

use super::remade;
use crate::helpers::*;
use crate::support::*;

const TAIL: &[u8] = b"\x21\x06\xc0\xde\xa0\x0b\0\0\0\0\0\0";

fn word(bytes: &[u8], from_end: usize) -> usize {
    u32::from_le_bytes(*bytes[bytes.len() - from_end..].first_chunk().unwrap()) as usize
}

/// The lengths of a file's plain and packed parts.
fn parts(file: &[u8]) -> (usize, usize) {
    let (footer, total) = (word(file, 8) >> 24, word(file, 8) & 0xff_ffff);
    (file.len() - total, total - footer)
}

/// Unpacks as a console does: in one buffer, with no checks.
fn in_place(file: &[u8]) -> Vec<u8> {
    let (plain, packed) = parts(file);
    let mut memory = file.to_vec();
    memory.resize(file.len() + word(file, 4), 0xaa);
    let (mut read, mut write) = (plain + packed, memory.len());
    let mut next = |memory: &[u8]| {
        read -= 1;
        (usize::from(memory[read]), read > plain)
    };
    let (mut flags, mut more) = (0, true);
    for token in 0.. {
        if !more {
            break;
        }
        if token % 8 == 0 {
            flags = next(&memory).0;
        }
        let high;
        (high, more) = next(&memory);
        if flags & (0x80 >> (token % 8)) == 0 {
            write -= 1;
            memory[write] = high as u8;
            continue;
        }
        let low;
        (low, more) = next(&memory);
        for _ in 0..(high >> 4) + 3 {
            write -= 1;
            memory[write] = memory[write + ((high & 15) << 8 | low) + 3];
        }
    }
    memory
}

/// The length of the match at `distance` for the bytes below `end`.
fn match_length(data: &[u8], end: usize, distance: usize) -> usize {
    let below = (0..end).rev().take(18);
    below.take_while(|&i| data[i] == data[i + distance]).count()
}

fn distances(data: &[u8], end: usize) -> impl Iterator<Item = usize> {
    3..=(data.len() - end).min(4098)
}

/// The vendor's plain and packed parts, by trying every distance.
fn as_the_vendor(data: &[u8]) -> Vec<u8> {
    // The bytes in the order of reading, and after each match how many of them and what data is left.
    let (mut bytes, mut stops) = (Vec::new(), Vec::new());
    let (mut end, mut flags_at, mut count) = (data.len(), 0, 0);
    while end > 0 {
        if count % 8 == 0 {
            flags_at = bytes.len();
            bytes.push(0);
        }
        let (mut length, mut distance) = (2, 0);
        for other in distances(data, end) {
            let found = match_length(data, end, other).min(other);
            if found > length {
                (length, distance) = (found, other);
            }
        }
        if distance == 0 {
            end -= 1;
            bytes.push(data[end]);
        } else {
            end -= length;
            bytes[flags_at] |= 0x80 >> (count % 8);
            bytes.extend((((length - 3) << 12 | (distance - 3)) as u16).to_be_bytes());
            stops.push((bytes.len(), end));
        }
        count += 1;
    }
    let total = bytes.len();
    if total > data.len() {
        return data.to_vec();
    }
    let stop = stops.into_iter().find(|&(read, left)| left < total - read);
    let (read, left) = stop.unwrap_or((total, 0));
    let packed = bytes[..read].iter().rev();
    data[..left].iter().chain(packed).copied().collect()
}

/// The fewest bytes that the two parts can take, over all tokens and all places to stop.
fn least_size(data: &[u8]) -> usize {
    let mut bits = vec![usize::MAX; data.len() + 1];
    bits[data.len()] = 0;
    for end in (1..=data.len()).rev() {
        bits[end - 1] = bits[end - 1].min(bits[end] + 9);
        let lengths = distances(data, end).map(|distance| match_length(data, end, distance));
        for length in 3..=lengths.max().unwrap_or(0) {
            bits[end - length] = bits[end - length].min(bits[end] + 17);
        }
    }
    let sizes = (0..).zip(bits).map(|(left, bits)| left + bits.div_ceil(8));
    sizes.min().unwrap()
}

/// The two parts at `level`, once the file has been unpacked both ways. `expected` is their size.
fn checked_parts(data: &[u8], level: Level, expected: usize) -> Option<Vec<u8>> {
    let shrinks = expected.next_multiple_of(4) + 8 < data.len();
    let file = match blz::Options::new().level(level).compress(data) {
        Ok(file) => file,
        Err(error) => {
            assert!(!shrinks && error.own::<CannotPack>().is_some(), "{error}");
            return None;
        }
    };
    assert!(shrinks && in_place(&file) == data);
    assert!(blz::decompress(&file).unwrap() == data);
    let (plain, packed) = parts(&file);
    assert_eq!(plain + packed, expected);
    Some(file[..expected].to_vec())
}

fn assert_both_levels(data: &[u8]) {
    let vendor = as_the_vendor(data);
    assert!(checked_parts(data, Level::Default, vendor.len()).is_none_or(|ours| ours == vendor));
    checked_parts(data, Level::Best, least_size(data));
}

#[test]
fn the_default_is_compstatic_in_both_directions() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("blz")
    {
        assert!(pack("blz", &plain) == packed, "{name}");
        assert!(unpack("blz", &packed).unwrap() == plain, "{name}");
        assert!(in_place(&packed) == plain, "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_default_is_the_vendors_and_best_is_the_least(data in any_data(6000), noisy in 0..300usize) {
        // Noise at the start is what makes unpacking in place unsafe.
        assert_both_levels(&[noise(1, noisy.saturating_sub(100)), data].concat());
    }
}

#[test]
fn both_levels_hold_across_pieces_and_at_the_farthest_distances() {
    let periods = (4095..4100).map(|period| noise(period, period as usize).repeat(2));
    let data = [
        mixed(3, 12_000),
        periods.flatten().collect(),
        mixed(4, 85_000),
    ];
    assert_both_levels(&data.concat());
}

/// These two lengths are where `compstatic` stops packing such data.
#[test]
fn only_best_packs_data_whose_tokens_as_a_whole_are_longer() {
    let data = |length| [noise(1, length), noise(2, 18).repeat(2)].concat();
    assert!(in_place(&pack("blz", &data(109))) == data(109));
    let refused = blz::compress(&data(110)).unwrap_err();
    assert!(refused.advice().unwrap().contains("`level=best`"));
    assert!(checked_parts(&data(110), Level::Best, least_size(&data(110))).is_some());
}

#[test]
fn remaking_finds_the_plain_start() {
    let text = testdata("inputs/text.bin");
    for start in [0, 5, 0x400, 0x3001, 0x4000] {
        for data in [text.clone(), [&text, TAIL].concat()] {
            let file = blz::Options::new()
                .plain_start(start)
                .compress(&data)
                .unwrap();
            assert!(remade("blz", &file) == file, "{start}");
        }
    }
}

#[test]
fn the_start_stays_plain_as_asked() {
    let data = testdata("inputs/text.bin");
    for level in [Level::Default, Level::Best] {
        let options = blz::Options::new().level(level);
        for start in [1, 0x402, 0x4000] {
            let file = options.clone().plain_start(start as u64).compress(&data);
            let file = file.unwrap();
            assert!(parts(&file).0 >= start && in_place(&file) == data);
            let rest = options.compress(&data[start..]).unwrap();
            let size = parts(&rest).0 + parts(&rest).1;
            assert!(file[start..][..size] == rest[..size]);
        }
        let refused = options.plain_start(30_000).compress(&data).unwrap_err();
        assert!(refused.own::<CannotPack>().is_some());
    }
}

#[test]
fn an_arm9_program_keeps_its_start_and_its_tail() {
    let program = testdata("inputs/text.bin");
    let data = [&program, TAIL].concat();
    let bare = blz::Options::new().plain_start(0x4000).compress(&program);
    let bare = bare.unwrap();
    let mut file = Vec::new();
    let report = blz::Options::new().compress_stream(&data[..], &mut file);
    assert!(file == [&bare, TAIL].concat());
    let warning = report.unwrap().warnings[0].to_string();
    assert!(
        warning.contains(&format!("now {} ", bare.len())),
        "{warning}"
    );
    assert!(warning.contains("offset 0xbb4"), "{warning}");
    for padding in [0, 1, 600] {
        let padded = [file.clone(), vec![0; padding]].concat();
        let (unpacked, report) = unpack_with("blz", &padded, &Settings::default()).unwrap();
        assert!(unpacked == data);
        assert_eq!(report.padding_after, padding as u64);
    }
}

#[test]
fn a_footer_that_ends_like_padding_is_found() {
    let files = (300..330).map(|length| (length, pack("blz", &vec![1; length])));
    let files: Vec<_> = files.filter(|(_, file)| word(file, 4) == 0xff).collect();
    assert!(!files.is_empty());
    for (length, file) in files {
        let padded = [file, vec![0xff; 9]].concat();
        assert_eq!(unpack("blz", &padded).unwrap(), vec![1; length]);
    }
}

#[test]
fn at_an_offset_the_first_footer_ends_the_stream() {
    let (first, second) = (mixed(1, 200_000), [&mixed(2, 30_000), TAIL].concat());
    let streams = [pack("blz", &first), pack("blz", &second)];
    let image = [&[0; 513][..], &streams[0], &streams[1], &noise(1, 99)].concat();
    let read_at = |offset: usize| {
        let settings = settings(|s| s.offset = Some(offset as u64));
        unpack_with("blz", &image, &settings)
    };
    for (offset, data, stream) in [
        (513, &first, &streams[0]),
        (513 + streams[0].len(), &second, &streams[1]),
    ] {
        let (unpacked, report) = read_at(offset).unwrap();
        assert!(&unpacked == data && report.warnings.is_empty());
        assert_eq!(report.input_bytes, stream.len() as u64);
    }
    let too_early = read_at(1).unwrap().1.warnings;
    assert!(matches!(&too_early[..], [Warning::Caveat(_)]));
    let too_late = read_at(image.len() - 200).unwrap_err();
    assert!(too_late.own::<NotPacked>().is_some());
}

#[test]
fn a_long_file_is_told_by_its_end_but_an_archive_of_streams_is_not() {
    let detect = |file: &[u8]| {
        let mut input = Input::slice(file);
        let found = retropack::detect(&mut input, None, &Settings::default())?;
        let mut data = Vec::new();
        let decoded = found
            .codec
            .decompress(&mut input, &mut data, &Settings::default());
        decoded.map(|_| data)
    };
    let data = [testdata("inputs/text.bin").repeat(30), TAIL.to_vec()].concat();
    let file = pack("blz", &data);
    assert!(file.len() > 128 << 10 && detect(&file).unwrap() == data);
    let short_start = blz::Options::new()
        .plain_start(0x100)
        .compress(&data[..5000]);
    assert!(detect(&short_start.unwrap()).unwrap() == data[..5000]);
    let tar = [
        &[0; 257],
        &b"ustar\0"[..],
        &[0; 249],
        &testdata("blz/runs.blz"),
    ]
    .concat();
    assert!(matches!(detect(&tar), Err(Error::Foreign { .. })));
    for member in [file, testdata("blz/runs.blz")] {
        let archive = [vec![0; 512], member.clone(), vec![0; 0x8000], member].concat();
        assert!(matches!(detect(&archive), Err(Error::Unrecognised { .. })));
    }
}

#[test]
fn each_fault_is_named() {
    let file = |packed: &[u8], growth: u8| {
        let padding = packed.len().next_multiple_of(4) - packed.len();
        let (total, footer) = ((packed.len() + padding + 8) as u8, padding as u8 + 8);
        let words = [total, 0, 0, footer, growth, 0, 0, 0];
        [packed, &vec![0xff; padding], &words].concat()
    };
    assert_eq!(
        unpack("blz", &file(b"\0\xf0cba\x10", 5)).unwrap(),
        b"cba".repeat(7)
    );
    for (file, message) in [
        (testdata("inputs/text.bin"), "not packed as blz"),
        (file(b"\0\xf0cba\x10", 200), "not packed as blz"),
        (file(b"\0\xf0cba\x10", 6), "less data than the footer says"),
        (file(b"\x01\xf0cba\x10", 5), "past the end of the data"),
        (file(b"\xf0cba\x10", 5), "ends inside a match"),
        // Sound in two buffers, but the literals at the start take more room packed than plain.
        (file(b"z\0yxwv\0\xf0cba\x10", 6), "would overwrite unread"),
    ] {
        let refusal = refusal("blz", &file);
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn an_arm9_program_is_told_by_its_parameters_too() {
    let mut program = testdata("inputs/text.bin");
    program[0x800 + 28..][..8].copy_from_slice(b"\x21\x06\xc0\xde\xde\xc0\x06\x21");
    // The tail's offset is wrong, as in some games.
    for data in [program.clone(), [&program, TAIL].concat()] {
        let mut file = Vec::new();
        let report = blz::Options::new().compress_stream(&data[..], &mut file);
        assert!(file[..0x4000] == program[..0x4000]);
        let warnings = report.unwrap().warnings;
        assert!(matches!(&warnings[..], [Warning::MayBreakGame(text)] if text.contains("0x814")));

        let from_the_start = blz::Options::new().plain_start(0);
        let report = from_the_start.compress_stream(&data[..], std::io::sink());
        let warning = &report.unwrap().warnings[1];
        assert!(warning.is_serious() && warning.to_string().contains("cannot start"));
    }
}
