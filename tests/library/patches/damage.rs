//! Patches that are cut, changed, or made to do harm.

use retropack::any::Settings;
use retropack::patches::{self, Format};

use super::{Sample, applied, refusal, sample, samples};
use crate::support::Random;

/// A number of UPS and BPS.
fn number(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 128 {
        bytes.push(value as u8 & 127);
        value = value / 128 - 1;
    }
    [bytes, vec![value as u8 | 128]].concat()
}

/// Mends the CRC at the end of a UPS or a BPS, so that damage reaches what lies behind it.
fn reseal(patch: &mut [u8]) {
    let (covered, crc) = patch.split_at_mut(patch.len() - 4);
    crc.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
}

/// A UPS or a BPS for an empty base, in which `numbers` follow the base's length.
fn framed(magic: &[u8], numbers: &[u64]) -> Vec<u8> {
    let numbers: Vec<_> = numbers.iter().flat_map(|&value| number(value)).collect();
    let mut patch = [magic, &number(0), &numbers, &[0; 12]].concat();
    reseal(&mut patch);
    patch
}

#[test]
fn a_few_bytes_cannot_claim_a_petabyte() {
    const PETABYTE: u64 = 1 << 50;
    // One literal, and a copy that repeats it.
    let bps = framed(b"BPS1", &[PETABYTE, 0, 1, 0, (PETABYTE - 2) << 2 | 3, 0]);
    // Each window is a run of 64 MiB.
    let window = b"\0\x0e\xa0\x80\x80\0\0\x01\x05\0x\0\xa0\x80\x80\0";
    let xdelta = [&b"\xd6\xc3\xc4\0\0"[..], &window.repeat(5000)].concat();
    for patch in [bps, framed(b"UPS1", &[PETABYTE]), xdelta] {
        assert!(refusal(b"", &patch).starts_with("the patch claims a result of"));
        assert!(patches::describe(&patch, &Settings::default()).is_err());
    }
}

#[test]
fn max_output_holds_for_every_format() {
    for Sample {
        name,
        old,
        new,
        patch,
    } in samples().iter().filter(|it| !it.new.is_empty())
    {
        for (limit, fits) in [(new.len() - 1, false), (new.len(), true)] {
            let mut settings = Settings::default();
            settings.max_output = Some(limit as u64);
            let outcome = patches::apply_to(old, patch, &mut Vec::new(), &settings);
            assert_eq!(outcome.is_ok(), fits, "{name}");
        }
    }
}

#[test]
fn each_broken_rule_is_named() {
    let bps = |numbers: &[u64]| framed(b"BPS1", numbers);
    for (patch, fault) in [
        (bps(&[1, 0, 0]), "a copy reads past the end of its file"),
        (bps(&[1, 0, 3, 0]), "a copy reads past the end of its file"),
        (bps(&[1, 0, 2, 3]), "a copy starts before its file does"),
        (bps(&[1, 0, 5, 0, 0]), "a command writes past the end"),
        (
            bps(&[2, 0, 1, 0]),
            "the commands end before the result does",
        ),
        (bps(&[1, 0, 1]), "runs into the checksums"),
        (bps(&[1, 0, 1, 0]), "the result does not have the CRC-32"),
        (bps(&[u64::MAX]), "a number is too large"),
        (b"PATCH\0\0\0\0\0\0\0xEOF".into(), "a run has a count of 0"),
        (b"PATCHEOF\0".into(), "what follows `EOF`"),
    ] {
        let message = refusal(b"", &patch);
        assert!(message.contains(fault), "{message}");
    }
}

#[test]
fn a_patch_that_is_cut_anywhere_fails() {
    let Sample { old, new, .. } = sample("edit.flips.bps");
    let ours = Format::ALL.map(|format| patches::diff(&old, &new, format).unwrap());
    for patch in ours.into_iter().chain([sample("edit.lzma.xdelta").patch]) {
        for length in 0..patch.len() {
            assert!(patches::apply(&old, &patch[..length]).is_err());
        }
    }
}

#[test]
fn an_xdelta_that_is_cut_between_windows_is_noticed() {
    let Sample { old, patch, .. } = sample("shift.none-windows.xdelta");
    let cuts = (0..patch.len()).filter_map(|length| applied(&old, &patch[..length]).ok());
    let warnings: Vec<_> = cuts
        .map(|(_, summary)| summary.warnings[0].to_string())
        .collect();
    assert_eq!(warnings.len(), 2);
    assert!(
        warnings
            .iter()
            .all(|text| text.contains("may be truncated"))
    );

    // Our own header gives the result's length. Here it claims more than the one window holds.
    let mut ours = patches::diff(b"", b"abc", Format::Vcdiff).unwrap();
    let at = ours.iter().position(|&byte| byte == b'>').unwrap();
    ours[at + 1] = b'9';
    assert!(refusal(b"", &ours).contains("a result of 9 bytes, but holds 3"));
}

#[test]
fn changed_bytes_give_an_error_or_the_right_result() {
    let mut random = Random(30);
    for Sample {
        name,
        old,
        new,
        patch,
    } in samples()
    {
        let mut failures = 0;
        for _ in 0..150 {
            let mut patch = patch.clone();
            for _ in 0..=random.below(3) {
                let reach = patch.len().min(16 << random.below(10));
                patch[random.below(reach)] = random.next() as u8;
            }
            if name.ends_with(".bps") || name.ends_with(".ups") {
                reseal(&mut patch);
            }
            let (mut settings, mut result) = (Settings::default(), Vec::new());
            settings.max_output = Some(1 << 20);
            let described = patches::describe(&patch, &settings);
            match patches::apply_to(&old, &patch, &mut result, &settings) {
                Ok(summary) => {
                    assert!(described.is_ok(), "{name}");
                    assert!(result == new || !summary.checks_result, "{name}");
                }
                Err(_) => failures += 1,
            }
        }
        assert!(failures > 0, "{name}");
    }
}
