//! Cue sheets.

use super::disc::{SECTOR, old_text, raw};
use super::*;

/// Where the stream is in `mode1.bin`.
const STREAM: usize = SECTOR + 16 + 1024;
const TRACK: &str = "TRACK 01 MODE1/2352\nINDEX 01 00:00:00\n";

fn with_sheet(name: &str, sheet: &[u8]) -> Sandbox {
    let (disc, new) = (testdata("images/mode1.bin"), edited(&old_text()));
    Sandbox::with(&[("cd/game.cue", sheet), (name, &disc), ("new", &new)])
}

#[test]
fn a_sheet_reads_the_same_however_it_was_saved() {
    let usual = format!("FILE \"My Gäme.bin\" BINARY\n{TRACK}");
    let wide = |order: fn(u16) -> [u8; 2]| {
        let text = format!("\u{feff}{usual}");
        text.encode_utf16().flat_map(order).collect()
    };
    let mut sheets: Vec<Vec<u8>> = vec![
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        usual.chars().map(|c| c as u8).collect(),
    ];
    sheets.extend(
        [
            format!("\u{feff}{usual}\u{1a}"),
            format!("REM FILE \"other.bin\"\n\n\t{}", usual.trim_end()),
            usual.replace('\n', "\r\n"),
            usual.replace('\n', "\r"),
            usual.to_lowercase(),
            usual.to_uppercase(),
            usual.replace('"', ""),
            usual.replace('"', "'"),
            usual.replace("\"M", "“M").replace("n\"", "n”"),
            usual.replace("\"M", "\"D:\\RIPS\\M"),
            usual.replace("\"M", "\".\\M"),
        ]
        .map(String::into_bytes),
    );
    for sheet in sheets {
        let sandbox = with_sheet("cd/My Gäme.bin", &sheet);
        assert_eq!(
            column(&sandbox, "scan cd/game.cue", "offset"),
            json!([STREAM])
        );
        sandbox
            .run(&format!("patch --offset {STREAM} cd/game.cue new out.cue"))
            .ok();
        assert!(data_at(&sandbox, "out.cue", STREAM) == edited(&old_text()));
    }
}

#[test]
fn sound_is_left_alone_whatever_it_looks_like_and_the_other_files_go_along() {
    let sheet = format!(
        "FILE \"game.bin\" BINARY\n{TRACK}TRACK 02 AUDIO\nINDEX 00 00:00:04\nINDEX 01 00:00:06\n\
         FILE \"song.wav\" WAVE\nTRACK 03 AUDIO\nINDEX 01 00:00:00\n"
    );
    let sandbox = with_sheet("cd/song.wav", sheet.as_bytes());
    let sound = raw(&testdata("yaz0/text.yaz0"));
    let disc = [&testdata("images/mode1.bin")[..], &sound].concat();
    sandbox.write("cd/game.bin", &disc);
    assert_eq!(
        column(&sandbox, "scan cd/game.cue", "offset"),
        json!([STREAM])
    );
    let patch = |out| sandbox.run(&format!("patch --offset {STREAM} cd/game.cue new {out}"));

    patch("cd/game.cue").fails(1, "--in-place");
    patch("cd/song.wav").fails(1, "the same file");
    sandbox.write("cd/notes.bin", b"mine");
    patch("cd/notes.cue").fails(1, "notes.bin: already exists");
    for out in ["cd/en.cue", "en.cue"] {
        patch(out).ok();
        assert_eq!(
            sandbox.read(out),
            sheet.replace("game.bin", "en.bin").as_bytes()
        );
    }
    assert!(sandbox.read("en.bin").ends_with(&sound));
    assert!(sandbox.read("song.wav") == sandbox.read("cd/song.wav"));
    sandbox.write("new", &edited(&old_text())[100..]);
    patch("en.cue").ok();
    patch("--in-place").ok();
    assert!(sandbox.read("cd/game.bin") == sandbox.read("en.bin"));
    assert_eq!(sandbox.read("cd/game.cue"), sheet.as_bytes());
}

