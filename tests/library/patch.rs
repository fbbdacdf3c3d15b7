//! Patching through the library. `tests/cli/patch` covers what a patch holds.
#![allow(deprecated, reason = "the superseded calls must keep working")]

use retropack::{CueSheet, Error, Image, Input, PatchOptions, Patcher, ScanOptions, Scanner};

use crate::embedded::{console_formats, scan};
use crate::support::*;

#[test]
fn one_input_serves_for_patch_after_patch() {
    let stream = testdata("yaz0/text.yaz0");
    let second = stream.len().next_multiple_of(4);
    let mut rom = stream.clone();
    rom.resize(second, 0);
    rom.extend(&stream);
    let (mut image, mut data) = (Input::stream(&rom[..]), Input::stream(&b"abracadabra"[..]));
    for offset in [second, 0, second] {
        let mut options = PatchOptions::default();
        options.offset = offset as u64;
        let old = retropack::stream_to_patch(&mut image, &options).unwrap();
        let patch = retropack::patch(&mut image, old, &mut data, &options).unwrap();
        assert!(patch.bytes.starts_with(&testdata("yaz0/abracadabra.yaz0")));
        assert_eq!(patch.old.offset, offset as u64);
    }
}

#[test]
fn the_room_of_a_scanned_stream_ends_with_the_image() {
    let rom = testdata("yaz0/text.yaz0");
    let old = scan(&rom, |_| {}).remove(0);
    let mut options = PatchOptions::default();
    options.room = Some(rom.len() as u64 + 1);
    let (mut image, mut data) = (Input::slice(&rom), Input::slice(b"new"));
    let error = retropack::patch(&mut image, old, &mut data, &options).unwrap_err();
    assert!(matches!(error, Error::OutOfRange { max, .. } if max == rom.len() as u64));
}

#[test]
fn bytes_alone_are_not_given_for_an_image_that_needs_more() {
    let (disc, iso) = (testdata("images/mode1.bin"), testdata("images/opera.iso"));
    let new = testdata("inputs/text-odd-length.bin")[40..].to_vec();
    let patch = |image: &[u8]| {
        let (old, options) = (scan(image, |_| {}).remove(0), PatchOptions::default());
        retropack::patch(
            &mut Input::slice(image),
            old,
            &mut Input::slice(&new),
            &options,
        )
    };
    assert!(
        patch(&disc)
            .unwrap_err()
            .to_string()
            .contains("raw CD image")
    );
    let warnings = patch(&iso).unwrap().warnings;
    assert!(
        warnings
            .iter()
            .any(|w| w.to_string().contains("must change too"))
    );
}

#[test]
fn no_real_stream_is_thought_to_hold_another() {
    let lines =
        |count| (0..count).flat_map(|n| format!("Raum {n}: die Tuer ist zu.\n").into_bytes());
    let mut plains: Vec<Vec<u8>> = (10..70).step_by(3).map(|n| lines(n).collect()).collect();
    plains.extend((0..20).map(|seed| mixed(seed, 400 << (seed % 6))));
    plains.extend((0..8).map(|seed| [noise(seed, 5000), mixed(seed, 300)].concat()));
    for (codec, settings) in console_formats() {
        for plain in &plains {
            let image = [
                codec.compress_slice(plain, &settings).unwrap(),
                vec![0; 999],
            ]
            .concat();
            let mut patcher = Patcher::new(Image::open(Input::slice(&image)).unwrap()).unwrap();
            let mut options = PatchOptions::default();
            (options.format, options.pad_if_short) = (Some(codec), true);
            let old = patcher.stream(&options).unwrap();
            let patched = patcher.replace(old, &mut Input::slice(b"new!"), &options);
            assert!(patched.is_ok(), "{codec:?}, {}: {patched:?}", plain.len());
        }
    }
}

