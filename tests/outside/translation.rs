//! The manual's walk through a translation.

use crate::sandbox::Sandbox;

#[test]
fn the_commands_of_the_page_patch_the_game_and_print_what_it_shows() {
    let page = include_str!("../../docs/patching.md");
    let blocks = |language| {
        let starts = page.split(language).skip(1);
        starts.map(|rest| rest.split("```").next().unwrap())
    };
    let script: String = blocks("```sh\n").collect();
    let sandbox = Sandbox::with(&[]);
    let printed = sandbox
        .shell(&format!("set -e; exec 2>&1\n{script}"))
        .ok()
        .text();
    for shown in blocks("```text\n") {
        assert!(printed.contains(shown), "{shown} is not in {printed}");
    }

    let (old, new) = (sandbox.read("game.iso"), sandbox.read("english.iso"));
    let end = old.len() - 4096;
    assert!(new[..0x2000] == old[..0x2000] && new[end..] == old[end..]);
    let (text, report) = {
        let mut decoder = retropack::lzss3do::Decoder::new(Vec::new());
        std::io::Write::write_all(&mut decoder, &new[0x2000..end]).unwrap();
        decoder.finish().unwrap()
    };
    assert!(text.starts_with(b"Room 1: the door is locked."));
    assert_eq!(report.input_bytes as usize, end - 0x2000);
}
