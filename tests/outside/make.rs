//! The manual's Makefile rule.

use crate::sandbox::Sandbox;
use crate::support::*;

#[test]
fn the_makefile_builds_stops_on_failure_and_recovers() {
    let page = include_str!("../../docs/pipelines.md");
    let makefile = page
        .split("```make\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let sprite = testdata("inputs/sprite-rgb555.bin");
    let sandbox = Sandbox::with(&[("Makefile", makefile.as_bytes()), ("assets/a.cel", &sprite)]);
    sandbox.shell("make && make --question").ok();
    let built = sandbox.read("build/a.cel.lzs");
    assert!(retropack::lzss3do::decompress(&built).unwrap() == sprite);

    sandbox.write("assets/a.cel", &noise(1, 100_000));
    sandbox
        .shell("touch -t 200101010000 build/*; ulimit -f 20; make")
        .fails(2, "cannot write");
    assert!(sandbox.read("build/a.cel.lzs") == built);
    sandbox
        .shell("make && retropack decompress build/a.cel.lzs - | cmp - assets/a.cel")
        .ok();
    assert_eq!(
        sandbox.files(),
        ["Makefile", "assets/a.cel", "build/a.cel.lzs"]
    );
}
