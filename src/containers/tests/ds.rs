//! DS ROMs.

use super::*;
use crate::containers::Packing;

const ARM9: &str = "_system/arm9.bin";
const OVERLAY: &str = "_system/overlay9/0000.bin";
const BANNER: &str = "_system/banner.bin";
/// Where the ARM9 program has its end word, and the used size.
const END_WORD: usize = 0xba0 + 20;
const USED: usize = 0xcb40;

fn rom() -> Vec<u8> {
    load("containers/nested.nds")
}

fn crc(bytes: &[u8]) -> usize {
    let shift = |crc: usize, _| crc >> 1 ^ if crc & 1 == 1 { 0xa001 } else { 0 };
    bytes.iter().fold(0xffff, |crc, &byte| {
        (0..8).fold(crc ^ usize::from(byte), shift)
    })
}

fn has_crc(bytes: &[u8], at: usize, covered: std::ops::Range<usize>) -> bool {
    le(bytes, at) & 0xffff == crc(&bytes[covered])
}

/// Rebuilds with `more` bytes added to a member, which then unpacks to `plain` bytes.
fn lengthen(old: &[u8], path: &str, more: usize, plain: Option<u64>) -> (Vec<u8>, Mended) {
    let bytes = [stored(old, path), filler(more)].concat();
    let (new, mended) = rebuild_with(old, &[(index_of(old, path), bytes, plain)]);
    assert!(has_crc(&new, 0x15e, 0..0x15e));
    (new, mended)
}

#[test]
fn what_has_no_name_is_under_system() {
    let named = [
        "runs.bin",
        "plain.txt",
        "data/nested.narc",
        "data/named.carc",
    ];
    let system = [
        ARM9,
        "_system/arm7.bin",
        BANNER,
        OVERLAY,
        "_system/overlay9/0001.bin",
    ];
    assert_eq!(paths(&rom()), [&named[..], &system].concat());
    let packing = |index: usize| open(&rom()).members()[index].packing;
    let backward = |plain_start| Packing::Backward { plain_start };
    let expected = [
        Packing::Unknown,
        backward(0x4000),
        backward(0),
        Packing::Plain,
    ];
    assert_eq!([0, 4, 7, 8].map(packing), expected);

    let mut one_overlay = rom();
    set_le(&mut one_overlay, 0x54, 32);
    assert_eq!(paths(&one_overlay)[8], "_system/files/0001.bin");
}

#[test]
fn a_file_stays_while_its_padding_holds_it() {
    let (old, mut expected) = (rom(), rom());
    set(&mut expected, 47104, &filler(512));
    set_le(&mut expected, 0xa400 + 3 * 8 + 4, 47104 + 512);
    assert!(resize(&old, "plain.txt", 512) == expected);
    assert_eq!(resize(&old, "plain.txt", 2)[47106..47115], [0xff; 9]);

    // Bytes that no table claims may be in use.
    let mut old = old;
    old[47104 + 100] = 7;
    assert_eq!(
        start_of(&resize(&old, "plain.txt", 512), "plain.txt"),
        0xcc00
    );
}

#[test]
fn a_longer_file_is_appended_and_the_signature_follows() {
    let mut old = rom();
    set_le(&mut old, 0x1000, USED);
    let (new, mended) = lengthen(&old, "plain.txt", 100_000, None);
    let used = 0xcc00 + 100_012;
    assert_eq!(
        (
            start_of(&new, "plain.txt"),
            le(&new, 0x80),
            le(&new, 0x1000)
        ),
        (0xcc00, used, used)
    );
    assert!(new[USED..0xcc00].iter().all(|&byte| byte == 0xff));
    assert_eq!((&new[used..], new[0x14]), (&old[USED..], 1));
    assert!(warns(&mended, "Download Play"));

    old.resize(128 << 10, 0xff);
    assert_eq!(resize(&old, "plain.txt", 1000).len(), 128 << 10);
    assert_eq!(resize(&old, "plain.txt", 100_000).len(), 256 << 10);
    assert!(
        lengthen(&load("images/small.nds"), "data/plain.txt", 999, None)
            .1
            .warnings
            .is_empty()
    );
}

#[test]
fn data_behind_the_used_part_is_not_overwritten() {
    let old = [rom(), filler(3000)].concat();
    for path in ["plain.txt", "data/named.carc"] {
        assert!(resize(&old, path, 5000)[USED + 136..].starts_with(&filler(3000)));
    }
}

#[test]
fn files_that_share_data_are_parted_by_an_edit() {
    let mut old = rom();
    old.copy_within(0xa410..0xa418, 0xa418);
    assert_eq!(start_of(&resize(&old, "plain.txt", 5), "plain.txt"), 0xcc00);
    resize(&old, "plain.txt", 0);
}

#[test]
fn an_overlays_entry_follows_its_file() {
    let entry = |rom: &[u8]| [8, 28].map(|field| le(rom, le(rom, 0x50) + field));
    let (new, mended) = lengthen(&rom(), OVERLAY, 4, Some(5003));
    assert_eq!(entry(&new), [5003, 0x0100_0000 + 2160]);
    assert!(!warns(&mended, "overlay"));
    let (new, mended) = lengthen(&rom(), OVERLAY, 3000, None);
    assert_eq!(entry(&new), [5156, 0]);
    assert!(warns(
        &mended,
        "overlay 0 of the ARM9 now needs more memory"
    ));
    assert!(warns(
        &lengthen(&rom(), OVERLAY, 0, Some(5000)).1,
        "has shrunk"
    ));

    let mut hashed = rom();
    hashed[0x8e1f] = 3;
    let (new, mended) = lengthen(&hashed, OVERLAY, 4, Some(5003));
    assert!(entry(&new)[1] == 0x0300_0000 + 2160 && warns(&mended, "hash of overlay 0"));
}

