//! `scan --out-dir`, and then `patch --from`.

use super::gba::{LONELY, PALETTE, TEXT, rom};
use super::*;

fn file(offset: usize) -> String {
    format!("found/rom-{offset:#010x}-lz10.bin")
}

fn scanned(rom: &[u8]) -> Sandbox {
    let sandbox = Sandbox::with(&[("rom", rom)]);
    sandbox.run("scan --out-dir found rom").ok();
    sandbox
}

#[test]
fn exactly_the_files_that_changed_are_put_back() {
    let sandbox = scanned(&rom(20_000));
    let line = "patch --from found rom out";
    sandbox.write(&file(TEXT), &text(3000));
    std::fs::remove_file(sandbox.path(file(LONELY))).unwrap();
    sandbox.run(line).ok().says("no file has changed");
    assert!(sandbox.read("out") == sandbox.read("rom"));

    sandbox.write(&file(TEXT), &edited(&text(3000)));
    sandbox.write(&file(PALETTE), &noise(9, 32));
    sandbox.write(&file(PALETTE).replace(".bin", ".png"), b"another edit");
    // A narrower scan forgets nothing.
    sandbox.run("scan -f rle --out-dir found rom").ok();
    sandbox
        .run(line)
        .ok()
        .says("2 changed files")
        .says(".png: is not a name");
    assert_eq!(column(&sandbox, line, "offset"), json!([TEXT, PALETTE]));
    sandbox.write("by-hand", &sandbox.read("rom"));
    for offset in [TEXT, PALETTE] {
        let line = format!(
            "patch --offset {offset} by-hand {} --in-place",
            file(offset)
        );
        sandbox.run(&line).ok();
    }
    sandbox.run("patch --from found rom --in-place").ok();
    assert!(sandbox.read("out") == sandbox.read("by-hand"));
    assert!(sandbox.read("rom") == sandbox.read("by-hand"));
}

#[test]
fn every_file_that_does_not_fit_is_listed_and_nothing_is_written() {
    let sandbox = scanned(&rom(20_000));
    sandbox.write(&file(TEXT), &text(4000));
    sandbox.write(&file(PALETTE), &noise(9, 64));
    sandbox.write(&file(LONELY), &edited(&text(2000)));
    let refused = sandbox
        .run("patch --from found rom out")
        .fails(1, "2 of 3 changed files");
    refused
        .says("00001000-lz10.bin: it compresses")
        .says("00003000-lz10.bin: it compresses");
    assert!(!sandbox.path("out").exists());

    let places = column(&sandbox, "patch --from found --move rom out", "moved_to");
    let place = |index: usize| places[index].as_u64().unwrap() as usize;
    assert!(data_at(&sandbox, "out", place(0)) == text(4000));
    assert!(data_at(&sandbox, "out", place(1)) == noise(9, 64));
    assert!(data_at(&sandbox, "out", LONELY) == edited(&text(2000)));
}

#[test]
fn files_grow_into_padding_but_not_into_the_next_stream() {
    // The second stream's length word starts with zeros, which are no padding.
    let streams = ["lz10", "comp3do"].map(|format| compress(format, &text(3000)));
    let starts = [0, streams[0].len() + 200];
    let image = [
        &streams[0][..],
        &[0; 200],
        &streams[1],
        &[0xff; 400],
        b"code",
    ]
    .concat();
    let sandbox = scanned(&image);
    let files = [file(0), file(starts[1]).replace("lz10", "comp3do")];
    for name in &files {
        sandbox.write(name, &text(3200));
    }
    let line = "patch --from found rom out";
    sandbox.run(line).fails(1, "2 of 2").says("give --grow");
    sandbox.run(&format!("{line} --grow")).ok();
    assert!(starts.map(|at| data_at(&sandbox, "out", at)) == [text(3200), text(3200)]);
    assert!(sandbox.read("out").ends_with(b"\xffcode"));

    let size = |length| {
        retropack::lz10::Options::new()
            .level(retropack::Level::Best)
            .no_pad(true)
            .compress(&text(length))
            .unwrap()
            .len()
    };
    let just_too_long = (3200..4000).find(|&length| size(length) > starts[1]);
    sandbox.write(&files[0], &text(just_too_long.unwrap()));
    sandbox.run(&format!("{line} --grow")).fails(1, "1 of 2");
}

