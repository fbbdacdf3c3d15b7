//! The `t2` codec.

use std::collections::HashMap;
use std::sync::Arc;

use proptest::prelude::*;
use retropack::t2::Dictionary;
use retropack::{Error, Fit, Head, Input, Settings};

use crate::helpers::*;
use crate::support::*;
use crate::t2db::{default_entries, file_of, generated};

fn from_hex(hex: &str) -> Vec<u8> {
    (0..hex.len() / 2)
        .map(|i| u8::from_str_radix(&hex[2 * i..2 * i + 2], 16).unwrap())
        .collect()
}

fn with(file: &[u8], cycles: Option<u32>) -> Settings {
    settings(|s| {
        (s.dictionary, s.cycles) = (Some(Arc::new(Dictionary::read(file).unwrap())), cycles)
    })
}

fn text(data: &[u8], settings: &Settings) -> String {
    String::from_utf8(codec("t2").compress_slice(data, settings).unwrap()).unwrap()
}

#[test]
fn the_described_examples_decode() {
    for (text, hex) in [
        ("0!4869", "4869"),
        ("!4869", "4869"),
        ("0!!4869", "4869"),
        ("0!?4869", "4869"),
        ("0*4869", "4869"),
        ("1!511010", "a7c150"),
        ("1!2511010", "51c7a0"),
        ("1!3511010", "583ea0"),
        ("2!041165", "555555"),
        ("1!091234567891155", "12345678955555"),
        ("1!1230f", "0f0f0f"),
        ("1!611711512", "4a7c15f4a7c154f82a"),
        ("1!112a", "aa"),
    ] {
        assert_eq!(
            unpack("t2", text.as_bytes()).unwrap(),
            from_hex(hex),
            "{text}"
        );
    }
}

#[test]
fn each_kind_of_damage_has_its_own_error() {
    for (text, message) in [
        ("1!5110100", "digit 6 of cycle 1: the text ends inside it"),
        ("1!0114", "digit 3 of cycle 1: no token starts with 4"),
        ("1!00", "a raw token has no digits"),
        ("1!1525", "width or count"),
        ("1!1115", "width or count"),
        ("1!2411", "depth or width"),
        ("1!500", "depth or width"),
        ("0!123", "odd number"),
        (
            "0!12 3g",
            "offset 6: the body holds a character that is not a hex digit",
        ),
        ("12", "before the version mark"),
        ("1-!", "offset 1: expected a cycle count"),
        ("1D!", "at most 100 cycles"),
        ("zzzzzzzzzzzzzzzzzzzzzzzz!00", "at most 100 cycles"),
        (
            "2!0601a811",
            "the token 811 at digit 3 of cycle 1 is not in the dictionary",
        ),
        ("1!5201", "the token 5201"),
    ] {
        let error = refusal("t2", text.as_bytes());
        assert!(error.contains(message), "{text}: {error}");
    }
    assert!(
        unpack("t2", b"1!811")
            .unwrap_err()
            .advice()
            .unwrap()
            .contains("`db`")
    );
}

#[test]
fn text_decodes_alike_however_it_was_saved() {
    let data = mixed(3, 50_000);
    let plain = text(&data, &settings(|s| s.cycles = Some(2)));
    let lines: Vec<_> = plain
        .as_bytes()
        .chunks(71)
        .map(|line| str::from_utf8(line).unwrap())
        .collect();
    for text in [
        plain.clone() + "\n",
        lines.join("\r\n"),
        format!("\n  {}", lines.join("\n\t")),
        plain.to_uppercase(),
    ] {
        let marked = format!("\u{feff}{text}");
        for text in [&text, &marked] {
            let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
            for file in [
                text.as_bytes().to_vec(),
                wide(u16::to_le_bytes),
                wide(u16::to_be_bytes),
            ] {
                let found = retropack::detect(&mut Input::slice(&file), None, &Settings::default());
                assert!(
                    found
                        .unwrap()
                        .codec
                        .decompress_slice(&file, &Settings::default())
                        .unwrap()
                        == data
                );
            }
        }
    }
}

