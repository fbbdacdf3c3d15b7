//! Devices, wildcards and paths as Windows has them.

use crate::sandbox::{Run, Sandbox};
use crate::support::*;

#[test]
fn nul_is_a_device_at_either_end() {
    let sandbox = Sandbox::with(&[("in", b"data")]);
    for files in [
        "in NUL",
        "in nul",
        r"in \\.\NUL",
        "--verify in NUL",
        "NUL NUL",
    ] {
        sandbox.run(&format!("compress {files}")).ok();
    }
    let empty = testdata("lzss3do/empty.lzss");
    assert_eq!(sandbox.run("compress NUL -").ok().stdout, empty);
    assert_eq!(
        Run::of(&mut sandbox.command("compress -")).ok().stdout,
        empty
    );
    let discarded = std::process::Stdio::null();
    Run::of(sandbox.command("compress in -").stdout(discarded)).ok();
    assert_eq!(sandbox.files(), ["in"]);
}

#[test]
fn wildcards_are_expanded_and_brackets_are_not() {
    let names = ["a1.bin", "a[1].bin", "B.BIN", "c.txt", "d/e.bin"];
    let sandbox = Sandbox::with(&names.map(|name| (name, &b"data"[..])));
    let inputs = |pattern: &str| {
        let run = sandbox.run(&format!("compress --dry-run --out-dir o {pattern}"));
        let name = |line: &str| line.split(':').next().unwrap().to_string();
        run.ok().stderr.lines().map(name).collect::<Vec<_>>()
    };
    assert_eq!(inputs("*.bin"), ["B.BIN", "a1.bin", "a[1].bin"]);
    assert_eq!(inputs(r"?.txt d\*"), ["c.txt", r"d\e.bin"]);
    assert_eq!(inputs("a[1].bin"), ["a[1].bin"]);
    assert_eq!(inputs("a[1].b*"), ["a[1].bin"]);
    sandbox
        .run("compress *.none")
        .fails(1, "*.none: cannot open");
}

#[test]
fn a_file_type_is_not_a_wildcard() {
    let sandbox = Sandbox::with(&[("save", b"data")]);
    sandbox.run("compress -f ggc --file-type ???? save x").ok();
    assert!(sandbox.run("info x").ok().text().contains("????"));
}

#[test]
fn a_long_form_path_names_an_ordinary_file() {
    let sandbox = Sandbox::with(&[("in", b"data"), ("o.lzs", b"old")]);
    let packed = sandbox.run("compress in -").ok().stdout;
    for prefix in [r"\\?\", r"\\.\"] {
        sandbox.write("o.lzs", &[0xaa; 100]);
        let path = format!("{prefix}{}", sandbox.path("o.lzs").display());
        Run::of(sandbox.command("compress in").arg(path)).ok();
        assert_eq!(sandbox.read("o.lzs"), packed);
    }
}