#[test]
fn a_sheet_cannot_lead_a_write_out_of_its_folder() {
    let line = format!("patch --offset {STREAM} cd/game.cue new --in-place");
    let sandbox = with_sheet("victim.bin", b"");
    let full = sandbox.path("victim.bin").display().to_string();
    let mut names = vec![
        "../victim.bin",
        "..\\victim.bin",
        "./../cd/../victim.bin",
        &full,
    ];
    if cfg!(unix) {
        names.extend(["link.bin", "up/victim.bin"]);
    }
    #[cfg(unix)]
    for (target, name) in [("../victim.bin", "cd/link.bin"), ("..", "cd/up")] {
        sandbox.symlink(target, name);
    }
    for name in names {
        sandbox.write(
            "cd/game.cue",
            format!("FILE \"{name}\" BINARY\n{TRACK}").as_bytes(),
        );
        sandbox.run(&line).fails(1, "outside its folder");
    }
    assert!(sandbox.read("victim.bin") == testdata("images/mode1.bin"));
}

#[test]
fn a_bad_sheet_is_named_with_its_line() {
    let good = format!("FILE \"game.bin\" BINARY\r\n{TRACK}");
    for (sheet, message) in [
        (String::new(), "lists no data track"),
        (good.replace("MODE1/2352", "AUDIO"), "lists no data track"),
        (
            good.replace("game", "gone"),
            "\"gone.bin\", but there is no such file",
        ),
        (
            good.replace("2352", "2336"),
            "line 2 of the cue sheet has a mode",
        ),
        (
            good.replace("00:00:00", "00:00:75"),
            "line 3 of the cue sheet has a time",
        ),
        (
            good.replace("00:00:00", "70:00:00"),
            "at sector 315000, but there is none",
        ),
        (
            good.replace("INDEX 01", "INDEX 00"),
            "line 2 of the cue sheet has a track",
        ),
        (good.replace("FILE", "REM"), "before any FILE"),
        (good.repeat(200), "more than a CD can hold"),
    ] {
        let sandbox = with_sheet("cd/game.bin", sheet.as_bytes());
        for line in ["scan cd/game.cue", "info --offset 16 cd/game.cue"] {
            sandbox.run(line).fails(1, message);
        }
    }
    let sandbox = with_sheet("cd/game.bin", good.repeat(2).as_bytes());
    assert_eq!(
        column(&sandbox, "scan cd/game.cue", "offset"),
        json!([STREAM, STREAM])
    );
    sandbox
        .run("test --offset 16 cd/game.cue")
        .fails(1, "data tracks in 2 files");
    sandbox
        .pipe("scan -", good.as_bytes())
        .fails(1, "this is a cue sheet");
}

#[test]
fn a_second_disc_that_a_wildcard_supplies_is_kept() {
    let (one, two) = (testdata("images/mode1.bin"), raw(&noise(1, 8192)));
    let sheet = |name: &str| format!("FILE \"{name}\" BINARY\n{TRACK}").into_bytes();
    for line in ["--from found 1.cue 2.cue", "--from found 1.bin 2.bin"] {
        let sheets = [sheet("1.bin"), sheet("2.bin")];
        let sandbox = Sandbox::with(&[
            ("1.bin", &one),
            ("2.bin", &two),
            ("1.cue", &sheets[0]),
            ("2.cue", &sheets[1]),
        ]);
        sandbox.run("scan --out-dir found 1.cue").ok();
        sandbox.write("found/1.cue-0x00000d40-lz10.bin", &edited(&old_text()));
        sandbox
            .run(&format!("patch -q {line}"))
            .ok()
            .says("kept as 2.bin.bak");
        assert!(sandbox.read("2.bin.bak") == two);
        let over_the_record = sandbox.run("patch --from found 1.cue found/scanned-1.cue.json");
        over_the_record.fails(1, "the same file");
    }
}
