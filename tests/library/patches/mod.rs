//! Patch files: other programs' samples, our own patches, wrong bases and damage.

mod damage;
mod writing;
mod wrong_base;

use retropack::any::Settings;
use retropack::patches::{self, Format, Summary};

use crate::support::{testdata, testdata_path};

/// A patch that another program wrote, and its two files.
struct Sample {
    name: String,
    old: Vec<u8>,
    new: Vec<u8>,
    patch: Vec<u8>,
}

fn sample(name: &str) -> Sample {
    let stem = name.split('.').next().unwrap();
    Sample {
        name: name.into(),
        old: testdata(&format!("patches/{stem}.old")),
        new: testdata(&format!("patches/{stem}.new")),
        patch: testdata(&format!("patches/{name}")),
    }
}

fn samples() -> Vec<Sample> {
    let paths = testdata_path("patches").read_dir().unwrap();
    let paths = paths.map(|entry| entry.unwrap().path());
    let patches = paths.filter(|path| Format::of_path(path).is_some());
    let samples: Vec<_> = patches
        .map(|path| sample(path.file_name().unwrap().to_str().unwrap()))
        .collect();
    assert!(samples.len() > 40);
    samples
}

fn applied(base: &[u8], patch: &[u8]) -> retropack::Result<(Vec<u8>, Summary)> {
    let mut result = Vec::new();
    let summary = patches::apply_to(&base, patch, &mut result, &Settings::default())?;
    Ok((result, summary))
}

fn refusal(base: &[u8], patch: &[u8]) -> String {
    patches::apply(base, patch)
        .map(drop)
        .unwrap_err()
        .to_string()
}

#[test]
fn every_sample_gives_its_result_and_says_what_was_not_checked() {
    for Sample {
        name,
        old,
        new,
        patch,
    } in samples()
    {
        let (result, summary) = applied(&old, &patch).unwrap();
        assert!(result == new, "{name}");
        assert_eq!(Some(summary.format), Format::of_path(name.as_ref()));
        let is_unchecked = name.ends_with(".ips") || name.contains(".bare.");
        assert_eq!(summary.checks_result, !is_unchecked, "{name}");
        let warnings: Vec<_> = summary.warnings.iter().map(ToString::to_string).collect();
        assert_eq!(warnings.len(), usize::from(is_unchecked), "{name}");
        assert!(
            warnings
                .iter()
                .all(|text| text.starts_with("nothing was checked"))
        );
    }
}

#[test]
fn a_patch_is_described_without_its_base() {
    for Sample {
        name,
        old,
        new,
        patch,
    } in samples()
    {
        let summary = patches::describe(&patch, &Settings::default()).unwrap();
        let stated = (summary.format != Format::Ips).then_some(new.len() as u64);
        assert_eq!(summary.result_bytes, stated, "{name}");
        if matches!(summary.format, Format::Bps | Format::Ups) {
            assert_eq!(summary.base.unwrap().crc, crc32fast::hash(&old));
            assert_eq!(summary.result_crc, Some(crc32fast::hash(&new)));
        }
    }
}

#[test]
fn an_ending_names_a_format_in_any_letter_case() {
    let format = |name: &str| Format::of_path(name.as_ref());
    assert_eq!(format("Hack.BPS"), Some(Format::Bps));
    assert_eq!(format("a.b.VcDiff"), Some(Format::Vcdiff));
    assert_eq!(format("bps"), None);
    assert_eq!(format("hack.bps.gba"), None);
}

#[test]
fn ips_records_come_in_any_order_and_zeros_fill_a_gap() {
    let patch = b"PATCH\0\0\x06\0\x01Z\0\0\0\0\0\0\x03x\0\0\x01\0\x01yEOF";
    assert_eq!(patches::apply(b"abcd", patch).unwrap(), b"xyxd\0\0Z");
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (patch, name) in [
        (&b"%XDZ004%"[..], "xdelta 1"),
        (b"IPS32EEOF", "IPS32"),
        (b"\xd6\xc3\xc4\0\x01\x10\0", "FGK"),
        (b"\xd6\xc3\xc4\0\x02\0", "a code table"),
        (b"\xd6\xc3\xc4\0\0\x02\0\0", "a segment of the result"),
        (b"", "not a BPS, IPS, UPS or xdelta patch"),
    ] {
        assert!(refusal(b"", patch).contains(name), "{name}");
    }
}
