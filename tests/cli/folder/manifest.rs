//! `retropack.toml`, in a game with no table.

use serde_json::json;

use super::*;
use crate::patch::gba::{FREE, LONELY, TEXT, pointer, rom};

fn add(sandbox: &Sandbox, entry: &str) {
    let old = sandbox.read("hack/retropack.toml");
    sandbox.write("hack/retropack.toml", &[&old, entry.as_bytes()].concat());
}

#[test]
fn each_stream_is_a_file_and_one_that_grows_moves() {
    let sandbox = extracted(&rom(20_000));
    let files = files_in(&sandbox, "hack");
    let names = [
        "00001000.bin",
        "00003000.bin",
        "00004000.bin",
        "00008000.bin",
    ];
    assert_eq!(Vec::from_iter(files.keys()), names);
    assert!(files[names[0]] == text(3000));
    sandbox.write("hack/00001000.bin", &text(4000));
    let edits = column(&sandbox, "rebuild game hack out", "edits");
    assert_eq!(edits[0][0]["pointers"], json!([0x200, 0x20c]));
    assert_eq!(sandbox.read("out")[0x200..0x204], pointer(FREE + 64));
    assert!(data_at(&sandbox, "out", FREE + 64) == text(4000));

    sandbox.write("hack/00008000.bin", &text(2200));
    sandbox.write("hack/00000800.bin", &text(100));
    let run = sandbox.run("rebuild game hack out");
    run.fails(1, "no pointer leads")
        .says("00000800.bin: belongs to nothing");
    remove(&sandbox, "hack/00000800.bin");
    add(
        &sandbox,
        "[[item]]\nfile = '00008000.bin'\nat = 0x8000\nroom = 2000\n",
    );
    sandbox
        .run("rebuild game hack out")
        .ok()
        .says("were not padding");
    assert!(data_at(&sandbox, "out", LONELY) == text(2200));
}

#[test]
fn naming_a_stream_keeps_its_edit_and_the_users_comments() {
    let sandbox = Sandbox::with(&[
        ("game", &rom(0)),
        ("hack/00001000.bin", &edited(&text(3000))),
    ]);
    let entries = "# Mine.\n[[item]]\nfile = 'text/intro.txt' # long\nat = 0x1000\n\n\
                   [[item]]\nfile = 'colours'\nat = 0x08003000\n\n\
                   [[item]]\nfile = 'table'\nat = 0x700\nbytes = 8\n";
    sandbox.write("hack/retropack.toml", entries.as_bytes());
    sandbox.run("rebuild game hack before").ok();
    sandbox.run("extract game hack").ok();
    let files = files_in(&sandbox, "hack");
    let names = [
        "00004000.bin",
        "00008000.bin",
        "colours",
        "table",
        "text/intro.txt",
    ];
    assert_eq!(Vec::from_iter(files.keys()), names);
    assert!(
        files["text/intro.txt"] == edited(&text(3000)) && files["table"] == rom(0)[0x700..0x708]
    );
    assert!(
        sandbox
            .read("hack/retropack.toml")
            .ends_with(entries.as_bytes())
    );

    sandbox.write("hack/table", b"12345678");
    sandbox.run("rebuild game hack out").ok();
    let mut expected = sandbox.read("before");
    put(&mut expected, 0x700, b"12345678");
    assert!(sandbox.read("out") == expected);
    sandbox.write("hack/table", b"123456789");
    sandbox.write("hack/00001000.bin", &text(10));
    let run = sandbox.run("rebuild game hack out");
    run.fails(1, "1 more than its 8")
        .says("changes the same data as");
}

#[test]
fn moves_keep_to_the_free_space_that_is_given() {
    for (entry, outcome) in [
        ("at = 0xc000\nbytes = 2000", Ok(0xc000)),
        ("at = 0xc000\nbytes = 200", Err("no free space")),
        ("at = 0x9000\nbytes = 2000", Err("not padding")),
        ("at = 0x9000\nbytes = 2000\nforce = true", Ok(0x9000)),
    ] {
        let sandbox = extracted(&rom(20_000));
        add(&sandbox, &format!("[[free]]\n{entry}\n"));
        sandbox.write("hack/00001000.bin", &text(4000));
        let run = sandbox.run("rebuild game hack out");
        match outcome {
            Ok(place) => assert_eq!(
                run.ok()
                    .code
                    .map(|_| sandbox.read("out")[0x200..0x204].to_vec()),
                Some(pointer(place).into())
            ),
            Err(cause) => drop(run.fails(1, cause)),
        }
    }
}

#[test]
fn one_pointer_of_a_shared_stream_gets_its_own_copy() {
    let sandbox = extracted(&rom(20_000));
    add(
        &sandbox,
        "[[item]]\nfile = 'second'\nat = 0x1000\npointer = 0x20c\n",
    );
    sandbox.run("extract game hack").ok();
    sandbox.run("rebuild game hack out").ok();
    assert!(sandbox.read("out") == rom(20_000));
    let (old, new) = (text(3000), edited(&text(3000)));
    for (first, second) in [(&old, &new), (&new, &old)] {
        sandbox.write("hack/00001000.bin", first);
        sandbox.write("hack/second", second);
        sandbox
            .run("rebuild game hack out")
            .ok()
            .never_says("pointers lead");
        let out = sandbox.read("out");
        assert_eq!(
            [&out[0x200..0x204], &out[0x20c..0x210]],
            [pointer(TEXT), pointer(FREE + 64)]
        );
        assert!(data_at(&sandbox, "out", TEXT) == *first);
        assert!(data_at(&sandbox, "out", FREE + 64) == *second);
    }
}

