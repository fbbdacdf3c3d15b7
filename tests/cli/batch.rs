//! `--out-dir`

use crate::sandbox::Sandbox;
use crate::support::*;

fn tree() -> Sandbox {
    let [text, runs] = ["text", "runs"].map(|name| testdata(&format!("inputs/{name}.bin")));
    Sandbox::with(&[
        ("src/a", &text),
        ("src/deep/er/b c", &runs),
        ("loose", b"four"),
    ])
}

#[test]
fn a_tree_is_mirrored_and_comes_back() {
    for threads in [1, 3] {
        let sandbox = tree();
        let run = sandbox
            .run(&format!("compress -j {threads} --out-dir out src loose"))
            .ok();
        let named: Vec<_> = run
            .stderr
            .lines()
            .map(|line| line.split(" ->").next().unwrap().replace('\\', "/"))
            .collect();
        assert_eq!(named, ["src/a", "src/deep/er/b c", "loose"]);
        assert!(sandbox.read("out/deep/er/b c.compressed") == testdata("lzss3do/runs.lzss"));
        sandbox.run("decompress --out-dir back out").ok();
        assert!(sandbox.read("back/a.compressed.decompressed") == sandbox.read("src/a"));
        assert_eq!(sandbox.read("back/loose.compressed.decompressed"), b"four");
    }
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let sandbox = Sandbox::with(&[
        ("in/1", b"junk"),
        ("in/2.et", &testdata("et/abracadabra.et")),
    ]);
    let run = sandbox.run("decompress --out-dir out missing in");
    run.fails(1, "missing: cannot open")
        .says("1: not in a known format");
    assert_eq!(sandbox.files(), ["in/1", "in/2.et", "out/decoded_2"]);
}

