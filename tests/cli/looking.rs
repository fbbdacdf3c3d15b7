//! `info`, `test`, `bench`, `formats`, and `--json` everywhere.

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};
use crate::support::*;

fn sandbox() -> Sandbox {
    Sandbox::with(&[
        ("plain", b"abracadabra"),
        ("lzss", &testdata("lzss3do/abracadabra.lzss")),
        ("et", &testdata("et/abracadabra.et")),
        ("kmtf", &testdata("frozen/medley.v1-huffman.kmtf")),
        ("t2", b"2!041165"),
    ])
}

fn objects(run: &Run) -> Vec<Value> {
    run.text()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn info_shows_the_header_and_with_v_the_statistics() {
    let sandbox = sandbox();
    let brief = "et\n  format: et\n  compressed: 24 bytes\n  decompressed: 11 bytes\n  ratio: 218.2%\n  \
        checksum: none\n  version: 1\n  length: 11\n  entries: 5\n";
    assert_eq!(sandbox.run("info et").ok().text(), brief);
    let text = sandbox.run("info -v et lzss kmtf t2").ok().text();
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "98 b 3 110",
        "literal 10 10 ###",
        "match 1 4 #",
        "backend: huffman",
        "escape",
        "1 4 0 1 0 0 0 2 6 1 0",
    ] {
        assert!(squeezed.contains(part), "{part} is not in {text}");
    }
}

#[test]
fn test_says_how_much_it_proves() {
    let sandbox = sandbox();
    let text = sandbox
        .run("test kmtf plain et")
        .fails(1, "plain: not in a known format")
        .text();
    assert!(text.starts_with("kmtf: ok (kmtf, checksum verified)\net: ok (et, no checksum"));
    assert_eq!(sandbox.run("test -q et").ok().text(), "");
    assert_eq!(sandbox.files().len(), 5);
}

#[test]
fn bench_tries_every_format_and_level() {
    let sandbox = Sandbox::with(&[("in", &testdata("inputs/medley.bin"))]);
    let rows = objects(&sandbox.run("bench --json in").ok());
    let levels: usize = retropack::FORMATS
        .iter()
        .map(|codec| codec.spec().levels().count())
        .sum();
    assert_eq!(rows.len(), levels);
    for row in rows {
        let is_too_large =
            ["ggc", "kosinskim", "saxman"].contains(&row["format"].as_str().unwrap());
        assert_eq!(row["skipped"].is_string(), is_too_large);
        assert_eq!(row["compress_mb_per_s"].is_f64(), !is_too_large);
    }
    let size = sandbox
        .run("compress -f et in -")
        .ok()
        .stdout
        .len()
        .to_string();
    let text = sandbox
        .run("bench -f et in missing")
        .fails(1, "missing")
        .text();
    assert!(text.contains(&size) && text.contains("###"), "{text}");
}

#[test]
fn bench_fits_80_columns() {
    // `t2` has the longest bar, and `ggc` is skipped with a reason.
    let sandbox = Sandbox::with(&[("in", &noise(1, 70_000))]);
    let text = sandbox.run("bench in").ok().text();
    assert!(text.contains("65,535 bytes"), "{text}");
    assert!(text.lines().all(|line| line.len() <= 80), "{text}");
}

#[test]
fn the_man_page_gives_each_command_a_synopsis_and_an_example() {
    let page = sandbox().run("man").ok().text();
    let sections: Vec<_> = page.split(".SH \"RETROPACK ").skip(1).collect();
    assert!(sections.len() >= 17);
    for section in sections {
        let name = section.split('"').next().unwrap().to_lowercase();
        for heading in [".SS Synopsis", ".SS Example"] {
            let (_, text) = section.split_once(heading).expect(&name);
            assert!(text.contains(&format!(".nf\nretropack {name}")), "{name}");
        }
    }
}

