//! Each way in which a user's file differs from a patch's base.

use retropack::patches::{self, Difference, Format, WrongBase};

use super::{applied, refusal, sample};
use crate::support::noise;

fn difference(file: &[u8], patch: &[u8]) -> Difference {
    let error = patches::apply(file, patch).map(drop).unwrap_err();
    error
        .own::<WrongBase>()
        .unwrap_or_else(|| panic!("{error}"))
        .difference
}

/// A patch for `old` in each format that has checks. The last is an xdelta without our
/// application header, as any other program's is.
fn patches_for(old: &[u8]) -> (Vec<u8>, [Vec<u8>; 4]) {
    let new = [b"longer", old].concat();
    let [bps, ups, xdelta] =
        [Format::Bps, Format::Ups, Format::Vcdiff].map(|it| patches::diff(old, &new, it).unwrap());
    let plain = [&xdelta[..4], &[0], &xdelta[6 + usize::from(xdelta[5])..]].concat();
    (new, [bps, ups, xdelta, plain])
}

fn swapped(rom: &[u8], unit: usize) -> Vec<u8> {
    rom.chunks(unit)
        .flat_map(|chunk| chunk.iter().rev())
        .copied()
        .collect()
}

#[test]
fn each_common_difference_is_named() {
    let rom = [&b"\x80\x37\x12\x40"[..], &noise(1, 8160), &[0xff; 28]].concat();
    let (new, all) = patches_for(&rom);
    let trimmed = Difference::Trimmed {
        byte: 0xff,
        length: 8192,
    };
    let mut revision = rom.clone();
    revision[4000] ^= 1;
    for patch in &all {
        assert!(patches::apply(&rom, patch).unwrap() == new);
        for (file, expected) in [
            (new.clone(), Difference::AlreadyPatched),
            (
                [&noise(2, 512)[..], &rom].concat(),
                Difference::ExtraHeader(512),
            ),
            (
                [&b"NES\x1a"[..], &[0; 12], &rom].concat(),
                Difference::ExtraHeader(16),
            ),
            (swapped(&rom, 2), Difference::ByteOrder("z64")),
            (swapped(&rom, 4), Difference::ByteOrder("z64")),
            (rom[..8165].to_vec(), trimmed),
            (revision.clone(), Difference::Other),
            (Vec::new(), Difference::Other),
        ] {
            assert_eq!(difference(&file, patch), expected);
        }
    }
    let overdump = [&rom[..], &[0; 100]].concat();
    assert_eq!(difference(&overdump, &all[0]), Difference::Padded(8192));
    for patch in patches_for(&swapped(&rom, 2)).1 {
        assert_eq!(
            difference(&swapped(&rom, 4), &patch),
            Difference::ByteOrder("v64")
        );
    }
    for patch in patches_for(&[&[0; 512][..], &rom].concat()).1 {
        assert_eq!(difference(&rom, &patch), Difference::MissingHeader);
    }
}

#[test]
fn a_tiny_file_is_not_padded_out_to_see_if_it_fits() {
    let patch = patches::diff(&[0; 4000], b"", Format::Bps).unwrap();
    let (byte, length) = (0, 4000);
    assert_eq!(
        difference(&[0; 1000], &patch),
        Difference::Trimmed { byte, length }
    );
    assert_eq!(difference(&[0; 999], &patch), Difference::Other);
}

#[test]
fn another_revision_is_shown_with_both_lengths_and_crcs() {
    let sample = sample("edit.flips.bps");
    let crc = crc32fast::hash(&sample.old);
    let message = refusal(b"123456789", &sample.patch);
    assert!(
        message.contains("9 bytes with CRC-32 CBF43926"),
        "{message}"
    );
    assert!(message.contains(&format!("3000 bytes with CRC-32 {crc:08X}")));
}

#[test]
fn other_programs_patches_are_not_applied_twice() {
    for name in [
        "edit.rompatcher.ups",
        "edit.flips.bps",
        "shift.lzma-windows.xdelta",
    ] {
        let sample = sample(name);
        assert_eq!(
            difference(&sample.new, &sample.patch),
            Difference::AlreadyPatched
        );
    }
    // Applying an IPS again does no harm.
    let sample = sample("edit.flips.ips");
    let (result, summary) = applied(&sample.new, &sample.patch).unwrap();
    assert!(result == sample.new);
    assert!(summary.warnings[0].to_string().contains("already patched"));
}
