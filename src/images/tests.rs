//! Recognising each kind of image, and writing edits to it.

use std::fs;

use super::{CueSheet, Edits, Image, Mended};
use crate::base::{Head, Input, Result, testdata};

const SECTOR: usize = 2352;
const TRACK: &str = "TRACK 01 MODE1/2352\nINDEX 01 00:00:00\n";
const DISCS: [(&[u8], usize); 2] = [
    (testdata!("images/mode1.bin"), 16),
    (testdata!("images/mode2.bin"), 24),
];

fn open(file: &[u8]) -> Image<'_> {
    Image::open(Input::slice(file)).unwrap()
}

fn open_listed<'f>(file: &'f [u8], tracks: &str) -> Result<Image<'f>> {
    let sheet = CueSheet::parse(format!("FILE a.bin BINARY\n{tracks}").as_bytes())?;
    Image::open_listed(Input::slice(file), sheet.data_file()?)
}

/// The file of `image`, with `bytes` put at `place` in its data.
fn edit(image: Image, place: usize, bytes: &[u8]) -> Result<(Vec<u8>, Mended)> {
    let (mut edits, mut file) = (Edits::new(image.length()), Vec::new());
    edits.put(place as u64, bytes);
    let mended = image.mend(&mut edits)?;
    image.write(&edits, &mut file)?;
    Ok((file, mended))
}

fn swapped(rom: &[u8], unit: usize) -> Vec<u8> {
    let groups = rom.chunks(unit);
    groups
        .flat_map(|group| group.iter().rev().copied())
        .collect()
}

fn smd(rom: &[u8]) -> Vec<u8> {
    let mut file = vec![0; 512];
    (file[0], file[8], file[9]) = ((rom.len() >> 14) as u8, 0xaa, 0xbb);
    for block in rom.chunks(16 << 10) {
        file.extend(block.iter().skip(1).step_by(2));
        file.extend(block.iter().step_by(2));
    }
    file
}

/// A ROM of `length` bytes, with a header that has this `sum`.
fn megadrive(length: usize, name: &[u8], sum: u16) -> Vec<u8> {
    let mut rom = vec![0; length];
    rom[0x100..][..name.len()].copy_from_slice(name);
    rom[0x18e..0x190].copy_from_slice(&sum.to_be_bytes());
    rom[0x1a4..0x1a8].copy_from_slice(&(length as u32 - 1).to_be_bytes());
    rom
}

#[test]
fn a_mega_drive_rom_is_mended_and_grows_in_each_form() {
    type Store = fn(&[u8]) -> Vec<u8>;
    let forms: [(Store, usize); 3] = [
        (<[u8]>::to_vec, 0x8004),
        (|rom| swapped(rom, 2), 0x8004),
        (smd, 0xc000),
    ];
    for (store, grown) in forms {
        for name in [&b"SEGA"[..], b" SEGA"] {
            let old = store(&megadrive(0x8000, name, 0));
            assert_eq!(open(&old).kind(), Some("megadrive"));
            let mut expected = megadrive(0x8000, name, 0x0001 + 0x0203);
            expected[0x3fff..0x4002].copy_from_slice(&[1, 2, 3]);
            assert!(edit(open(&old), 0x3fff, &[1, 2, 3]).unwrap().0 == store(&expected));

            // Each word of padding takes one from the sum.
            let sum = 0x0102u16 + 0x03ff;
            let mut expected =
                megadrive(grown, name, sum.wrapping_sub((grown as u16 - 0x8004) / 2));
            expected[0x8000..].fill(0xff);
            expected[0x8000..0x8003].copy_from_slice(&[1, 2, 3]);
            assert!(edit(open(&old), 0x8000, &[1, 2, 3]).unwrap().0 == store(&expected));
            assert!(edit(open(&old), 4 << 20, &[1]).is_err());
        }
    }
}

#[test]
fn a_mega_drives_checksum_ends_at_the_headers_address_and_a_mega_cd_has_none() {
    let mut rom = [megadrive(0x400, b"SEGA", 0), vec![0; 0x400]].concat();
    assert!(edit(open(&rom), 0x400, &[1]).unwrap().1.parts.is_empty());
    rom[..14].copy_from_slice(b"SEGADISCSYSTEM");
    assert_eq!(open(&rom).kind(), None);
}

#[test]
fn a_nintendo_64_rom_may_have_other_bus_timings() {
    // These last four bytes give the boot code the CRC-32 of the 6102's.
    let mut rom = vec![0; 0x10_1000];
    rom[0xffc..0x1000].copy_from_slice(b"\x89\x26\x79\xfb");
    let mut checksums = Vec::new();
    for (start, unit) in [
        (b"\x80\x37\x12\x40", 1),
        (b"\x80\x27\x07\x40", 2),
        (b"\x80\x11\x22\x33", 4),
    ] {
        rom[..4].copy_from_slice(start);
        let (new, _) = edit(open(&swapped(&rom, unit)), 0x2000, b"new").unwrap();
        checksums.push(swapped(&new[0x10..0x18], unit));
    }
    assert!(
        checksums
            .iter()
            .all(|sum| *sum == checksums[0] && *sum != [0; 8])
    );
}

