//! `scan` and `patch` in DS ROMs and archives, whose tables they read and mend.

use super::*;

fn sandbox() -> Sandbox {
    Sandbox::with(&[("rom", &testdata("containers/nested.nds"))])
}

/// The file at `path` of the game `out`, unpacked.
fn member(sandbox: &Sandbox, path: &str) -> Vec<u8> {
    let _ = std::fs::remove_dir_all(sandbox.path("back"));
    sandbox.run("extract out back").ok();
    sandbox.read(&format!("back/{path}"))
}

#[test]
fn scan_names_each_streams_file_and_lists_what_only_a_table_shows() {
    let rows = objects(sandbox().run("scan --json rom").ok());
    let row = |row: &Value| json!([row["offset"], row["format"], row["file"]]);
    // The offsets are those of members.tsv.
    let expected = json!([
        [16384, "blz", "_system/arm9.bin"],
        [36864, "blz", "_system/overlay9/0000.bin"],
        [45056, "lz10", "runs.bin"],
        [47616 + 88, "lz10", "data/nested.narc/0000.bin"],
        [47616 + 232, "lz11", "data/nested.narc/0002.bin"],
        [
            47616 + 244 + 92,
            "lz10",
            "data/nested.narc/0003.bin/0001.bin"
        ],
        [48640, "lz10", "data/named.carc"],
    ]);
    assert_eq!(rows.iter().map(row).collect::<Value>(), expected);
    assert_eq!(rows[0]["image"], "ds");
    let overlays = column(&sandbox(), "scan -f blz rom", "offset");
    assert_eq!(overlays, json!([16384, 36864]));
}

#[test]
fn a_member_that_grows_gets_its_tables_mended() {
    let sandbox = sandbox();
    let long = [text(9000), noise(1, 3000)].concat();
    sandbox.write("new", &long);
    for (options, path) in [
        ("--offset 45056 --grow", "runs.bin"),
        ("--offset 47952", "data/nested.narc/0003.bin/0001.bin"),
        ("--offset 36864 -f blz", "_system/overlay9/0000.bin"),
    ] {
        let run = sandbox.run(&format!("patch -q {options} rom new out"));
        run.ok().says("has grown");
        assert!(member(&sandbox, path) == long, "{path}");
        assert_eq!(sandbox.read("back/plain.txt"), b"abracadabra");
    }
    let room = sandbox.run("patch --offset 45056 --room 9000 rom new out");
    room.fails(2, "--room must be from 1592 to 1592");
}

#[test]
fn the_files_of_a_scan_go_back_together() {
    let sandbox = sandbox();
    sandbox.run("scan --out-dir found rom").ok();
    let name = "found/rom-0x00004000-blz.bin";
    let mut program = sandbox.read(name);
    put(&mut program, 0x5000, &noise(1, 3000));
    sandbox.write(name, &program);
    sandbox.write("found/rom-0x0000ba58-lz10.bin", &text(5000));
    sandbox.run("patch --from found rom out").ok();
    assert!(member(&sandbox, "_system/arm9.bin")[0x4000..] == program[0x4000..]);
    assert!(sandbox.read("back/data/nested.narc/0000.bin") == text(5000));
}

#[test]
fn a_stream_inside_a_member_neither_leaves_it_nor_is_found_across_its_edge() {
    let stream = compress("lz10", &text(3000));
    let sandbox = Sandbox::with(&[("old", &testdata("containers/plain.u8"))]);
    sandbox.run("extract old files").ok();
    sandbox.write("files/last.bin", &[b"head", &stream[..], &[0; 8]].concat());
    // These two lie end to end.
    sandbox.write("files/plain.txt", &stream[..640]);
    sandbox.write("files/dir/odd.bin", &stream[640..]);
    sandbox.run("rebuild old files archive").ok();
    let files = column(&sandbox, "scan archive", "file");
    assert_eq!(
        files,
        json!(["last.bin", "dir/runs.szs", "dir/deep/all-bytes.lz"])
    );

    sandbox.write("new", &text(3400));
    let line = "patch --grow --offset 260 archive new out";
    sandbox.run(line).fails(1, "only a part of last.bin");
    sandbox.write("new", &edited(&text(3000)));
    sandbox.run(line).ok();
    assert!(data_at(&sandbox, "out", 260) == edited(&text(3000)));
}