#[test]
fn a_folder_from_another_game_is_refused() {
    let sandbox = scanned(&rom(0));
    sandbox.write(&file(TEXT), &edited(&text(3000)));
    let (mut hacked, mut other) = (rom(0), rom(0));
    hacked[0x900] ^= 1;
    put(&mut other, TEXT, &compress("lz10", &text(3100)));
    for (name, image) in [("hacked", &hacked), ("other", &other)] {
        sandbox.write(name, image);
        sandbox
            .run(&format!("patch --from found {name} out"))
            .fails(1, "another game");
    }
    sandbox
        .run("patch --force --from found other out")
        .fails(1, "other data at this offset");
    // Nor does a scan of the other game under the same name make the edit its own.
    sandbox.write("rom", &other);
    sandbox
        .run("scan --out-dir found rom")
        .ok()
        .says("another image");
    sandbox
        .run("patch --from found rom out")
        .fails(1, "another game");
    assert!(!sandbox.path("out").exists());
    sandbox.run("patch --force --from found hacked out").ok();
    assert!(data_at(&sandbox, "out", TEXT) == edited(&text(3000)));
}

#[test]
fn two_copies_of_a_file_take_one_edit_but_not_two() {
    let sandbox = scanned(&testdata("images/opera.iso"));
    let [first, second] = ["3000", "5800"].map(|at| format!("found/rom-0x0000{at}-lzss3do.bin"));
    let (line, new) = ("patch --from found rom out", edited(&sandbox.read(&first)));
    for name in [&second, &first] {
        sandbox.write(name, &new);
        sandbox.run(line).ok();
        assert!(data_at(&sandbox, "out", 0x3000) == new && data_at(&sandbox, "out", 0x5800) == new);
    }
    sandbox.write(&first, &[b"?", &new[1..]].concat());
    sandbox.run(line).fails(1, "change only one of them");
}

#[test]
fn a_wrong_folder_or_command_line_is_named() {
    let sandbox = scanned(&rom(0));
    for line in ["rom", "rom new out", "rom out --in-place"] {
        sandbox
            .run(&format!("patch --from found {line}"))
            .fails(2, "either OUT or --in-place");
    }
    sandbox
        .run("patch --from found --offset 4 rom out")
        .fails(2, "--offset");
    sandbox
        .run(&format!("patch --from found rom {}", file(TEXT)))
        .fails(1, "the same file");
    sandbox
        .run("patch --from gone rom out")
        .fails(1, "gone: cannot read");
    sandbox
        .run("patch --from . rom out")
        .fails(1, "no record of a scan");
    sandbox.write("found/scanned-rom.json", b"{\"version\":1,");
    sandbox
        .run("patch --from found rom out")
        .fails(1, "scanned-rom.json: is damaged");
}

#[test]
fn an_edit_under_any_other_name_is_warned_of() {
    for name in [
        "title.bin",
        "title-rom-0x00001000-lz10.bin",
        "done/rom-0x00001000-lz10.bin",
    ] {
        let sandbox = scanned(&rom(0));
        let line = "patch -q --from found rom found/out";
        sandbox.run(line).ok();
        assert_eq!(sandbox.run(line).ok().stderr, "");
        sandbox.write(&format!("found/{name}"), &text(100));
        sandbox.run(line).ok().says(&format!(
            "{}: is not a name",
            name.split('/').next().unwrap()
        ));
    }
}

#[test]
fn after_a_patch_in_place_each_message_says_how_to_go_on() {
    let sandbox = scanned(&rom(0));
    let line = "patch -q --from found rom --in-place";
    sandbox.write(&file(TEXT), &edited(&text(3000)));
    sandbox.run(line).ok().says("now out of date");
    sandbox.write(&file(TEXT), &edited(&text(2900)));
    sandbox.run(line).fails(1, "into an empty directory");
    sandbox
        .run(&format!("{line} --force"))
        .fails(1, "into an empty directory");
    sandbox.write(&file(TEXT), &text(3000));
    sandbox
        .run(&format!("{line} --force"))
        .ok()
        .says("an earlier patch, stays");
    sandbox
        .run("patch --from rom found out")
        .fails(2, "--from DIR IMAGE OUT");
}