#[test]
fn a_shared_output_is_refused_before_any_work() {
    let sandbox = Sandbox::with(&[
        ("a/first", b"0"),
        ("a/x.c", b"1"),
        ("a/x.h", b"2"),
        ("b/x.c", b"3"),
    ]);
    sandbox
        .run("compress --out-dir out a b")
        .fails(1, "would both be written to");
    sandbox
        .run("compress -f compressed --out-dir out a")
        .fails(1, "x.compressed");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_rerun_does_not_pick_up_its_own_outputs() {
    for out_dir in ["src/out", "src", "./src/../src"] {
        let sandbox = tree();
        sandbox
            .run(&format!("compress --out-dir {out_dir} src"))
            .ok();
        let files = sandbox.files();
        sandbox
            .run(&format!("compress --out-dir {out_dir} src"))
            .ok();
        assert_eq!((files.len(), sandbox.files()), (5, files));
    }
}

#[test]
fn a_dry_run_writes_nothing() {
    let sandbox = tree();
    sandbox
        .run("compress --dry-run --verify --out-dir out src")
        .ok()
        .says("20000 -> 8272 bytes");
    sandbox
        .run("compress --dry-run loose")
        .ok()
        .says("nothing written");
    assert!(sandbox.files().len() == 3 && !sandbox.path("out").exists());
    sandbox
        .run("compress --out-dir out -")
        .fails(2, "not standard input");
}

#[test]
fn an_input_is_never_taken_for_an_old_output() {
    let sandbox = Sandbox::with(&[("d/a", b"data"), ("d/a.compressed", b"precious")]);
    for inputs in ["d", "d/a d/a.compressed"] {
        sandbox
            .run(&format!("compress --out-dir d {inputs}"))
            .fails(1, "written over the input");
    }
    #[cfg(unix)]
    {
        sandbox.symlink("../d/a.compressed", "o/a.compressed");
        let run = sandbox.run("compress --out-dir o d");
        run.fails(1, "written over the input");
    }
    assert_eq!(sandbox.read("d/a.compressed"), b"precious");
}

#[test]
fn an_output_whose_input_has_gone_is_not_compressed_again() {
    let sandbox = Sandbox::with(&[("d/a.compressed", &testdata("lzss3do/runs.lzss"))]);
    sandbox
        .run("compress --out-dir d d")
        .ok()
        .says("passed over");
    sandbox.run("compress --out-dir elsewhere d").ok();
    assert_eq!(
        sandbox.files(),
        ["d/a.compressed", "elsewhere/a.compressed.compressed"]
    );
}

#[test]
fn names_that_the_file_system_takes_for_one_are_refused() {
    for (first, second) in [
        ("Title.cel", "TITLE.CEL"),
        ("Sub/x", "SUB/x"),
        ("\u{e9}", "\u{c9}"),
        ("\u{e9}", "e\u{301}"),
    ] {
        let (a, b) = (format!("a/{first}"), format!("b/{second}"));
        let sandbox = Sandbox::with(&[(&a, b"first..."), (&b, b"second..")]);
        let run = sandbox.run("compress --out-dir o a b");
        if sandbox.path("a").join(second).exists() {
            run.fails(1, "would both be written to").never_says(r"\\?\");
            assert_eq!(sandbox.path("").read_dir().unwrap().count(), 2);
        } else {
            run.ok();
            assert_eq!(sandbox.path("").read_dir().unwrap().count(), 3);
            assert_eq!(sandbox.files().len(), 4);
        }
    }
}

#[test]
fn an_input_is_safe_under_any_spelling_of_its_name() {
    let sandbox = Sandbox::with(&[("d/a", b"data"), ("d/A.COMPRESSED", b"precious")]);
    let ignores_case = sandbox.path("d/A").exists();
    let run = sandbox.run("compress --out-dir d d");
    assert_eq!(run.code, Some(i32::from(ignores_case)), "{}", run.stderr);
    assert_eq!(sandbox.read("d/A.COMPRESSED"), b"precious");
}

#[test]
fn a_suffix_names_the_outputs_in_a_directory_or_beside_their_inputs() {
    let sandbox = tree();
    let (line, expected) = ("compress -f lz10 --suffix .lz", testdata("lz10/text.lz10"));
    sandbox.run(&format!("{line} --out-dir out src")).ok();
    assert!(sandbox.read("out/a.lz") == expected);
    // The second run must pass over what the first wrote.
    for _ in 0..2 {
        sandbox.run(&format!("{line} loose src")).ok();
    }
    assert!(sandbox.read("src/a.lz") == expected);
    let mut files = sandbox.files();
    files.retain(|name| name.ends_with(".lz") && !name.starts_with("out"));
    assert_eq!(files, ["loose.lz", "src/a.lz", "src/deep/er/b c.lz"]);

    sandbox.run("compress --suffix .yaz0 src/a").ok();
    assert!(sandbox.read("src/a.yaz0") == testdata("yaz0/text.yaz0"));
    let run = sandbox.run("compress --suffix= loose");
    run.fails(1, "the same file");
    let run = sandbox.run("compress --suffix /../x loose");
    run.fails(2, "no directory");
}

#[test]
fn the_c_symbols_of_a_batch_differ() {
    let sandbox = Sandbox::with(&[("d/a/x", b"1"), ("d/b/x", b"2"), ("d/b/y", b"3")]);
    sandbox.run("compress --emit c --out-dir out d").ok();
    for (file, symbol) in [("a/x", "a_x"), ("b/x", "b_x"), ("b/y", "y")] {
        let source = String::from_utf8(sandbox.read(&format!("out/{file}.compressed.c"))).unwrap();
        assert!(source.contains(&format!("}} {symbol} = ")), "{source}");
    }
    for other in ["e/p_q", "e/p-q.size"] {
        let sandbox = Sandbox::with(&[("e/p-q", b"1"), (other, b"2")]);
        let run = sandbox.run("compress --emit c --out-dir out e");
        run.fails(1, "the same C symbol");
        assert_eq!(sandbox.files().len(), 2);
    }
}
