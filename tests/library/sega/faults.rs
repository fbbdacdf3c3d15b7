//! Data that the console cannot take, and streams that it would read wrongly.

use retropack::{Error, Level, Warning};

use super::rules::enigma;
use crate::helpers::*;

#[test]
fn data_that_the_console_cannot_take_is_refused_with_the_reason() {
    for (format, length, reason) in [
        ("kosinskim", 0, "stalls"),
        ("kosinskim", 4097, "would lose the last byte"),
        ("kosinskim", 0xa000, "reads that length as 32,768"),
        ("kosinskim", 65_536, "at most 65,534"),
        ("nemesis", 0, "one or more whole tiles"),
        ("nemesis", 33, "whole tiles"),
        ("nemesis", 262_176, "at most 8,192 tiles"),
        ("enigma", 3, "whole words"),
        ("saxman", 32_769, "only up to 32,768"),
    ] {
        for level in [Level::Default, Level::Best] {
            let error = codec(format)
                .compress_slice(&vec![1; length], &at(level))
                .unwrap_err();
            assert!(error.to_string().contains(reason), "{format}: {error}");
            assert!(error.advice().is_some(), "{format}: {error}");
        }
    }
}

#[test]
fn each_broken_rule_is_named() {
    let module = |length: usize| pack("kosinski", &vec![1; length]);
    for (format, packed, rule) in [
        (
            "kosinski",
            &b"\x01\0a\xfe"[..],
            "a match starts before the data",
        ),
        ("kosinskim", b"\0\0\x02\0\0\xf0\0", "a length of 0"),
        (
            "kosinskim",
            &[vec![0, 4], module(2)].concat(),
            "does not agree",
        ),
        (
            "kosinskim",
            &[vec![0, 4], module(4097)].concat(),
            "does not agree",
        ),
        (
            "kosinskim",
            &[vec![32, 0], module(4095), module(4096)].concat(),
            "does not agree",
        ),
        ("nemesis", b"\x20\x01\xff", "more than 8,192 tiles"),
        (
            "nemesis",
            b"\0\x01\x71\0\xff",
            "does not start with a colour",
        ),
        ("nemesis", b"\0\x01\x90\x71\0\xff", "a colour over 15"),
        ("nemesis", b"\0\x01\x80\x79\0\xff", "does not fit"),
        ("nemesis", b"\0\x01\x80\x71\x02\xff", "does not fit"),
        (
            "nemesis",
            b"\0\x01\x80\x71\0\x62\x01\xff",
            "one code starts another",
        ),
        ("nemesis", b"\0\x01\x80\x71\0\xff\x80\0", "not in the table"),
        (
            "enigma",
            &enigma([1, 32, 0, 0, 0, 0], ""),
            "more than five flags",
        ),
        (
            "enigma",
            &enigma([0, 1, 0, 0, 0, 0], "100 0000 1"),
            "a width",
        ),
        (
            "enigma",
            &enigma([12, 31, 0, 0, 0, 0], "100 0000"),
            "a width",
        ),
        ("saxman", b"\x03\0\0\xee\xf0", "a distance of 0"),
        ("saxman", b"\x01\x90", "more than the console can read"),
    ] {
        let message = refusal(format, packed);
        assert!(
            message.starts_with("damaged") && message.contains(rule),
            "{format}: {message}"
        );
    }
}

#[test]
fn an_offset_in_an_error_counts_from_the_start_of_the_input() {
    let at_3 = settings(|s| s.offset = Some(3));
    let outcome = unpack_with("kosinski", b"pad\x01\0a\xfe", &at_3);
    assert!(matches!(outcome, Err(Error::Damaged { offset: 7, .. })));
    let outcome = unpack_with("kosinski", b"pad\x01\0a", &at_3);
    assert!(matches!(outcome, Err(Error::Truncated { offset: 6, .. })));
}

#[test]
fn saxman_that_ends_inside_a_token_is_read_with_a_warning_unless_strictly() {
    let mut settings = settings(|s| s.raw = true);
    let (data, report) = unpack_with("saxman", b"\x01a\x4e", &settings).unwrap();
    assert_eq!(data, b"a");
    assert!(matches!(report.warnings[..], [Warning::LeftOut(_)]));
    settings.strict = true;
    assert!(unpack_with("saxman", b"\x01a\x4e", &settings).is_err());
}
