//! `diff` and `apply`, and `info` and `test` on a patch file.

use serde_json::Value;

use crate::sandbox::Sandbox;
use crate::support::testdata;

/// A folder with `old`, `new`, and other programs' patches between them.
fn sandbox() -> Sandbox {
    let file = |ending: &str| testdata(&format!("patches/edit.{ending}"));
    Sandbox::with(&[
        ("old", &file("old")),
        ("new", &file("new")),
        ("p.bps", &file("flips.bps")),
        ("p.ips", &file("flips.ips")),
        ("p.xdelta", &file("lzma.xdelta")),
    ])
}

#[test]
fn the_ending_chooses_the_format_and_the_content_tells_it() {
    let sandbox = sandbox();
    for (name, magic) in [
        ("a.BPS", &b"BPS1"[..]),
        ("a.ips", b"PATCH"),
        ("a.ups", b"UPS1"),
        ("a.xdelta", b"\xd6\xc3\xc4\0\x04"),
        ("a.vcdiff --best", b"\xd6\xc3\xc4\0\x05\x02"),
    ] {
        sandbox.run(&format!("diff old new {name}")).ok();
        let patch = sandbox.read(name.split(' ').next().unwrap());
        assert!(patch.starts_with(magic), "{name}");
        let applied = sandbox.pipe("apply old - -", &patch).ok();
        assert!(applied.stdout == sandbox.read("new"));
    }
    sandbox.run("diff old new a.gba").fails(2, "end it in .bps");
    let piped = sandbox.pipe("diff -f bps old - -", &sandbox.read("new"));
    assert!(piped.ok().stdout == sandbox.read("a.BPS"));
}

#[test]
fn a_failure_names_the_culprit_and_leaves_the_output_alone() {
    let sandbox = sandbox();
    sandbox.write("out", b"earlier");
    sandbox.write("cut.bps", &sandbox.read("p.bps")[..100]);
    sandbox.write("game.zip", b"PK\x03\x04 and so on");
    let files = sandbox.files();
    for (line, message) in [
        ("apply new p.bps out", "new: already patched"),
        ("apply p.ips p.xdelta out", "p.ips: is another revision"),
        ("apply old cut.bps out", "cut.bps: truncated or damaged"),
        ("apply old p.bps p.ips", "p.ips: is a patch"),
        ("apply old p.bps q.bps", "named like one"),
        ("diff old p.bps p.ips", "p.bps: is a patch"),
        ("apply game.zip p.bps out", "game.zip: is an archive"),
        ("apply game.zip p.ips out", "game.zip: is an archive"),
        ("apply game.cue p.xdelta out", "name the disc's .bin"),
        ("apply p.bps old out", "the patch comes second"),
        (
            "apply --max-output 1K old p.bps out",
            "allow it with --max-output",
        ),
        ("apply p.ips p.xdelta -", "is another revision"),
    ] {
        assert!(sandbox.run(line).fails(1, message).stdout.is_empty());
    }
    assert_eq!(sandbox.read("out"), b"earlier");
    assert_eq!(sandbox.files(), files);
}

#[test]
fn no_input_is_overwritten() {
    let sandbox = sandbox();
    std::fs::hard_link(sandbox.path("old"), sandbox.path("link.bps")).unwrap();
    for line in [
        "apply old p.bps ./old",
        "apply old p.bps p.bps",
        "apply old p.bps link.bps",
        "diff old new link.bps",
        "diff -f bps old new new",
    ] {
        sandbox.run(line).fails(1, "are the same file");
    }
    assert!(sandbox.read("old") == testdata("patches/edit.old"));
}

#[cfg(unix)]
#[test]
fn a_read_only_output_needs_force() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = sandbox();
    sandbox.write("clean", b"a clean copy");
    std::fs::set_permissions(sandbox.path("clean"), PermissionsExt::from_mode(0o444)).unwrap();
    sandbox
        .run("apply old p.bps clean")
        .fails(1, "is read-only");
    sandbox.run("apply --force old p.bps clean").ok();
    assert!(sandbox.read("clean") == sandbox.read("new"));
}

#[test]
fn a_patch_that_checks_nothing_warns_even_if_quiet() {
    let sandbox = sandbox();
    sandbox
        .run("apply -q old p.ips out")
        .ok()
        .says("nothing was checked");
    assert_eq!(sandbox.run("apply -q old p.bps out").ok().stderr, "");
    sandbox
        .run("diff old old a.bps")
        .ok()
        .says("the patch changes nothing");
}

#[test]
fn json_gives_the_files_and_their_checksums() {
    let sandbox = sandbox();
    let crc = |name| format!("{:08X}", crc32fast::hash(&sandbox.read(name)));
    for line in [
        "diff old new a.xdelta",
        "apply old a.xdelta out",
        "info a.xdelta",
    ] {
        let run = sandbox.run(&format!("{line} --json")).ok();
        let object: Value = serde_json::from_slice(&run.stdout).unwrap();
        assert_eq!(object["command"], line.split(' ').next().unwrap());
        assert_eq!(object["format"], "xdelta");
        assert_eq!(object["patch_bytes"], sandbox.read("a.xdelta").len());
        assert_eq!(object["base_crc32"], crc("old"));
        assert_eq!(object["result_crc32"], crc("new"));
    }
    sandbox
        .run("apply --json old p.bps -")
        .fails(2, "cannot both go");
}

#[test]
fn info_and_test_take_patches_among_other_files() {
    let sandbox = sandbox();
    let text = sandbox.run("info p.bps").ok().text();
    assert!(text.contains("format: bps") && text.contains("base: 3000 bytes with CRC-32"));

    sandbox.write("cut", &sandbox.read("p.xdelta")[..200]);
    sandbox.run("compress -f yaz0 old packed").ok();
    let run = sandbox
        .run("test p.bps packed cut p.ips")
        .fails(1, "cut: truncated");
    let text = run.text();
    let verdicts: Vec<_> = text
        .lines()
        .map(|line| line.split(',').next().unwrap())
        .collect();
    assert_eq!(
        verdicts,
        [
            "p.bps: ok (bps patch",
            "packed: ok (yaz0",
            "p.ips: ok (ips patch"
        ]
    );
}