#[test]
fn cycles_go_on_while_the_text_shrinks_and_are_counted_in_base_62() {
    assert_eq!(text(b"Hi", &Settings::default()), "0!4869");
    assert_eq!(
        text(b"12345678", &settings(|s| s.cycles = Some(1))),
        "1!0f313233343536373018"
    );
    let data = [0x13, 0xf1, 0x3f].repeat(30_000);
    let shrunk = text(&data, &Settings::default());
    let cycles = u32::from_str_radix(shrunk.split('!').next().unwrap(), 36).unwrap();
    let length = |cycles| text(&data, &settings(|s| s.cycles = Some(cycles))).len();
    assert!(cycles > 1 && length(cycles - 1) > shrunk.len() && length(cycles + 1) >= shrunk.len());
    for (cycles, count) in [(10, "a!"), (36, "A!"), (62, "10!")] {
        let packed = text(b"Hi", &settings(|s| s.cycles = Some(cycles)));
        assert!(packed.starts_with(count) && unpack("t2", packed.as_bytes()).unwrap() == b"Hi");
    }
}

/// The fewest digits that tokens for `hex` can take, by trying every token at every place.
fn brute_force(hex: &str, tokens: &HashMap<String, usize>) -> usize {
    let mut least = vec![0; hex.len() + 1];
    for at in (0..hex.len()).rev() {
        let mut costs = Vec::new();
        for length in 1..=(hex.len() - at).min(60) {
            let part = &hex[at..at + length];
            let invert = |c: char| char::from_digit(15 - c.to_digit(16).unwrap(), 16).unwrap();
            let repeats = |&width: &usize| {
                (2..=15).contains(&(length / width))
                    && length >= 5
                    && part[..width].repeat(length / width) == part
            };
            let options = [
                (length <= 15).then_some(2 + length),
                (1..=4).find(repeats).map(|width| 3 + width),
                tokens.get(part).copied(),
                tokens
                    .get(&part.chars().rev().collect::<String>())
                    .map(|cost| cost + 1),
                tokens
                    .get(&part.chars().map(invert).collect::<String>())
                    .map(|cost| cost + 1),
            ];
            costs.extend(
                options
                    .into_iter()
                    .flatten()
                    .map(|cost| cost + least[at + length]),
            );
        }
        least[at] = costs.into_iter().min().unwrap();
    }
    least[0]
}

/// Hex that is rich in entries, their two variations, and repeats.
fn tempting(entries: &[(String, String)], random: &mut Random) -> String {
    let mut hex = String::new();
    for _ in 0..random.below(9) {
        let reach = [entries.len(), entries.len().min(300)][random.below(2)];
        let entry = &entries[random.below(reach)].0;
        let digits = format!("{:016x}{:016x}", random.next(), random.next());
        hex += &match random.below(5) {
            0 => entry.clone(),
            1 => entry.chars().rev().collect(),
            2 => format!("{:016x}", !u64::from_str_radix(entry, 16).unwrap())[16 - entry.len()..]
                .into(),
            3 => digits[..1 + random.below(4)].repeat(1 + random.below(35)),
            _ => digits[..random.below(32)].into(),
        };
    }
    hex.truncate(hex.len() / 2 * 2);
    hex
}

fn assert_shortest(entries: &[(String, String)], settings: &Settings, seed: u64, trials: usize) {
    let mut tokens = HashMap::new();
    for (sequence, token) in entries {
        let shortest = tokens.entry(sequence.clone()).or_insert(usize::MAX);
        *shortest = token.len().min(*shortest);
    }
    let mut random = Random(seed);
    for _ in 0..trials {
        let hex = tempting(entries, &mut random);
        let packed = text(&from_hex(&hex), settings);
        assert_eq!(
            packed.len() - 2,
            brute_force(&hex, &tokens),
            "{hex} gave {packed}"
        );
        let decoding = settings.for_decoding(codec("t2"));
        assert_eq!(
            codec("t2")
                .decompress_slice(packed.as_bytes(), &decoding)
                .unwrap(),
            from_hex(&hex)
        );
    }
}

