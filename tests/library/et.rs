use std::io::{self, Read, Seek, SeekFrom};

use proptest::prelude::*;
use retropack::{Error, Input, Settings, Warning};

use crate::helpers::*;
use crate::support::*;

#[test]
fn matches_entreepy_in_both_directions() {
    for Sample {
        name,
        plain,
        packed,
    } in samples("et")
    {
        assert!(pack("et", &plain) == packed, "{name}");
        assert!(unpack("et", &packed).unwrap() == plain, "{name}");
    }
}

#[test]
fn files_that_entreepy_damaged_name_its_fault() {
    for (name, cause) in [
        ("zeros", "one distinct byte"),
        ("all-bytes", "all 256 byte values"),
    ] {
        let message = refusal("et", &testdata(&format!("et-damaged/{name}.et")));
        assert!(
            message.contains("entreepy 1.1.0") && message.contains(cause),
            "{message}"
        );
    }
}

/// A file with the dictionary `codes` and the given body.
fn file(length: usize, codes: &[(u8, String)], body: &str) -> Vec<u8> {
    let entry = |(symbol, code): &(u8, String)| format!("{symbol:08b}{:08b}{code}", code.len());
    let start = [0xe7, 0xc0, 0xde, 1, (codes.len() - 1) as u8];
    let dictionary = from_bits(&codes.iter().map(entry).collect::<String>());
    [
        &start[..],
        &(length as u32).to_be_bytes(),
        &dictionary,
        &from_bits(body),
    ]
    .concat()
}

fn codes(words: &[&str]) -> Vec<(u8, String)> {
    (b'a'..)
        .zip(words.iter().map(|word| word.to_string()))
        .collect()
}

/// Codes `picks`, which are indices into `codes`, by hand, and decodes that.
fn assert_decodes(codes: &[(u8, String)], picks: &[usize]) {
    let body: String = picks.iter().map(|&i| codes[i].1.as_str()).collect();
    let expected: Vec<u8> = picks.iter().map(|&i| codes[i].0).collect();
    assert!(unpack("et", &file(picks.len(), codes, &body)).unwrap() == expected);
}

#[test]
fn inputs_that_entreepy_mishandles_are_written_as_described() {
    assert_eq!(pack("et", b""), file(0, &[(0, "0".into())], ""));
    assert_eq!(pack("et", b"aaa"), file(3, &codes(&["0"]), "000"));
    assert_eq!(
        unpack("et", &[0xe7, 0xc0, 0xde, 1, 0, 0, 0, 0, 0]).unwrap(),
        b""
    );
}

#[test]
fn codes_that_share_a_value_are_told_apart_by_length() {
    let long = |zeros| format!("{}10", "0".repeat(zeros));
    assert_decodes(
        &codes(&["10", "010", &long(20), &long(21), &long(253)]),
        &[4, 3, 2, 1, 0, 4],
    );
}

#[test]
fn codes_that_never_fall_into_step_still_decode() {
    let mut random = Random(1);
    // The unused four-bit codes hide that all the data has three bits a symbol.
    let words = [
        "000", "001", "010", "011", "100", "101", "110", "1110", "1111",
    ];
    let picks: Vec<_> = (0..1_500_000)
        .map(|_| [0, 1, 2, 4][random.below(4)])
        .collect();
    assert_decodes(&codes(&words), &picks);
    assert_decodes(&codes(&words[..7]), &picks);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_prefix_free_dictionary_decodes(seed: u64, splits in 1..255usize, count in 0..60_000usize, deep: bool) {
        let mut random = Random(seed);
        let mut words = vec![String::new()];
        for _ in 0..splits {
            let word = words.swap_remove(if deep { words.len() - 1 } else { random.below(words.len()) });
            words.extend(["1", "0"].map(|bit| format!("{word}{bit}")));
        }
        // Half the dictionaries are incomplete.
        let kept = words.into_iter().enumerate().filter(|(i, _)| seed % 2 == 0 || i % 3 != 1);
        let codes: Vec<_> = kept.map(|(i, word)| (i as u8, word)).collect();
        let picks: Vec<_> = (0..count).map(|_| random.below(codes.len())).collect();
        assert_decodes(&codes, &picks);
    }
}

#[test]
fn each_kind_of_damage_has_its_own_error() {
    let good = testdata("et/text.et");
    for (packed, message) in [
        (b"text".to_vec(), "the magic number is missing"),
        ([&good[..3], &[2], &good[4..]].concat(), "unknown version 2"),
        (good[..7].to_vec(), "inside the header"),
        (good[..20].to_vec(), "inside the dictionary"),
        (good[..good.len() - 1].to_vec(), "before its last code"),
        ([&good[..], &[0, 0, 1]].concat(), "trailing data"),
        ([&good[..], &good].concat(), "trailing data"),
        // The header counts one code, but a second is in the same byte.
        (
            file(1, &codes(&["0", "1"]), "0100000000000000"),
            "trailing data",
        ),
        (
            file(1 << 31, &codes(&["0", "1"]), "0101"),
            "claims 2147483648 bytes",
        ),
        (
            file(1, &codes(&["1", "01", "011"]), "1"),
            "the code of byte 98 starts that of byte 99",
        ),
        (file(1, &codes(&["1", "1"]), "1"), "not prefix-free"),
        (file(1, &codes(&["1", ""]), "1"), "a code of no bits"),
        (
            file(20, &codes(&["0"]), "00000000010000000000"),
            "offset 13: the bits there match no code",
        ),
    ] {
        let error = refusal("et", &packed);
        assert!(error.contains(message), "{error}");
    }
}

