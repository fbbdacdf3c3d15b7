//! The options of `compress` for builds, and what `test` and `info` say of padding.

use crate::sandbox::Sandbox;
use crate::support::*;

/// The text vector as `in`, and the size of the SDK's stream of it.
fn sandbox() -> (Sandbox, usize) {
    let sandbox = Sandbox::with(&[("in.txt", &testdata("inputs/text.bin"))]);
    (sandbox, testdata("lzss3do/text.lzss").len())
}

#[test]
fn a_budget_says_by_how_much_it_is_passed_and_leaves_the_old_output() {
    let (sandbox, size) = sandbox();
    sandbox.write("out", b"old");
    let best = sandbox.run("compress --best in.txt -").ok().stdout.len();
    for option in ["--max-output", "--fill"] {
        for output in ["out", "-"] {
            let run = |budget| sandbox.run(&format!("compress {option} {budget} in.txt {output}"));
            let over = run(size - 4).fails(1, "4 more than");
            assert_eq!(over.says("--best would fit").stdout, b"");
            run(best - 8)
                .fails(1, "--best would not fit either")
                .says("8 too many");
        }
    }
    sandbox
        .run("compress -f et --max-output 1K in.txt out")
        .fails(1, "et has no --best");
    assert_eq!(sandbox.read("out"), b"old");
    assert_eq!(sandbox.files(), ["in.txt", "out"]);

    let line = format!("compress --max-output {size} - out");
    sandbox.pipe(&line, &sandbox.read("in.txt")).ok();
    assert!(sandbox.read("out") == testdata("lzss3do/text.lzss"));
}

#[test]
fn fill_gives_the_exact_size_with_no_padding() {
    let (sandbox, size) = sandbox();
    sandbox
        .run(&format!(
            "compress -v --verify --fill {} in.txt out",
            size + 400
        ))
        .ok();
    assert_eq!(sandbox.read("out").len(), size + 400);
    assert!(!sandbox.run("test out").ok().text().contains("padding"));
    sandbox
        .run("compress --fill 1M in.txt out")
        .fails(1, "too short to fill");
    sandbox
        .run("compress -f lz10 --fill 8K in.txt out")
        .fails(2, "--fill does not apply");
}

#[test]
fn pad_adds_zeros_that_count_against_the_budget() {
    let (sandbox, _) = sandbox();
    let mut expected = testdata("yaz0/text.yaz0");
    let size = expected.len();
    expected.resize(size.next_multiple_of(2048), 0);
    assert!(
        sandbox
            .run("compress -f yaz0 --pad 2K in.txt -")
            .ok()
            .stdout
            == expected
    );
    let line = format!("compress -f yaz0 --pad 2K --max-output {size} in.txt out");
    sandbox
        .run(&line)
        .fails(1, &format!("{} more than", expected.len() - size));
    sandbox
        .run("compress --pad 0 in.txt out")
        .fails(2, "at least 1");
}

#[test]
fn padding_that_would_make_a_file_unreadable_is_refused() {
    let (sandbox, _) = sandbox();
    sandbox
        .run("compress -f t2 --pad 1M in.txt out")
        .fails(1, "--pad");
    sandbox
        .pipe("compress --pad 4K - out", b"")
        .fails(1, "--pad");
    assert_eq!(sandbox.files(), ["in.txt"]);
}

#[test]
fn padding_is_reported_with_what_it_means_to_the_folio() {
    let (sandbox, size) = sandbox();
    let padding = size.next_multiple_of(2048) - size;
    sandbox
        .run("compress --pad 2048 in.txt out")
        .ok()
        .says("Folio");
    for command in ["test", "info"] {
        let run = sandbox.run(&format!("{command} out")).ok().says("Folio");
        assert!(run.text().contains(&format!(" {padding} bytes")));
    }
    let json = sandbox.run("info --json out").ok().text();
    assert!(json.contains(&format!("\"padding_bytes\":{padding}")));
    sandbox
        .run("compress -f lz10 --pad 2048 in.txt out")
        .ok()
        .never_says("warning");
    assert!(
        sandbox
            .run("test out")
            .ok()
            .never_says("warning")
            .text()
            .contains("padding")
    );
}

#[test]
fn emitted_c_is_named_after_the_file_and_can_be_made_again() {
    let sandbox = Sandbox::with(&[("3do-logo", b"abracadabra")]);
    let text = |name| String::from_utf8(sandbox.read(name)).unwrap();
    for _ in 0..2 {
        sandbox.run("compress --emit c 3do-logo").ok();
        sandbox
            .run("compress --emit c --symbol logo 3do-logo out")
            .ok();
    }
    assert_eq!(
        sandbox.files(),
        ["3do-logo", "3do-logo.compressed.c", "out"]
    );
    assert!(text("3do-logo.compressed.c").contains("data_3do_logo_plain_size = 11UL;"));
    // The format's page gives this stream.
    assert!(text("out").contains("} logo = {{\n    0xb0, 0xd8, 0xae, 0x56, 0x1b,"));
    sandbox
        .run("compress --emit c --symbol 1a 3do-logo")
        .fails(2, "--symbol");
}
