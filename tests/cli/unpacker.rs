//! The command that writes the 3DO kit, and the load estimates. `tests/kit` runs the kit itself.

use std::fs;

use serde_json::Value;

use crate::sandbox::Sandbox;
use crate::support::testdata;

const KIT: [&str; 6] = [
    "retropack.h",
    "retropack.mk",
    "rp_checked.c",
    "rp_load.c",
    "rp_methods.s",
    "rp_unpack.s",
];

fn text(sandbox: &Sandbox, name: &str) -> String {
    String::from_utf8(sandbox.read(name)).unwrap()
}

#[test]
fn it_writes_the_repositorys_six_files() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("unpacker game/src").ok().says("retropack.mk");
    assert_eq!(sandbox.files(), KIT.map(|name| format!("game/src/{name}")));
    for name in KIT {
        let path = format!("{}/kit/3do/{name}", env!("CARGO_MANIFEST_DIR"));
        let source = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        assert_eq!(text(&sandbox, &format!("game/src/{name}")), source);
        assert!(source.contains("SPDX-License-Identifier: MIT"), "{name}");
    }
}

#[test]
fn the_gnu_syntax_changes_only_the_assembly() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("unpacker --syntax armasm arm").ok();
    sandbox.run("unpacker --syntax gnu gnu").ok();
    for name in KIT {
        let same = sandbox.read(&format!("arm/{name}")) == sandbox.read(&format!("gnu/{name}"));
        assert_eq!(same, !name.ends_with(".s"), "{name}");
    }
    let gnu = text(&sandbox, "gnu/rp_unpack.s");
    assert!(gnu.contains(".global rp_unpack\n") && gnu.contains("\nrp_unpack:\n"));
    sandbox.run("unpacker --syntax nasm x").fails(2, "armasm");
}

#[test]
fn an_edited_file_is_overwritten_only_with_force() {
    let sandbox = Sandbox::with(&[("src/rp_load.c", b"mine"), ("src/main.c", b"mine")]);
    let run = sandbox.run("unpacker src");
    run.fails(1, "rp_load.c").says("--force");
    assert_eq!(sandbox.files(), ["src/main.c", "src/rp_load.c"]);
    assert_eq!(sandbox.read("src/rp_load.c"), b"mine");

    sandbox.run("unpacker --force src").ok();
    assert!(text(&sandbox, "src/rp_load.c").contains("void *rp_load("));
    assert_eq!(sandbox.read("src/main.c"), b"mine");
}

#[test]
fn a_second_run_gives_make_nothing_to_do() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("unpacker .").ok();
    let file = fs::File::options().write(true).open(sandbox.path(KIT[0]));
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1 << 30);
    file.unwrap().set_modified(long_ago).unwrap();
    assert_eq!(sandbox.run("unpacker -q .").ok().stderr, "");
    let metadata = sandbox.path(KIT[0]).metadata().unwrap();
    assert_eq!(metadata.modified().unwrap(), long_ago);
}

#[test]
fn it_warns_of_each_other_copy_that_differs() {
    let sandbox = Sandbox::with(&[("src/a/tool/rp_load.c", b"old"), ("src/lib/main.c", b"")]);
    sandbox.run("unpacker --syntax gnu src/current").ok();
    let said = sandbox.run("unpacker src").ok().stderr;
    assert_eq!(said.matches("warning").count(), 1, "{said}");
    assert!(
        said.contains("tool: this copy of the kit is older"),
        "{said}"
    );
    assert_eq!(sandbox.read("src/a/tool/rp_load.c"), b"old");

    sandbox.run("unpacker --force src/a/tool").ok();
    assert!(!sandbox.run("unpacker src").ok().stderr.contains("warning"));
}

#[test]
fn it_asks_for_the_include_line_only_if_that_is_missing() {
    let sandbox = Sandbox::with(&[("game/Makefile", b"# include src/retropack.mk\n")]);
    sandbox
        .run("unpacker game/kit")
        .ok()
        .says("`include kit/retropack.mk`");
    sandbox.write("game/Makefile", b"all:\r\ninclude src/retropack.mk\r\n");
    for line in ["unpacker game/src", "unpacker game/src/tool"] {
        assert!(!sandbox.run(line).ok().stderr.contains("include"), "{line}");
    }
}

#[test]
fn bench_says_that_it_tries_only_the_default_version() {
    let sandbox = Sandbox::with(&[("in", b"data")]);
    let text = sandbox.run("bench -f asset3do in").ok().text();
    assert!(text.contains("options have their defaults"), "{text}");
    assert!(sandbox.run("formats").ok().text().contains("--loader"));
}

#[test]
fn the_directory_must_be_one() {
    let sandbox = Sandbox::with(&[("file", b"mine")]);
    sandbox.run("unpacker file").fails(1, "file: cannot create");
    sandbox.run("unpacker -").fails(2, "name a directory");
    assert_eq!(sandbox.files(), ["file"]);
}

#[test]
fn info_and_verbose_compress_say_whether_it_pays() {
    let sandbox = Sandbox::with(&[("in", &testdata("inputs/text.bin"))]);
    let fields = |line: &str| {
        let record: Value = serde_json::from_slice(&sandbox.run(line).ok().stdout).unwrap();
        record["fields"].clone()
    };
    for format in ["lzss3do", "asset3do"] {
        let compress = format!("compress -f {format} in out");
        assert!(fields(&format!("{compress} --json"))["load_ms"].is_null());
        let written = fields(&format!("{compress} --json -v"));
        let read = fields("info --json out");
        let info = sandbox.run("info out").ok().text();
        let verbose = sandbox.run(&format!("{compress} -v")).ok();
        let verbose = verbose.text() + &verbose.stderr;
        for name in ["load_ms", "plain_load_ms", "folio_load_ms", "margin"] {
            assert!(read[name].is_u64() && written[name] == read[name], "{name}");
            assert!(info.contains(name) && verbose.contains(name), "{name}");
        }
        // Ten sectors, at 150 a second, and 7.7 ms of the driver.
        assert_eq!(read["plain_load_ms"], 74);
        assert_eq!(read["slow_plain_load_ms"], 134);
        assert!(read["load_ms"].as_u64() < Some(74) && Some(74) < read["folio_load_ms"].as_u64());
    }
}

#[test]
fn the_command_that_updates_another_copy_is_quoted_and_shown_even_when_quiet() {
    let sandbox = Sandbox::with(&[("kit/Bob's (E)/retropack.h", b"older")]);
    let quoted = match cfg!(windows) {
        true => r#"--force "kit\Bob's (E)"`"#,
        false => r"--force 'kit/Bob'\''s (E)'`",
    };
    sandbox.run("unpacker -q kit").ok().says(quoted);
}
