//! Raw CD images, and the 3DO's file system.

use super::*;

pub const SECTOR: usize = 2352;
/// The two copies of `Data/Text` in `opera.iso`.
const COPIES: [usize; 2] = [12288, 22528];

/// `data` in Mode 1 sectors, whose codes are all `55`.
pub fn raw(data: &[u8]) -> Vec<u8> {
    let sector = |data: &[u8]| {
        let mut sector = [&testdata("images/mode1.bin")[..16], data].concat();
        sector.resize(16 + 2048, 0);
        sector.resize(SECTOR, 0x55);
        sector
    };
    data.chunks(2048).flat_map(sector).collect()
}

pub fn old_text() -> Vec<u8> {
    testdata("inputs/text-odd-length.bin")
}

#[test]
fn a_patch_gives_the_changed_sectors_the_codes_that_edcre_does() {
    for (name, header) in [("mode1", 16), ("mode2", 24)] {
        let mut expected = testdata(&format!("images/{name}.bin"));
        // Some games check for a wrong code, so one in a sector that stays the same is kept.
        expected[SECTOR - 1] ^= 1;
        expected[4 * SECTOR - 1] ^= 1;
        // Other data, as literals of which one in each sector differs, and no codes at all.
        let (mut disc, offset) = (expected.clone(), SECTOR + header + 1024);
        let stream = testdata("lz10/text-odd-length.lz10");
        let is_literal = |&at: &usize| {
            let mut changed = stream.clone();
            changed[at] ^= 0x80;
            let plain = retropack::lz10::decompress(&changed);
            plain.is_ok_and(|plain| plain.iter().zip(old_text()).all(|(a, b)| a & 0x7f == b))
        };
        disc[offset + (4..).find(is_literal).unwrap()] ^= 0x80;
        disc[2 * SECTOR + header + (1024..).find(is_literal).unwrap() - 1024] ^= 0x80;
        for sector in [1, 2] {
            disc[sector * SECTOR + header + 2048..(sector + 1) * SECTOR].fill(0xee);
        }

        let sandbox = Sandbox::with(&[("disc", &disc), ("text", &old_text())]);
        assert_eq!(column(&sandbox, "scan disc", "offset"), json!([offset]));
        let run = sandbox.run(&format!("patch --offset {offset} disc text out"));
        run.ok().says("error codes").never_says("warning");
        assert!(sandbox.read("out") == expected, "{name}");
    }
}

#[test]
fn every_format_is_read_and_patched_across_sectors() {
    for format in FORMATS {
        let disc = raw(&[vec![0; 2040], compress(format, &text(9000))].concat());
        let sandbox = Sandbox::with(&[("disc", &disc), ("new", &edited(&text(9000)))]);
        assert_eq!(
            column(&sandbox, "scan disc", "offset"),
            json!([2056]),
            "{format}"
        );
        assert!(data_at(&sandbox, "disc", 2056) == text(9000), "{format}");
        sandbox.run("patch --offset 2056 disc new out").ok();
        assert!(
            data_at(&sandbox, "out", 2056) == edited(&text(9000)),
            "{format}"
        );
    }
}

#[test]
fn a_stream_that_ends_just_past_a_sectors_data_is_read_right() {
    let stream = compress("lzss3do --fill 2052", &text(3000));
    let sandbox = Sandbox::with(&[("disc", &raw(&stream))]);
    assert!(data_at(&sandbox, "disc", 16) == text(3000));
    let fields = column(&sandbox, "info --offset 16 disc", "fields");
    assert_eq!(fields[0]["end_offset"], SECTOR + 16 + 4);
    for offset in [0, 15, 2064] {
        let line = format!("decompress --offset {offset} disc out");
        sandbox.run(&line).fails(1, "header or codes");
    }
}