#[test]
fn a_stream_inside_a_member_can_be_named() {
    let member = [b"head", &compress("lz10", &text(3000))[..]].concat();
    let game = u8_archive(&[(b"level", &compress("yaz0", &member))]);
    let sandbox = extracted(&game);
    add(
        &sandbox,
        "[[item]]\nfile = 'text'\nmember = 'level'\nat = 4\n",
    );
    sandbox.run("extract game hack").ok();
    assert!(sandbox.read("hack/text") == text(3000));
    sandbox.write("hack/text", &edited(&text(3000)));
    sandbox.run("rebuild game hack out").ok();
    sandbox.run("extract out back").ok();
    assert!(data_at(&sandbox, "back/level", 4) == edited(&text(3000)));
    sandbox.write("hack/level", b"other");
    sandbox
        .run("rebuild game hack out")
        .fails(1, "two files change the same bytes");
}

#[test]
fn a_mistake_gets_its_line_and_its_cause() {
    let sandbox = Sandbox::with(&[("game", &rom(0))]);
    for (lines, cause) in [
        (
            "[[item]]\nfile = '../x'\nat = 4096",
            "line 2: \"file\" is outside",
        ),
        (
            "[[item]]\nfile = 'C:\\x'\nat = 4096",
            "line 2: \"file\" is outside",
        ),
        (
            "[[item]]\nfile = 'aux.bin'\nat = 4096",
            "line 2: \"file\" has the name",
        ),
        (
            "[[item]]\nfile = 'a'\nat = '4096'",
            "line 3: \"at\" must be a number",
        ),
        (
            "[[item]]\nfile = 'a'\nat = 4096\n\nwith = 1",
            "line 5: \"with\" is not a key",
        ),
        ("\n[[item]]\nat = 4096", "line 2: \"file\" is missing"),
        (
            "\n[[item]]\nfile = 'a'\nat = 4100",
            "line 2: no stream starts at 0x1004",
        ),
        (
            "[[item]]\nfile = 'a'\nat = 0xa000\nbytes = 999",
            "line 1: that goes past the end",
        ),
        (
            "[item]\nfile = 'a'",
            "line 1: \"item\" must be written [[item]]",
        ),
        ("\n\n[[item]]\nfile = a", "line 4: "),
        ("version = 2\nnew = 1", "line 1: version 2 is not known"),
    ] {
        sandbox.write("hack/retropack.toml", lines.as_bytes());
        for line in ["extract game hack", "rebuild game hack out"] {
            sandbox
                .run(line)
                .fails(1, &format!("retropack.toml: {cause}"));
        }
        assert_eq!(sandbox.files(), ["game", "hack/retropack.toml"]);
    }
}

/// Folders that version 1 wrote, with the edits of a user, must go on giving the same game.
#[test]
fn the_frozen_folders_still_rebuild() {
    for (name, game) in [
        ("tree", testdata("containers/nested.nds")),
        ("flat", rom(20_000)),
    ] {
        let sandbox = Sandbox::with(&[("game", &game)]);
        let folder = testdata_path(&format!("frozen-folders/{name}.v1"));
        for entry in walkdir::WalkDir::new(&folder).into_iter().flatten() {
            let path = entry
                .path()
                .strip_prefix(&folder)
                .unwrap()
                .to_str()
                .unwrap();
            if entry.file_type().is_file() {
                sandbox.write(
                    &format!("hack/{path}"),
                    &std::fs::read(entry.path()).unwrap(),
                );
            }
        }
        sandbox
            .run("rebuild game hack out")
            .ok()
            .says("4 edited files");
        sandbox.run("extract out back").ok();
        let back = files_in(&sandbox, "back");
        let out = sandbox.read("out");
        for (path, data) in files_in(&sandbox, "hack") {
            let is_there =
                back.values().any(|it| *it == data) || out.windows(data.len()).any(|it| it == data);
            assert_eq!(is_there, path != "README.md", "{name}: {path}");
        }
    }
}

#[test]
fn a_file_from_before_its_item_changed_is_pointed_out() {
    let sandbox = Sandbox::with(&[("game", &rom(20_000))]);
    let extract_with = |entry: &str| {
        sandbox.write(
            "hack/retropack.toml",
            format!("[[item]]\n{entry}").as_bytes(),
        );
        sandbox.run("extract -q game hack")
    };
    extract_with("file = 'a'\nat = 0x8000")
        .ok()
        .never_says("warning");
    let stale = "holds the game's own data from offset 0x8000";
    extract_with("file = 'a'\nat = 0x1000").ok().says(stale);
    sandbox.run("rebuild -q game hack out").ok().says(stale);
    extract_with("file = 'b'\nat = 0x1000")
        .ok()
        .says("rename its file too");
    extract_with("file = 'b'\nat = 0x1000\npointer = 0x204").fails(1, "these do: 0x200, 0x20c");
}
