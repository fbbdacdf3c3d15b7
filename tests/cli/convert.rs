//! `compress` and `decompress` on one file.

use crate::sandbox::Sandbox;
use crate::support::*;

fn example() -> (Sandbox, Vec<u8>, Vec<u8>) {
    let (plain, packed) = (
        testdata("inputs/sdk-check.bin"),
        testdata("lzss3do/sdk-check.lzss"),
    );
    (Sandbox::with(&[("in", &plain)]), plain, packed)
}

#[test]
fn the_main_job_writes_the_sdk_bytes_and_one_summary_line() {
    let (sandbox, _, packed) = example();
    let run = sandbox.run("compress -f lzss3do in out").ok();
    assert_eq!(
        run.stderr,
        "in -> out: 1024 -> 144 bytes (lzss3do, 14.1%)\n"
    );
    assert_eq!((run.stdout, sandbox.read("out")), (vec![], packed));
}

#[test]
fn default_names_are_those_of_3ct_and_are_replaced() {
    let (sandbox, plain, packed) = example();
    for _ in 0..2 {
        sandbox.run("compress in").ok();
        sandbox.run("decompress in.compressed").ok();
    }
    assert_eq!(
        sandbox.files(),
        ["in", "in.compressed", "in.compressed.decompressed"]
    );
    assert_eq!(sandbox.read("in.compressed"), packed);
    assert_eq!(sandbox.read("in.compressed.decompressed"), plain);
}

#[test]
fn a_dash_is_a_standard_stream() {
    let (sandbox, plain, packed) = example();
    assert_eq!(sandbox.pipe("compress -", &plain).ok().stdout, packed);
    assert_eq!(
        sandbox.pipe("compress --verify -j 3 -", &plain).ok().stdout,
        packed
    );
    assert_eq!(sandbox.run("compress in -").ok().stdout, packed);
    assert_eq!(sandbox.pipe("decompress -", &packed).ok().stdout, plain);
    assert_eq!(sandbox.files(), ["in"]);
}

#[test]
fn an_odd_length_gets_a_warning_and_size_undoes_it() {
    let sandbox = Sandbox::with(&[("in", b"abracadabra")]);
    sandbox
        .run("compress --verify in out")
        .ok()
        .says("warning: in: 11 bytes is not a multiple of 4");
    assert_eq!(sandbox.run("compress -q in out").ok().stderr, "");
    assert_eq!(
        sandbox.run("decompress out -").ok().stdout,
        b"abracadabra\0"
    );
    assert_eq!(
        sandbox.run("decompress --size 0xb out -").ok().stdout,
        b"abracadabra"
    );
    sandbox
        .run("decompress --size 4 out -")
        .ok()
        .says("--size drops 8 bytes");
    let run = sandbox.run("decompress --size 13 out back");
    run.fails(1, "out: --size says 13 bytes, but the stream holds 12");
    assert_eq!(sandbox.files(), ["in", "out"]);
}

#[test]
fn offset_finds_a_stream_inside_a_file() {
    let (sandbox, plain, packed) = example();
    let disc = [&noise(1, 0x801)[..], &packed, &noise(2, 500)].concat();
    sandbox.write("disc", &disc);
    for line in ["--offset 0x801 disc -", "-f lzss3do --offset 2049 -"] {
        let run = sandbox
            .pipe(&format!("decompress {line}"), &disc)
            .ok()
            .says("takes up 144 bytes");
        assert!(!run.stderr.contains("warning"));
        assert_eq!(run.stdout, plain);
    }
    sandbox
        .run("decompress --offset 9999 disc -")
        .fails(1, "ends at offset 2693, before --offset");
}

#[test]
fn what_follows_a_stream_is_judged() {
    let (sandbox, plain, packed) = example();
    sandbox.write("sector", &[&packed[..], &[0; 1904]].concat());
    assert!(
        !sandbox
            .run("decompress sector -")
            .ok()
            .stderr
            .contains("warning")
    );
    for name in ["junk", "junk.compressed"] {
        sandbox.write(name, &[&packed[..], b"junk"].concat());
    }
    for line in [
        "decompress -f lzss3do junk -",
        "decompress junk.compressed -",
    ] {
        assert_eq!(sandbox.run(line).ok().says("trailing data").stdout, plain);
    }
    sandbox
        .run("decompress junk -")
        .fails(1, "it starts like lzss3do");
}

#[test]
fn a_failure_keeps_the_earlier_output() {
    let cut = &testdata("lzss3do/text.lzss")[..5000];
    let sandbox = Sandbox::with(&[("cut.compressed", cut), ("out", b"old")]);
    let run = sandbox.run("decompress -q cut.compressed out");
    run.fails(
        1,
        "error: cut.compressed: truncated: the input ends at offset 5000, with no end token",
    );
    sandbox
        .run("compress missing out")
        .fails(1, "error: missing: cannot open");
    sandbox.run("compress . out").fails(1, "is a directory");
    sandbox.run("compress out .").fails(1, "is a directory");
    sandbox
        .run("compress out nowhere/x")
        .fails(1, "error: nowhere/x: cannot create");
    assert_eq!(sandbox.read("out"), b"old");
    assert_eq!(sandbox.files(), ["cut.compressed", "out"]);
}

#[test]
fn wrong_usage_exits_2() {
    let (sandbox, ..) = example();
    for (line, message) in [
        ("", "Usage"),
        ("compress", "required"),
        ("compress --fast --best in", "cannot be used with"),
        ("compress -f zip in", "the formats are lzss3do"),
        ("compress --size 4 in", "unexpected argument"),
        ("compress in a b", "too many files"),
        (
            "decompress --size ten in",
            "expected a decimal or 0x hex number",
        ),
    ] {
        sandbox.run(line).fails(2, message);
    }
    assert_eq!(sandbox.files(), ["in"]);
}

#[test]
fn quiet_never_hides_that_data_was_left_out() {
    let (sandbox, _, packed) = example();
    sandbox.write("one", &packed);
    sandbox.write("two", &packed.repeat(2));
    for (options, message) in [
        ("-f lzss3do two -", "trailing data"),
        ("-f lzss3do --out-dir d one two", "trailing data"),
        ("--size 4 one -", "--size drops"),
    ] {
        let run = sandbox.run(&format!("decompress -q {options}")).ok();
        assert_eq!(run.says(message).stderr.lines().count(), 1);
    }
}