#[test]
fn unknown_boot_code_is_warned_of_anywhere_but_libdragons_is_not() {
    let mut rom = vec![0; 0x20_1000];
    rom[..4].copy_from_slice(b"\x80\x37\x12\x40");
    let warnings = |rom: &[u8], place| edit(open(rom), place, b"new").unwrap().1.warnings;
    assert!(warnings(&rom, 0x20_0000)[0].is_serious());
    rom[0x2f0..0x300].copy_from_slice(b" Libdragon IPL3 ");
    assert_eq!(warnings(&rom, 0x2000), []);
    assert_eq!(warnings(&rom, 0x800).len(), 1);
}

#[test]
fn a_ds_rom_that_has_a_gba_header_too_is_a_ds_rom() {
    // The header's CRC is stale now, as in many hacks.
    let mut rom = testdata!("images/small.nds").to_vec();
    (rom[3], rom[0xb2]) = (0xea, 0x96);
    assert_eq!(
        (open(&rom).kind(), open(&rom).console()),
        (Some("ds"), None)
    );
}

#[test]
fn new_sectors_are_those_that_edcre_makes() {
    for (disc, start) in DISCS {
        let data = |sector: usize| &disc[sector * SECTOR + start..][..2048];
        let (new, _) = edit(
            open(&disc[..2 * SECTOR]),
            4096,
            &[data(2), data(3)].concat(),
        )
        .unwrap();
        assert!(new == disc);
    }
}

#[test]
fn a_new_sectors_address_carries() {
    let mut disc = DISCS[0].0.to_vec();
    for (last, next) in [
        ([0, 2, 0x09], [0, 2, 0x10]),
        ([0x19, 0x59, 0x74], [0x20, 0, 0]),
    ] {
        disc[3 * SECTOR + 12..][..3].copy_from_slice(&last);
        let (new, _) = edit(open(&disc), 4 * 2048, b"new").unwrap();
        assert_eq!(
            (&new[4 * SECTOR + 12..][..3], new.len()),
            (&next[..], 5 * SECTOR)
        );
    }
}

#[test]
fn a_disc_does_not_grow_into_other_tracks() {
    let disc = DISCS[0].0;
    let refusal = |image: Image| {
        let end = image.length() as usize;
        edit(image, end, b"new").unwrap_err().to_string()
    };
    assert!(refusal(open(&[disc, &[7; SECTOR]].concat())).contains("other tracks"));
    assert!(refusal(open(&disc[..3 * SECTOR + 99])).contains("middle of a sector"));
    let sound = "TRACK 02 AUDIO\nINDEX 01 00:00:03\n";
    for tracks in [
        format!("{TRACK}{sound}"),
        format!("{TRACK}FILE b.wav WAVE\n{sound}"),
        format!("{TRACK}{sound}").replace("2352", "2048"),
    ] {
        assert!(refusal(open_listed(disc, &tracks).unwrap()).contains("other tracks"));
    }
    assert!(edit(open_listed(disc, TRACK).unwrap(), 4 * 2048, b"new").is_ok());
}

#[test]
fn an_edit_may_not_reach_form_2() {
    let mut disc = DISCS[1].0.to_vec();
    disc[2 * SECTOR + 18] |= 0x20;
    assert!(edit(open(&disc), 4094, b"ab").is_ok());
    assert!(
        edit(open(&disc), 4094, b"abc")
            .unwrap_err()
            .to_string()
            .contains("sound")
    );
}

#[test]
fn a_disc_may_start_with_blank_sectors() {
    let disc = DISCS[0].0;
    let (edited, _) = edit(open(disc), 3000, b"new").unwrap();
    for count in [1, 16, 150, 300] {
        let blank = vec![0; count * SECTOR];
        let file = [&blank, disc].concat();
        for image in [open(&file), open_listed(&file, TRACK).unwrap()] {
            let (new, _) = edit(image, count * 2048 + 3000, b"new").unwrap();
            assert!(new == [&blank[..], &edited].concat(), "{count}");
        }
        assert!(!Image::is_plain(Head::of(&file)));
    }
}

#[test]
fn a_sheet_finds_its_file_in_another_encoding() {
    for (written, name) in [
        (&b"\"Hell\x92s.bin\""[..], "Hell’s.bin"),
        (b"\x93Pok\xe9.bin\x94", "Poke\u{301}.bin"),
        ("POKÉ.BIN".as_bytes(), "Poke\u{301}.bin"),
        ("Poke\u{301}.bin".as_bytes(), "Poké.bin"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), "found").unwrap();
        let sheet = CueSheet::parse(&[b"FILE ", written, b" BINARY\n", TRACK.as_bytes()].concat());
        let path = sheet.unwrap().files()[0].locate(&folder.path().join("a.cue"));
        assert_eq!(fs::read(path.unwrap()).unwrap(), b"found", "{name}");
    }
}

#[test]
fn a_renamed_sheet_has_one_encoding() {
    let sheet = |title: &[u8], name: &str| {
        [
            b"TITLE ",
            title,
            b"\nFILE \"",
            name.as_bytes(),
            b"\" BINARY\n",
            TRACK.as_bytes(),
        ]
        .concat()
    };
    let old = CueSheet::parse(&sheet(b"Hell\x92s", "a.bin")).unwrap();
    for (name, title) in [
        ("b.bin", &b"Hell\x92s"[..]),
        ("Poké.bin", "Hell’s".as_bytes()),
    ] {
        assert_eq!(old.renamed(|_| Some(name.into())), sheet(title, name));
    }
}