#[test]
fn formats_lists_the_table() {
    let sandbox = sandbox();
    let (text, objects) = (
        sandbox.run("formats").ok().text(),
        objects(&sandbox.run("formats --json").ok()),
    );
    assert_eq!(objects.len(), retropack::FORMATS.len());
    for (spec, object) in retropack::FORMATS
        .iter()
        .map(|codec| codec.spec())
        .zip(objects)
    {
        assert!(
            text.contains(&format!("{} (.{})", spec.name, spec.extension))
                && text.contains(spec.limits.split('`').next().unwrap())
        );
        assert_eq!(
            (&object["format"], &object["origin"]),
            (&json!(spec.name), &json!(spec.origin))
        );
    }
}

#[test]
fn json_is_one_object_a_line_failures_included() {
    let sandbox = sandbox();
    let expected = json!({
        "command": "decompress", "ok": true, "input": "lzss", "output": "out", "format": "lzss3do",
        "input_bytes": 16, "output_bytes": 12, "ratio": 16.0 / 12.0, "checksum": false,
        "padding_bytes": 0,
        "warnings": [], "fields": {}, "tables": {},
    });
    assert_eq!(
        objects(&sandbox.run("decompress --json lzss out").ok()),
        [expected]
    );
    let packed = objects(&sandbox.run("compress --json plain out").ok());
    assert!(
        packed[0]["warnings"][0]
            .as_str()
            .unwrap()
            .contains("zero-padded")
    );

    let listed = objects(&sandbox.run("info -v --json plain et").fails(1, "plain"));
    assert_eq!(
        (&listed[0]["ok"], &listed[0]["input"]),
        (&json!(false), &json!("plain"))
    );
    assert!(
        listed[0]["error"]
            .as_str()
            .unwrap()
            .contains("not in a known format")
    );
    assert_eq!(
        listed[1]["tables"]["codes"][0],
        json!({"byte": 97, "char": "a", "bits": 1, "code": "0"})
    );
    assert!(
        objects(&sandbox.run("check --json").ok())
            .iter()
            .all(|line| line["ok"] == true)
    );
}

#[test]
fn json_is_refused_when_data_goes_to_standard_output() {
    for line in ["compress --json plain -", "decompress --json -"] {
        assert_eq!(sandbox().run(line).fails(2, "cannot both go").text(), "");
    }
}

#[test]
fn help_completions_and_the_manual_page_cover_the_options() {
    let sandbox = sandbox();
    let help = sandbox.run("compress --help").ok().text();
    let at = |text| {
        help.find(text)
            .unwrap_or_else(|| panic!("{text} is not in {help}"))
    };
    assert!(at("\nkmtf:") < at("--list-size") && at("Common options:") < at("Examples:"));
    assert!(
        help.trim_end()
            .lines()
            .last()
            .unwrap()
            .starts_with("  retropack compress")
    );
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            sandbox
                .run(&format!("completions {shell}"))
                .ok()
                .text()
                .contains("out-dir")
        );
    }
    let page = sandbox.run("man").ok().text();
    assert!(
        page.contains(".TH retropack 1")
            && page.contains(r"max\-counter")
            && page.contains(r"list\-size")
    );
}

#[test]
fn test_fails_on_a_stream_that_a_zeroed_sector_ends_early() {
    let mut packed = testdata("lzss3do/text.lzss");
    packed[2048..2560].fill(0);
    Sandbox::with(&[("x.compressed", &packed)])
        .run("test x.compressed")
        .fails(1, "trailing data");
}

#[test]
fn each_command_starts_its_help_with_its_own_summary() {
    let sandbox = sandbox();
    // The overview wraps a long summary.
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let overview = words(&sandbox.run("--help").ok().text());
    for command in [
        "compress",
        "decompress",
        "info",
        "test",
        "bench",
        "check",
        "formats",
        "t2db",
    ] {
        let help = sandbox.run(&format!("{command} --help")).ok().text();
        assert!(
            overview.contains(&words(help.lines().next().unwrap())),
            "{help}"
        );
    }
}
