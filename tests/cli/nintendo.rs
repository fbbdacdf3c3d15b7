//! Nintendo's formats from the command line.

use crate::sandbox::Sandbox;
use crate::support::*;

const ALL: [&str; 5] = ["lz10", "lz11", "yaz0", "yay0", "mio0"];

fn sandbox() -> Sandbox {
    Sandbox::with(&[("runs", &testdata("inputs/runs.bin"))])
}

fn vector(format: &str) -> Vec<u8> {
    testdata(&format!("{format}/runs.{format}"))
}

#[test]
fn the_formats_name_is_its_extension() {
    for format in ALL {
        let sandbox = sandbox();
        sandbox.run(&format!("compress -f {format} runs")).ok();
        assert!(sandbox.read(&format!("runs.{format}")) == vector(format));
        sandbox.run(&format!("compress runs out.{format}")).ok();
        assert!(sandbox.read(&format!("out.{format}")) == vector(format));
        sandbox.run(&format!("decompress out.{format}")).ok();
        assert!(sandbox.read("out") == sandbox.read("runs"));
    }
}

#[test]
fn shared_extensions_are_stripped_but_choose_no_format() {
    let sandbox = sandbox();
    for (name, advice) in [
        ("out.lz", "suggests -f lz10 or -f lz11"),
        ("out.lzs", "(lzss3do"),
        ("out.szs", "suggests -f yaz0"),
    ] {
        let named = sandbox.run(&format!("compress -f lzss3do runs {name}"));
        named.ok().never_says("suggests");
        sandbox
            .run(&format!("compress runs {name}"))
            .ok()
            .says(advice);
        assert!(sandbox.read(name) == testdata("lzss3do/runs.lzss"));
    }
    for (name, format) in [("a.lz", "lz10"), ("b.LZ", "lz11"), ("c.szs", "yaz0")] {
        sandbox.write(name, &vector(format));
        sandbox.run(&format!("decompress {name}")).ok();
        assert!(sandbox.read(&name[..1]) == sandbox.read("runs"));
    }
}

#[test]
fn options_reach_their_formats_and_no_others() {
    let sandbox = sandbox();
    sandbox.run("compress --min-distance 1 runs a.lz10").ok();
    assert!(sandbox.read("a.lz10") == testdata("lz10/runs.d1.lz10"));
    sandbox.run("compress --alignment 128 runs a.yaz0").ok();
    let info = sandbox.run("info a.lz10 a.yaz0").ok().text();
    assert!(info.contains("safe: no") && info.contains("alignment: 128"));
    sandbox
        .run("compress --min-distance 0 runs b.lz11")
        .fails(2, "from 1 to 4096");
    sandbox
        .run("compress --min-distance 2 runs b.yaz0")
        .fails(2, "--min-distance");
}

#[test]
fn an_offset_says_how_much_the_stream_takes_up() {
    for format in ALL {
        let rom = [&noise(1, 256)[..], &vector(format), &noise(2, 99)].concat();
        let sandbox = Sandbox::with(&[("rom", &rom)]);
        let run = sandbox.run("decompress --offset 256 rom out").ok();
        run.says(&vector(format).len().to_string());
        assert!(sandbox.read("out") == testdata("inputs/runs.bin"));
    }
}

#[test]
fn the_hint_for_data_after_a_stream_helps() {
    let file = [&vector("yaz0")[..], b"code"].concat();
    let sandbox = Sandbox::with(&[("cut", &file)]);
    sandbox.run("decompress cut out").fails(1, "`--offset 0`");
    sandbox.run("decompress --offset 0 cut out").ok();
    assert!(sandbox.read("out") == testdata("inputs/runs.bin"));
}

#[test]
fn match_prints_options_that_remake_the_file() {
    let sandbox = sandbox();
    for (name, options) in [
        ("lz10-ds/runs.lz10", "-f lz10 --encoder nitrogfx --no-pad"),
        ("lz10-overflow/runs.14.lz10", "-f lz10 --overflow 14"),
        ("lzss3do/runs.lzss", "-f lzss3do"),
        ("rle/runs.rl", "-f rle"),
    ] {
        let packed = testdata(name);
        let info = sandbox.pipe("info --match -", &packed).ok().text();
        assert!(info.ends_with(&format!("  match: {options}\n")), "{info}");
        let again = sandbox.run(&format!("compress {options} runs -")).ok();
        assert!(again.stdout == packed, "{name}");
    }
    sandbox.write("rom", &[&[7; 256][..], &vector("mio0"), b"more"].concat());
    let json = sandbox.run("info --match --json --offset 256 rom").ok();
    assert!(json.text().contains(r#""match":["-f","mio0"]"#));
}

#[test]
fn match_remakes_a_filled_stream() {
    let sandbox = Sandbox::with(&[("text", &testdata("inputs/text.bin")[..1001])]);
    for format in ["lzss3do", "comp3do"] {
        for size in (900..1000).step_by(12) {
            let options = format!("-f {format} --fill {size}");
            sandbox.run(&format!("compress {options} text out")).ok();
            let info = sandbox.run("info --match out").ok().text();
            assert!(info.ends_with(&format!("  match: {options}\n")), "{info}");
        }
    }
}

#[test]
fn match_says_where_a_strangers_stream_differs() {
    // Nine equal bytes, all as literals.
    let stranger = b"Yaz0\0\0\0\x09\0\0\0\0\0\0\0\0\xffaaaaaaaa\x80a";
    let sandbox = Sandbox::with(&[("odd", stranger), ("runs.yaz0", &vector("yaz0"))]);
    let json = sandbox.run("info --match --json odd").ok().text();
    assert!(json.contains(r#""match":null,"differs_at":16"#), "{json}");
    let run = sandbox.run("test --match odd runs.yaz0");
    let run = run.fails(1, "odd: no options remake it");
    assert!(run.text().contains("match: -f yaz0"));
}

#[test]
fn a_patch_at_the_offset_that_scan_gives_mends_the_header_before_it() {
    for (prefix, size) in [("LZ77", 4), ("IMD5", 36), ("13", 4)] {
        let sandbox = sandbox();
        sandbox.write("text", &testdata("inputs/text.bin"));
        let compress = |file| {
            let line = format!("compress -f lz11 --prefix {prefix} {file} -");
            sandbox.run(&line).ok().stdout
        };
        sandbox.write("rom", &[&[7; 64][..], &compress("text"), b"more"].concat());
        let (offset, found) = (64 + size, sandbox.run("scan rom").ok().text());
        assert!(found.starts_with(&format!("{offset:#010x}")), "{found}");
        sandbox
            .run(&format!("patch --offset {offset} rom runs out"))
            .ok();
        assert!(
            sandbox.read("out")[64..].starts_with(&compress("runs")),
            "{prefix}"
        );
    }
}

#[test]
fn a_warning_that_the_game_may_break_is_shown_even_when_quiet() {
    let sandbox = sandbox();
    sandbox.write("huge", &vec![0; 16 << 20]);
    for (line, warning) in [
        ("as gbagfx huge out.lz", "BIOS cannot read"),
        ("compress -q -f blz runs out", "crashes unless"),
        ("compress -q -f lzss3do --pad 4096 runs out", "Folio fails"),
        (
            "compress -q -f lz11 --prefix 13 --reserved 0 runs out",
            "in place",
        ),
    ] {
        sandbox.run(line).ok().says(warning);
    }
}