/// `length` equal bytes that take no memory. They turn into `later` when the reader rewinds.
pub struct Phantom {
    byte: u8,
    later: u8,
    position: u64,
    length: u64,
}

pub fn phantom(length: u64, byte: u8, later: u8) -> Input<'static> {
    Input::seekable(Phantom {
        byte,
        later,
        position: 0,
        length,
    })
}

impl Read for Phantom {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (self.length - self.position).min(buffer.len() as u64) as usize;
        buffer[..count].fill(self.byte);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Phantom {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(at) => at,
            SeekFrom::End(step) => self.length.strict_add_signed(step),
            SeekFrom::Current(step) => self.position.strict_add_signed(step),
        };
        if matches!(to, SeekFrom::Current(..0)) {
            self.byte = self.later;
        }
        Ok(self.position)
    }
}

#[test]
fn a_length_past_4_gib_is_recovered() {
    let (length, settings) = ((1 << 32) + 13, Settings::default());
    let (reader, mut writer) = io::pipe().unwrap();
    std::thread::scope(|scope| {
        let settings = &settings;
        scope
            .spawn(move || codec("et").compress(&mut phantom(length, 7, 7), &mut writer, settings));
        let report = codec("et").decompress(&mut Input::stream(reader), &mut io::sink(), settings);
        assert_eq!(report.unwrap().output_bytes, length);
    });
}

#[test]
fn an_input_that_changes_between_the_passes_is_an_error() {
    for format in ["et", "compressed"] {
        let mut input = phantom(1000, 6, 7);
        let outcome = codec(format).compress(&mut input, &mut io::sink(), &Settings::default());
        assert!(matches!(outcome, Err(Error::InputChanged)), "{format}");
    }
}

#[test]
fn a_pipe_too_long_for_memory_is_spooled() {
    let data = noise(1, 1 << 20).repeat(17);
    let mut packed = Vec::new();
    codec("et")
        .compress(
            &mut Input::stream(&data[..]),
            &mut packed,
            &Settings::default(),
        )
        .unwrap();
    assert!(unpack("et", &packed).unwrap() == data);
}

/// Checks that `packed` is recognised and decodes to `plain` whatever padding follows it.
pub fn assert_takes_padding(format: &str, packed: &[u8], plain: &[u8], settings: &Settings) {
    let mixed_padding = [&[0; 5][..], &[0xff; 700], &[0; 100]].concat();
    let short = [
        vec![0],
        vec![0xff],
        vec![0; 2048],
        vec![0xff; 2048],
        mixed_padding,
    ];
    let long = [vec![0; 2049], vec![0xff; 700_000]];
    for (seed, padding) in (0..).zip(short.iter().chain(&long)) {
        let file = [packed, padding].concat();
        let mut data = Vec::new();
        let outcome = codec(format).decompress(&mut trickle(&file, seed), &mut data, settings);
        let is_long = padding.len() > 2048;
        if is_long && plain.is_empty() {
            assert!(outcome.unwrap_err().to_string().contains("no data"));
            continue;
        }
        let report = outcome.unwrap();
        assert!(data == plain, "{format} with {} bytes", padding.len());
        assert_eq!(report.padding_after, padding.len() as u64);
        let warning = Warning::LongPadding {
            offset: packed.len() as u64,
            bytes: padding.len() as u64,
        };
        assert_eq!(report.warnings, Vec::from_iter(is_long.then_some(warning)));

        let head = retropack::Head::of(&file);
        let unpadded_fit = codec(format).probe(retropack::Head::of(packed), settings);
        assert_eq!(codec(format).probe(head, settings), unpadded_fit);
    }
}

#[test]
fn padding_is_told_from_codes_that_look_like_it() {
    let text = testdata("inputs/text.bin");
    // The commonest byte gets the code `0` or `1`, so these end in runs of 00 or FF.
    let ends_in_a_run = [&text[..], &[b'e'; 100_000]].concat();
    let runs = [[1; 80], [2; 80]].concat().repeat(5);
    let long_runs = [vec![1; 1 << 20], vec![2; 3 << 20], vec![1; 4 << 20]].concat();
    for data in [
        &b""[..],
        b"a",
        &[7; 64],
        &text,
        &ends_in_a_run,
        &runs,
        &long_runs,
    ] {
        assert_takes_padding("et", &pack("et", data), data, &Settings::default());
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_data_takes_padding(data in any_data(20_000)) {
        assert_takes_padding("et", &pack("et", &data), &data, &Settings::default());
    }
}

#[test]
fn padding_never_stands_in_for_what_entreepy_left_out() {
    for name in ["zeros", "all-bytes"] {
        let packed = testdata(&format!("et-damaged/{name}.et"));
        for fill in [0, 0xff] {
            let message = refusal("et", &[&packed[..], &[fill; 2000]].concat());
            assert!(message.contains("entreepy 1.1.0"), "{name}: {message}");
        }
    }
}

#[test]
fn padding_that_could_be_4_gib_of_data_is_an_error() {
    let packed = pack("et", b"aaa");
    let file = packed.chain(io::repeat(0).take((512 << 20) + 100));
    let outcome = codec("et").decompress(
        &mut Input::stream(file),
        &mut io::sink(),
        &Settings::default(),
    );
    assert!(outcome.unwrap_err().to_string().contains("cannot tell"));
}
