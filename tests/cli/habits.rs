//! What fingers trained on gzip type.

use crate::sandbox::Sandbox;
use crate::support::*;

fn sandbox() -> Sandbox {
    Sandbox::with(&[("a", &testdata("inputs/sdk-check.bin")), ("b", b"mine")])
}

#[test]
fn o_names_the_output_and_c_is_standard_output() {
    let sandbox = sandbox();
    sandbox.run("compress -o x.et a").ok();
    assert_eq!(sandbox.read("x.et"), testdata("et/sdk-check.et"));
    sandbox.run("decompress x.et --output back").ok();
    assert_eq!(sandbox.read("back"), sandbox.read("a"));
    let packed = sandbox.run("compress -c a").ok().stdout;
    assert_eq!(packed, testdata("lzss3do/sdk-check.lzss"));
    let plain = sandbox.run("decompress --stdout x.et").ok().stdout;
    assert_eq!(plain, sandbox.read("a"));
    assert_eq!(sandbox.files(), ["a", "b", "back", "x.et"]);
}

#[test]
fn two_outputs_are_refused() {
    let sandbox = sandbox();
    for (line, message) in [
        ("compress -c a b", "too many files"),
        ("compress -o x a b", "too many files"),
        ("compress -c -o x a", "cannot be used with"),
        ("compress -c --out-dir x a", "cannot be used with"),
        ("compress -o x --out-dir x a", "cannot be used with"),
        ("compress -c --json a", "cannot both go"),
    ] {
        assert_eq!(sandbox.run(line).fails(2, message).text(), "");
    }
    assert_eq!(sandbox.files(), ["a", "b"]);
    assert_eq!(sandbox.read("b"), b"mine");
}

#[test]
fn a_flag_of_gzip_gets_an_error_that_names_our_way() {
    let sandbox = sandbox();
    for (flag, way) in [
        ("-d", "`retropack decompress"),
        ("-dc", "`retropack decompress"),
        ("--decompress", "`retropack decompress"),
        ("-k", "always keeps"),
        ("--keep", "always keeps"),
        ("-r", "--out-dir"),
        ("-t", "`retropack test"),
        ("-l", "`retropack info"),
        ("-1", "--fast"),
        ("-6", "--best"),
        ("-9", "--best"),
        ("-19", "--best"),
    ] {
        for command in ["", "compress", "decompress"] {
            sandbox.run(&format!("{command} {flag} a")).fails(2, way);
        }
    }
    for line in ["a", "-c a", "-o x a"] {
        sandbox.run(line).fails(2, "`retropack compress");
    }
    sandbox.run("compress -f a").fails(2, "--force");
    assert_eq!(sandbox.files(), ["a", "b"]);
}

#[test]
fn another_formats_extension_gets_a_warning() {
    let sandbox = sandbox();
    for (name, format) in [
        ("a.gz", "gzip"),
        ("a.ZIP", "zip"),
        ("a.xz", "xz"),
        ("a.tar.zst", "zstd"),
    ] {
        let run = sandbox.run(&format!("compress a {name}")).ok();
        run.says(&format!(
            "warning: {name}: this is lzss3do data, not {format}"
        ));
        assert_eq!(sandbox.read(name), testdata("lzss3do/sdk-check.lzss"));
    }
    sandbox
        .run("decompress a.gz b.gz")
        .ok()
        .never_says("warning");
}

#[test]
fn a_name_that_cannot_be_created_gets_a_hint() {
    let long = "n".repeat(250);
    let sandbox = Sandbox::with(&[("a", b"data"), (&long, b"data")]);
    let run = sandbox.run(&format!("compress {long}"));
    run.fails(1, "hint: name an output");
    let run = sandbox.run("compress a nowhere/x");
    run.fails(1, "hint: there is no directory nowhere");
    assert_eq!(sandbox.files(), ["a", &long]);
}

#[test]
fn a_usage_error_passes_no_escape_on() {
    let sandbox = sandbox();
    for line in [
        "compress a --x\x1b]0;title\x07",
        "compress a --x\x1b[8m\u{9b}2J=1",
        "compress a -q\x08",
        "compress a --pad=\x07\u{202e}",
        "compress a --emit \x1b[2Jc\x0e",
        "as 3ct \x08\x1bc",
    ] {
        let said = sandbox.run(line).fails(2, "error").stderr;
        let is_safe = |c: char| c == '\n' || c.is_ascii() && !c.is_control();
        assert!(said.chars().all(is_safe), "{said:?}");
    }
}

#[test]
fn a_slip_gets_advice_that_can_be_followed() {
    let sandbox = sandbox();
    let run = sandbox.run("as gbagfx -search 1 a a.lz");
    run.fails(1, "the options go after");
    let version = sandbox.run("as crunch64 --version").ok().text();
    assert!(version.starts_with("crunch64"));
    sandbox.run("compress --suffix .lz a").ok();
    let run = sandbox.run("compress -f lz10 --suffix .lz a a.lz");
    run.fails(1, "delete that input");
    let run = sandbox.run("as crunch64 decompress yaz0 a.lz c");
    run.fails(1, "`-f lzss3do` with `retropack decompress`");
    sandbox
        .run("scan -f blz a")
        .fails(1, "cannot be searched for");
}

#[test]
fn a_flag_may_be_repeated_and_its_last_value_counts() {
    let sandbox = Sandbox::with(&[("runs", &testdata("inputs/runs.bin"))]);
    let flags = "-q -q -j4 -j1 --force --force -f yaz0 -f lz10 --min-distance 9 --min-distance 2";
    let run = sandbox.run(&format!("compress {flags} runs -")).ok();
    assert!(run.stdout == testdata("lz10/runs.lz10"));
}