#[test]
fn a_longer_arm9_keeps_its_tail_and_displaces_what_follows() {
    let mut old = rom();
    let area_crc = crc(&old[0x4000..0x8000]);
    set(&mut old, 0x6c, &(area_crc as u16).to_le_bytes());
    // The first reaches the overlay table, and the last every table and the signature.
    for more in [400, 3000, 9000, 40_000] {
        let (new, mended) = lengthen(&old, ARM9, more, Some(32704));
        let length = 19644 + more;
        assert_eq!(le(&new, 0x4000 + END_WORD), 0x0200_0000 + length);
        assert_eq!(new[0x4000 + length..][..12], old[0x8cbc..][..12]);
        assert_eq!(new[le(&new, 0x50)..][..64], old[0x8e00..][..64]);
        assert_eq!(new[le(&new, 0x80)..], old[USED..]);
        assert!(has_crc(&new, 0x6c, 0x4000..0x8000) && !warns(&mended, "ARM9"));
    }
    assert!(warns(
        &lengthen(&old, ARM9, 4, Some(32708)).1,
        "32708 bytes of memory"
    ));
    assert_eq!(le(&lengthen(&old, ARM9, 4, None).0, 0x4000 + END_WORD), 0);
}

#[test]
fn the_secure_areas_crc_is_right_for_the_encrypted_form() {
    let encrypted = |rom: &[u8]| crc(&[&filler(0x800), &rom[0x4800..0x8000]].concat());
    let mut old = rom();
    let stated = encrypted(&old) as u16;
    set(&mut old, 0x6c, &stated.to_le_bytes());
    let (new, _) = lengthen(&old, ARM9, 8, Some(32704));
    assert_eq!(le(&new, 0x6c) & 0xffff, encrypted(&new));

    let mut program = stored(&old, ARM9);
    program[0x7ff] ^= 1;
    let (_, mended) = rebuild_with(&old, &[(index_of(&old, ARM9), program, Some(32704))]);
    assert!(warns(&mended, "cannot be mended"));
}

#[test]
fn the_end_word_is_cleared_by_unpacking_and_trusted_only_if_right() {
    let (mut old, mut program) = (rom(), stored(&rom(), ARM9));
    open(&old).after_unpacking(index_of(&old, ARM9), &mut program);
    assert_eq!(le(&program, END_WORD), 0);
    set_le(&mut old, 0x4000 + END_WORD, 0x0200_4100);
    assert_eq!(
        open(&old).members()[index_of(&old, ARM9)].packing,
        Packing::Plain
    );
    let no_parameters = (index_of(&old, ARM9), filler(0x5000), Some(0x6000));
    assert!(try_rebuild(&old, &[no_parameters]).is_err());
}

#[test]
fn a_banner_gets_the_crcs_of_its_version() {
    let old = rom();
    let mut banner = filler(0x23c0);
    set(&mut banner, 0, &[3, 1]);
    let (new, _) = rebuild_with(&old, &[(index_of(&old, BANNER), banner, None)]);
    let covered = [0x20..0x840, 0x20..0x940, 0x20..0xa40, 0x1240..0x23c0];
    for (at, covered) in (2..).step_by(2).zip(covered) {
        assert!(has_crc(&new[le(&new, 0x68)..], at, covered));
    }
    assert!(refusal(&old, BANNER, 100).contains("100 bytes"));
}

#[test]
fn the_dsis_region_is_never_overwritten() {
    let mut old = rom();
    old.resize(0xe000, 0xff);
    old.extend(filler(0x1000));
    old[0x12] = 2;
    assert!(!warns(&lengthen(&old, "plain.txt", 9000, None).1, "DSi"));
    set_le(&mut old, 0x1c0, 0xe000);
    assert!(!warns(&lengthen(&old, "plain.txt", 1000, None).1, "DSi"));
    set_le(&mut old, 0x1f0, 0xe800);
    let (new, mended) = lengthen(&old, "plain.txt", 1000, None);
    assert!(warns(&mended, "signed hashes") && new[0xe000..] == old[0xe000..]);
    for path in ["plain.txt", "data/named.carc"] {
        assert!(refusal(&old, path, 9000).contains("DSi"));
    }

    let mut late = rom();
    late[0x1bf] = 0x40;
    let late = resize(&late, "plain.txt", 11);
    assert!(warns(
        &lengthen(&late, OVERLAY, 4, Some(5003)).1,
        "signed for the DSi"
    ));
    assert!(!warns(&lengthen(&late, "plain.txt", 4, None).1, "DSi"));
}

#[test]
fn a_cut_rom_gives_what_is_left_and_cannot_grow() {
    let old = &rom()[..48_000];
    assert!(open(old).warnings()[0].to_string().contains("may be cut"));
    assert_eq!(paths(old)[..3], ["runs.bin", "plain.txt", ARM9]);
    resize(old, "plain.txt", 11);
    assert!(refusal(old, "plain.txt", 12).contains("cut"));
}