#[test]
fn no_stream_runs_into_sound() {
    let stream = compress("lz10", &text(6000));
    let disc = [raw(&stream), noise(1, SECTOR), raw(b"more")].concat();
    let sandbox = Sandbox::with(&[("disc", &disc), ("new", &text(12_000))]);
    let line = "patch --offset 16 --room 8000 disc new out";
    sandbox.run(line).fails(1, "past the end of the data");
    // Zeros in place of the missing sector would be sound tokens.
    sandbox.write(
        "disc",
        &[raw(&stream[..2048]), vec![0; 9 * SECTOR]].concat(),
    );
    sandbox
        .run("decompress -f lz10 --offset 16 disc out")
        .fails(1, "truncated");
    assert_eq!(column(&sandbox, "scan disc", "offset"), json!([]));
    assert_eq!(sandbox.files(), ["disc", "new"]);
}

#[test]
fn a_3do_discs_files_are_named_and_every_copy_is_patched() {
    let iso = testdata("images/opera.iso");
    let in_raw = COPIES.map(|offset| offset / 2048 * SECTOR + 16);
    for (disc, offsets) in [(raw(&iso), in_raw), (iso, COPIES)] {
        let sandbox = Sandbox::with(&[("disc", &disc), ("new", &edited(&old_text()))]);
        assert_eq!(column(&sandbox, "scan disc", "offset"), json!(offsets));
        assert_eq!(
            column(&sandbox, "scan disc", "file"),
            json!(["Data/Text", "Data/Text"])
        );
        assert_eq!(column(&sandbox, "scan disc", "image")[0], "3do");
        assert!(
            sandbox
                .run("scan disc")
                .ok()
                .text()
                .contains("in Data/Text")
        );
        for (named, other) in [(offsets[0], offsets[1]), (offsets[1], offsets[0])] {
            let line = format!("patch --offset {named} disc new out");
            sandbox.run(&format!("{line} -q")).ok().says("signed again");
            assert_eq!(column(&sandbox, &line, "copies"), json!([[other]]));
            for offset in offsets {
                assert!(data_at(&sandbox, "out", offset) == padded(&edited(&old_text())));
            }
        }
    }
}

#[test]
fn a_copy_that_is_none_is_not_overwritten_unasked() {
    let mut iso = testdata("images/opera.iso");
    iso[COPIES[1] + 100] ^= 1;
    let sandbox = Sandbox::with(&[("disc", &iso), ("new", &edited(&old_text()))]);
    let line = "patch --offset 12288 disc new out";
    sandbox
        .run(line)
        .fails(1, "at offset 0x5800 it is not the same");
    sandbox
        .run(&format!("{line} --force"))
        .ok()
        .says("not the same");
    assert!(data_at(&sandbox, "out", COPIES[1]) == padded(&edited(&old_text())));
}

#[test]
fn a_damaged_file_table_and_a_catapult_are_warned_of() {
    let iso = testdata("images/opera.iso");
    let line = "patch -q --offset 12288 disc new out";
    // The first block of `Many` is made the root's, and `ReadMe` is renamed.
    for (at, bytes, warning) in [
        (0x1133, &[2][..], "leads back"),
        (0x1154, b"Catapult", "Catapult"),
    ] {
        let mut disc = iso.clone();
        put(&mut disc, at, bytes);
        let sandbox = Sandbox::with(&[("disc", &disc), ("new", &edited(&old_text()))]);
        sandbox.run(line).ok().says(warning);
        assert_eq!(column(&sandbox, "scan disc", "file")[1], "Data/Text");
    }
}

#[test]
fn a_file_grows_in_every_copy() {
    let new = [old_text(), noise(1, 400)].concat();
    let sandbox = Sandbox::with(&[("disc", &testdata("images/opera.iso")), ("new", &new)]);
    let run = sandbox.run("patch -q --offset 12288 disc new out");
    run.ok().says("the game must pass the new length");
    let size = compress("lzss3do --best", &new).len();
    assert_eq!(
        column(&sandbox, "scan out", "input_bytes"),
        json!([size, size])
    );
    for offset in COPIES {
        assert!(data_at(&sandbox, "out", offset) == padded(&new));
    }
}