#[test]
fn a_cycle_is_as_short_as_brute_force() {
    assert_shortest(
        &default_entries(),
        &settings(|s| s.cycles = Some(1)),
        1,
        600,
    );
}

proptest! {
    #![proptest_config(seeded(30))]

    /// Sequences of few digits overlap and repeat, and their tokens may be longer than they are.
    #[test]
    fn so_it_is_with_any_dictionary(sequences in prop::collection::vec("[01ef]{5,15}|[0f]{5,6}", 1..200), seed: u64) {
        let entry = |(i, sequence): (usize, String)| {
            let width = 2 + i * 7 % 14;
            let token = format!("{:x}{width:x}{i:0width$x}", sequence.len());
            (sequence, token)
        };
        let entries: Vec<_> = sequences.into_iter().enumerate().map(entry).collect();
        assert_shortest(&entries, &with(&file_of(&entries), Some(1)), seed, 10);
    }
}

#[test]
fn the_built_in_dictionary_acts_as_the_default_file() {
    let entries = default_entries();
    let every_entry: String = entries
        .iter()
        .map(|entry| entry.0.as_str())
        .chain(["0"])
        .collect();
    let data = [from_hex(&every_entry), mixed(1, 200_000)].concat();
    let from_file = with(&generated(|_| {}), None);
    let packed = text(&data, &from_file);
    assert!(packed == text(&data, &Settings::default()));
    assert!(unpack("t2", packed.as_bytes()).unwrap() == data);
    assert!(
        codec("t2")
            .decompress_slice(packed.as_bytes(), &from_file)
            .unwrap()
            == data
    );
}

#[test]
fn limits_are_enforced() {
    let compress =
        |data: &[u8], cycles| codec("t2").compress_slice(data, &settings(|s| s.cycles = cycles));
    assert!(matches!(
        compress(&vec![0; (64 << 20) + 1], None),
        Err(Error::TooLarge { .. })
    ));
    assert!(compress(b"a", Some(101)).unwrap_err().is_usage());
    assert!(matches!(
        compress(&noise(1, 1 << 20), Some(100)),
        Err(Error::Limit(_))
    ));
    // The token 13f13f expands to seven and a half copies of itself.
    let bomb = format!("k!{}", "13f13f".repeat(2));
    let outcome = codec("t2").decompress(
        &mut Input::slice(bomb.as_bytes()),
        &mut std::io::sink(),
        &Settings::default(),
    );
    assert!(matches!(outcome, Err(Error::Limit(_))), "{outcome:?}");
}

#[test]
fn only_a_body_of_tokens_makes_text_look_like_t2() {
    let fit = |text: &str| codec("t2").probe(Head::of(text.as_bytes()), &Settings::default());
    for prose in [
        "*",
        "*\n",
        "!",
        "a!",
        "I!\n",
        "5*30",
        "* face\n",
        "* a bad deed\n* two",
        "Hello world! Bye.",
        "Oh! A bee",
        "1! is 1",
        "3! 6",
        "Checksum! 0123456789abcdef0123",
    ] {
        assert_eq!(fit(prose), Fit::No, "{prose}");
    }
    // The last one needs another dictionary, which is for the decoder to say.
    for text in ["0!", "0!4869", "1!511010\r\n", "*0123456789abcdef", "1!811"] {
        assert_eq!(fit(text), Fit::Whole, "{text}");
    }
    for damaged in [
        "0!0123456789abcdef?",
        "0!0123456789abcdef0",
        "1!0f0123456789abcde0f01",
    ] {
        assert_eq!(fit(damaged), Fit::Start, "{damaged}");
    }
}
