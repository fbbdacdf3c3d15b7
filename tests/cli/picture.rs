//! `retropack picture`.

use crate::sandbox::Sandbox;
use crate::support::testdata;

fn sandbox(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    for name in names {
        sandbox.write(name, &testdata(&format!("pictures/{name}")));
    }
    sandbox
}

#[test]
fn the_endings_choose_the_conversion() {
    let sandbox = sandbox(&[
        "uncoded16.cel",
        "uncoded16.imag",
        "sheet4.4bpp",
        "sheet4.gbapal",
    ]);
    sandbox.run("picture uncoded16.cel a.PNG").ok();
    sandbox
        .run("picture a.PNG a.imag")
        .ok()
        .says("75 by 14, 16-bit image");
    assert!(sandbox.read("a.imag") == sandbox.read("uncoded16.imag"));
    sandbox.run("picture --unpacked a.PNG a.cel").ok();
    assert!(sandbox.read("a.cel") == sandbox.read("uncoded16.cel"));

    let line = "picture --palette sheet4.gbapal --width 3 sheet4.4bpp b.png";
    sandbox.run(line).ok().says("24 by 40");
    for ending in ["4bpp", "gbapal"] {
        sandbox.run(&format!("picture b.png b.{ending}")).ok();
        assert!(sandbox.read(&format!("b.{ending}")) == sandbox.read(&format!("sheet4.{ending}")));
    }
}

#[test]
fn json_tells_what_was_chosen() {
    let sandbox = sandbox(&["coded4-packed.png"]);
    let run = sandbox.run("picture --json coded4-packed.png a.cel").ok();
    let record: serde_json::Value = serde_json::from_slice(&run.stdout).unwrap();
    assert_eq!(record["picture"], "4-bit cel, coded, packed");
    assert_eq!([&record["width"], &record["height"]], [75, 14]);
    assert_eq!(record["output_bytes"], sandbox.read("a.cel").len());
}

#[test]
fn a_failure_names_the_file_and_writes_nothing() {
    let sandbox = sandbox(&["coded6.png", "coded6.cel", "coded4-packed.png"]);
    sandbox.write("old.cel", b"old");
    sandbox.write("two.anim", &sandbox.read("coded6.cel").repeat(2));
    sandbox.write("cut.png", &sandbox.read("coded6.png")[..200]);
    let before = sandbox.files();
    for (line, code, message) in [
        ("--depth 2 coded6.png old.cel", 1, "coded6.png: it needs"),
        ("cut.png old.cel", 1, "cut.png: damaged PNG"),
        ("coded4-packed.png a.imag", 1, "the pixel at x "),
        ("coded6.png a.4bpp", 1, "not whole tiles"),
        ("two.anim a.png", 1, "2 frames: choose one with --frame"),
        ("--frame 2 two.anim a.png", 1, "no frame 2"),
        ("old.cel a.png", 1, "old.cel: it is not a whole cel"),
        ("coded6.png a.bmp", 2, "a.bmp: its ending"),
        ("coded6.cel old.cel", 2, "must be a PNG"),
        ("--width 2 coded6.png old.cel", 2, "--width does not apply"),
    ] {
        sandbox.run(&format!("picture {line}")).fails(code, message);
    }
    assert_eq!(
        (sandbox.files(), sandbox.read("old.cel")),
        (before, b"old".to_vec())
    );
}