/// Scans `image` and patches its first stream. Whatever its tables say, a patch that is accepted
/// must be there to read.
fn exercise(image: &[u8]) {
    let mut scanner = Scanner::new(Input::slice(image), ScanOptions::default()).unwrap();
    let mut patcher = Patcher::new(Image::open(Input::slice(image)).unwrap()).unwrap();
    let (mut new, mut patched, mut back) = (Vec::new(), Vec::new(), Vec::new());
    let Some(old) = scanner.next_stream().unwrap() else {
        patcher.write(&mut patched).unwrap();
        return assert!(patched == image);
    };
    scanner.image().extract(&old, &mut new).unwrap();
    new.iter_mut().take(60).for_each(|byte| *byte = b' ');
    let options = PatchOptions::default();
    let replaced = patcher.replace(old.clone(), &mut Input::slice(&new), &options);
    match (replaced, patcher.write(&mut patched)) {
        (Err(_), written) => assert!(written.is_ok() && patched == image),
        // A file that has grown, or shares its blocks, cannot be given new ones on a damaged disc.
        (Ok(_), Err(error)) => {
            assert!(error.to_string().contains("table is damaged"), "{error}");
            assert!(patched.is_empty());
        }
        (Ok(_), Ok(_)) if patched.len() > image.len() => {
            let holds_it = |stream: &retropack::Embedded| {
                back.clear();
                stream
                    .extract(&mut Input::slice(&patched), &mut back)
                    .is_ok()
                    && back == new
            };
            assert!(scan(&patched, |_| {}).iter().any(holds_it));
        }
        (Ok(_), Ok(_)) => {
            old.extract(&mut Input::slice(&patched), &mut back).unwrap();
            assert!(back == new && patched.len() == image.len());
        }
    }
}

#[test]
fn damaged_tables_and_headers_do_no_harm() {
    let mut random = Random(1);
    // The label and the directories; and the header of each sector.
    let tables = [0x60..0x68, 0x1000..0x1210, 0x1800..0x1860, 0x2000..0x2020];
    let headers = [0, 1, 2, 3].map(|n| 2352 * n..2352 * n + 24);
    for (name, ranges) in [("opera.iso", tables), ("mode2.bin", headers)] {
        let sound = testdata(&format!("images/{name}"));
        for round in 0..400 {
            let mut image = sound.clone();
            for _ in 0..1 + round % 8 {
                let range = &ranges[random.below(4)];
                let values = [0, 1, 2, 6, 0x20, 0xff, random.next() as u8];
                image[range.start + random.below(range.len())] = values[random.below(7)];
            }
            if round % 4 == 0 {
                image.truncate(random.below(sound.len()));
            }
            exercise(&image);
        }
    }
}

#[test]
fn an_endless_file_table_is_cut_off() {
    // Each block is a directory of one entry, with a long name, that leads to the next block.
    let mut disc = testdata("images/opera.iso")[..0x1000].to_vec();
    for block in 2..3000_u32 {
        let header = [
            u32::MAX,
            u32::MAX,
            0,
            92,
            20,
            0x8000_0007,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
        ];
        disc.extend(header.map(u32::to_be_bytes).as_flattened());
        disc.extend([b'x'; 32]);
        disc.extend([0, block + 1].map(u32::to_be_bytes).as_flattened());
        disc.resize(2048 * (block as usize + 1), 0);
    }
    let mut scanner = Scanner::new(Input::slice(&disc), ScanOptions::default()).unwrap();
    let warning = scanner.image().warnings()[0].to_string();
    assert!(
        warning.contains("larger than that of any disc"),
        "{warning}"
    );
}

#[test]
fn a_damaged_cue_sheet_is_refused_or_keeps_its_meaning_when_renamed() {
    let sheet = testdata("images/mode1.cue").repeat(2);
    let (mut random, mut accepted) = (Random(2), 0);
    for round in 0..5000 {
        let mut text = sheet.clone();
        for _ in 0..1 + round % 4 {
            let values = b"\0\r\n \"':9\xff\xe2";
            text[random.below(sheet.len())] = values[random.below(values.len())];
        }
        text.truncate(sheet.len() - random.below(80));
        if let Ok(parsed) = CueSheet::parse(&text) {
            let renamed = CueSheet::parse(&parsed.renamed(|_| Some("new.bin".into())));
            assert_eq!(renamed.unwrap().files().len(), parsed.files().len());
            accepted += 1;
        }
    }
    assert!(accepted > 500, "{accepted}");
}
