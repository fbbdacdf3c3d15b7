//! The dictionary tools, and `--db`.

use std::fs::File;
use std::io::{self, Read};
use std::time::{Duration, SystemTime};

use crate::safety::hold_midway;
use crate::sandbox::{Run, Sandbox};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&[("in", b"\x7f\x4a\x7c\x15")]);
    sandbox
        .run("t2db gen --depth 8 --max-counter 1f d.t2db")
        .ok()
        .says("124 entries");
    sandbox
}

#[test]
fn a_dictionary_codes_alike_with_and_without_its_index() {
    let sandbox = sandbox();
    for _ in 0..2 {
        assert_eq!(
            sandbox
                .run("compress -f t2 --db d.t2db --verify in -")
                .ok()
                .text(),
            "1!811"
        );
        let run = sandbox.pipe("decompress --db d.t2db -", b"1!811").ok();
        assert!(run.stdout == sandbox.read("in") && !run.stderr.contains("warning"));
        sandbox.run("t2db index d.t2db").ok();
    }
    assert_eq!(
        sandbox.files(),
        ["d.t2db", "d.t2db.idx", "d.t2db.rev", "in"]
    );
    sandbox
        .pipe("decompress -", b"1!811")
        .fails(1, "811 at digit 0")
        .says("--db");
    sandbox
        .run("compress -f t2 --db d.t2db in d.t2db")
        .fails(1, "the same file");
    sandbox
        .run("compress --db d.t2db in")
        .fails(2, "--db does not apply");
}

#[test]
fn a_stale_index_is_passed_over_with_a_warning() {
    let sandbox = sandbox();
    sandbox.run("t2db index d.t2db").ok();
    sandbox.run("t2db gen --depth 5 d.t2db").ok();
    let run = sandbox.run("compress -f t2 --db d.t2db in -").ok();
    assert_eq!(
        run.says("warning: d.t2db: the .idx file is stale").text(),
        "0!7f4a7c15"
    );
}

#[test]
fn the_summary_warns_of_growth_and_v_shows_the_cycles() {
    let run = sandbox().run("compress -v --cycles 2 in out.t2").ok();
    run.says("larger than the input")
        .says("cycle  digits  raw  repeat  reversed  inverted  entry");
}

#[test]
fn stats_count_each_depth() {
    let sandbox = sandbox();
    let text = sandbox.run("t2db stats d.t2db").ok().text();
    assert!(text.starts_with(&format!(
        "d.t2db: 124 entries, {} bytes",
        sandbox.read("d.t2db").len()
    )));
    assert!(text.contains("0.0029564%  3 x 15, 4 x 16"), "{text}");
    let json = sandbox.run("t2db stats --json d.t2db").ok().text();
    assert!(json.contains(r#"{"depth":5,"entries":31,"token_lengths":{"3":15,"4":16},"share":"#));
    assert!(
        sandbox
            .run("t2db stats --json in")
            .fails(1, "magic")
            .text()
            .contains(r#""ok":false"#)
    );
}

#[test]
fn misuse_is_explained() {
    let sandbox = sandbox();
    sandbox
        .run("t2db view d.t2db")
        .fails(1, "needs a terminal")
        .says("t2db stats");
    sandbox
        .run("t2db gen --depth 16 x")
        .fails(2, "--depth must be from 5 to 15");
    sandbox
        .run("t2db gen --size 10 x")
        .fails(2, "--size must be at least 28");
}

#[test]
fn an_index_is_an_input_too() {
    let sandbox = sandbox();
    sandbox.run("t2db index d.t2db").ok();
    let run = sandbox.run("compress -f t2 --db d.t2db in d.t2db.idx");
    run.fails(1, "the same file");
}

#[test]
fn a_dictionary_or_index_that_changes_under_the_run_is_an_error() {
    for name in ["d.t2db", "d.t2db.idx", "d.t2db.rev"] {
        for keeps_length in [false, true] {
            let sandbox = sandbox();
            sandbox.run("t2db index d.t2db").ok();
            let files = sandbox.files();
            let child = hold_midway(&mut sandbox.command("compress -f t2 --db d.t2db - out"));
            let length = sandbox.read(name).len() as u64;
            let mut file = File::create(sandbox.path(name)).unwrap();
            if keeps_length {
                io::copy(&mut io::repeat(0xff).take(length), &mut file).unwrap();
                // The clock of a file system may not have moved since the file was made.
                file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30))
                    .unwrap();
            }
            Run::end_of(child).fails(1, &format!("{name}: the input changed"));
            assert_eq!(sandbox.files(), files);
        }
    }
}
