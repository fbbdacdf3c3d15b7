//! `scan` and `patch`.

mod cue;
mod disc;
mod folder;
pub mod gba;
mod megadrive;
mod n64;
mod neighbours;
mod safety;
mod tables;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};
use crate::support::*;

const FORMATS: [&str; 9] = [
    "lzss3do",
    "comp3do",
    "comp3do --raw",
    "asset3do",
    "lz10",
    "lz11",
    "yaz0",
    "yay0",
    "mio0",
];

/// Where the stream starts in an image.
const AT: usize = 0x800;

pub fn text(length: usize) -> Vec<u8> {
    testdata("inputs/text.bin")[..length].to_vec()
}

/// A sandbox whose `image` holds `stream` between other data.
fn image_of(stream: &[u8]) -> Sandbox {
    let image = [&noise(1, AT), stream, &noise(2, 3000)].concat();
    Sandbox::with(&[("image", &image)])
}

pub fn compress(options: &str, data: &[u8]) -> Vec<u8> {
    let line = format!("compress -f {options} -");
    Sandbox::with(&[]).pipe(&line, data).ok().stdout
}

pub fn objects(run: Run) -> Vec<Value> {
    let text = run.text();
    let parse = |line| serde_json::from_str(line).unwrap();
    text.lines().map(parse).collect()
}

/// One field of each object that `line` prints.
pub fn column(sandbox: &Sandbox, line: &str, field: &str) -> Value {
    let rows = objects(sandbox.run(&format!("{line} --json")).ok());
    rows.iter().map(|row| row[field].clone()).collect()
}

/// `data` with another start, which compresses to fewer bytes.
pub fn edited(data: &[u8]) -> Vec<u8> {
    [&[b'!'; 200][..], &data[200..]].concat()
}

/// The data of the stream at `offset` of the file `name`.
pub fn data_at(sandbox: &Sandbox, name: &str, offset: usize) -> Vec<u8> {
    let line = format!("decompress --offset {offset} {name} -");
    sandbox.run(&line).ok().stdout
}

pub fn put(image: &mut [u8], at: usize, bytes: &[u8]) {
    image[at..at + bytes.len()].copy_from_slice(bytes);
}

/// Asserts that `name` is the image but for `room` bytes, which hold a stream of `data`.
#[track_caller]
fn assert_patched(sandbox: &Sandbox, name: &str, room: usize, data: &[u8]) {
    let (old, new) = (sandbox.read("image"), sandbox.read(name));
    assert!(new[..AT] == old[..AT] && new[AT + room..] == old[AT + room..]);
    let decoded = sandbox.run(&format!("decompress --offset {AT} {name} -"));
    assert!(padded(&decoded.ok().stdout) == padded(data));
}

#[test]
fn every_console_format_is_found_extracted_and_patched() {
    for format in FORMATS {
        let stream = compress(format, &text(6000));
        let sandbox = image_of(&stream);
        let hits = objects(sandbox.run("scan --json --out-dir found image").ok());
        let [hit] = &hits[..] else {
            panic!("{format}: {hits:?}")
        };
        let fields = ["offset", "format", "raw", "input_bytes", "output_bytes"];
        let (name, raw) = (format.split(' ').next(), format.ends_with("raw"));
        let expected = json!([AT, name, raw, stream.len(), 6000]);
        assert_eq!(json!(fields.map(|field| &hit[field])), expected);
        let extracted = format!("found/image-0x00000800-{}.bin", format.replace(" --", "-"));
        assert!(sandbox.read(&extracted) == text(6000));

        let new = [&b"PRESS START"[..], &text(5000), &[b' '; 989]].concat();
        sandbox.write("new", &new);
        sandbox
            .run("patch --offset 0x800 image new out")
            .ok()
            .never_says("warning");
        assert_patched(&sandbox, "out", stream.len(), &new);
        let hits = objects(sandbox.run("scan --json out").ok());
        assert_eq!((hits.len(), &hits[0]["raw"]), (1, &json!(raw)), "{format}");
        if format.starts_with("lzss3do") || format.starts_with("comp3do") {
            assert_eq!(hits[0]["input_bytes"], stream.len(), "{format}");
        }
    }
}

#[test]
fn scan_lists_a_stream_on_one_line_with_its_content_escaped() {
    let data = [&b"\x1b[2J\n\"Hi\""[..], &text(2000)].concat();
    let stream = compress("lz10", &data);
    let listed = image_of(&stream).run("scan image").ok().text();
    let words: Vec<_> = listed.split_whitespace().take(5).collect();
    assert_eq!(
        words,
        [
            "0x00000800",
            "lz10",
            &stream.len().to_string(),
            "->",
            "2009"
        ]
    );
    assert!(
        listed.contains(r#""\x1b[2J\n\"Hi\""#) && listed.len() <= 81,
        "{listed}"
    );
}

#[test]
fn scan_goes_on_past_a_bad_file_and_says_when_it_finds_nothing() {
    let sandbox = image_of(&testdata("yaz0/text.yaz0"));
    sandbox.write("empty", b"");
    assert_eq!(
        sandbox
            .run("scan empty")
            .ok()
            .says("no streams found")
            .stdout,
        b""
    );
    let run = sandbox
        .run("scan missing image")
        .fails(1, "missing: cannot open");
    assert!(run.text().starts_with("image: 0x00000800  yaz0"));
    sandbox
        .run("scan -f kmtf image")
        .fails(2, "does not take kmtf");
    let piped = sandbox.pipe("scan -", &sandbox.read("image"));
    assert!(piped.ok().text().starts_with("0x00000800  yaz0"));
}

#[test]
fn scan_keeps_an_extracted_file_that_was_edited_and_files_of_one_name_apart() {
    let sandbox = image_of(&testdata("mio0/text.mio0"));
    sandbox.write("other/IMAGE", &sandbox.read("image"));
    let line = "scan --out-dir found image other/IMAGE";
    sandbox.run(line).ok();
    sandbox.run(line).ok();
    let names = [
        "found/IMAGE~2-0x00000800-mio0.bin",
        "found/image-0x00000800-mio0.bin",
    ];
    assert_eq!(sandbox.files()[..2], names);
    sandbox.write(names[1], b"a week of translation");
    std::fs::remove_file(sandbox.path(names[0])).unwrap();
    sandbox.run(&format!("{line} -q")).ok().says("is kept");
    assert_eq!(sandbox.files()[..2], names);
    assert_eq!(sandbox.read(names[1]), b"a week of translation");
    sandbox.run(&format!("{line} --force")).ok();
    assert!(sandbox.read(names[1]) == testdata("inputs/text.bin"));
}

#[test]
fn the_data_that_is_there_already_changes_no_byte() {
    for format in FORMATS {
        // No level that `patch` tries would write these bytes.
        let sandbox = image_of(&compress(&format!("{format} --fast"), &text(6001)));
        sandbox.write("new", &text(6001));
        sandbox
            .run("patch --offset 2048 image new out")
            .ok()
            .says("no byte changed");
        assert!(sandbox.read("out") == sandbox.read("image"), "{format}");
    }
}

#[test]
fn best_is_tried_before_giving_up_and_room_grants_more() {
    for format in ["lzss3do", "lz10"] {
        let stream = compress(&format!("{format} --best"), &text(9000));
        let sandbox = image_of(&stream);
        let new = [&text(8950)[..], b"The End!"].concat();
        sandbox.write("new", &new);
        sandbox
            .run("patch --offset 2048 image new out")
            .ok()
            .says("with --best");
        assert_patched(&sandbox, "out", stream.len(), &new);

        sandbox.write("new", &text(9600));
        let needed = compress(&format!("{format} --best"), &text(9600)).len();
        let excess = format!("{} more than the {}", needed - stream.len(), stream.len());
        sandbox
            .run("patch --offset 2048 image new big")
            .fails(1, &excess);
        assert_eq!(sandbox.files(), ["image", "new", "out"]);
        let line = format!("patch --offset 2048 --room {needed} image new big");
        sandbox
            .run(&line)
            .ok()
            .says("the game's buffer may be too small");
        assert_patched(&sandbox, "big", needed, &text(9600));
        for room in ["8", "1M"] {
            let line = format!("patch --offset 2048 --room {room} image new bad");
            sandbox.run(&line).fails(2, "--room must be from");
        }
    }
}

#[test]
fn data_too_short_to_fill_a_3do_stream_needs_force() {
    let stream = testdata("lzss3do/text.lzss");
    let sandbox = image_of(&stream);
    sandbox.write("new", b"The End!");
    sandbox
        .run("patch --offset 2048 image new out")
        .fails(1, "too short to fill");
    assert_eq!(sandbox.files(), ["image", "new"]);
    sandbox
        .run("patch --force --offset 2048 image new out")
        .ok()
        .says("the new length");
    assert_patched(&sandbox, "out", stream.len(), b"The End!");
    assert!(
        sandbox.read("out")[AT + 16..AT + stream.len()]
            .iter()
            .all(|&byte| byte == 0)
    );
}

#[test]
fn the_old_streams_header_options_are_kept() {
    let runs = testdata("inputs/runs.bin");
    let prefixed = [&b"LZ77"[..], &compress("lz10", &runs)].concat();
    for (stream, shown) in [
        (
            compress("yaz0 --alignment 0x2000", &runs),
            "alignment: 8192",
        ),
        (compress("lz10 --min-distance 1", &runs), "vram_safe: no"),
        (compress("lz11", &runs), "vram_safe: yes"),
        (prefixed, "vram_safe: yes"),
    ] {
        let sandbox = image_of(&stream);
        sandbox.write("new", &runs[..runs.len() - 500]);
        sandbox.run("patch --offset 2048 image new out").ok();
        assert_patched(&sandbox, "out", stream.len(), &runs[..runs.len() - 500]);
        assert_eq!(sandbox.read("out")[AT], stream[0]);
        assert!(
            sandbox
                .run("info --offset 2048 out")
                .ok()
                .text()
                .contains(shown)
        );
    }
}

#[test]
fn in_place_changes_the_image_whole_or_not_at_all() {
    let sandbox = image_of(&testdata("lz10/text.lz10"));
    let before = sandbox.read("image");
    sandbox.write("new", &noise(1, 50_000));
    sandbox
        .run("patch --offset 2048 image new --in-place")
        .fails(1, "more than");
    sandbox.write("new", &text(3000));
    sandbox
        .run("patch --offset 2048 image new image")
        .fails(1, "--in-place");
    sandbox
        .run("patch --offset 2048 image new new")
        .fails(1, "the same file");
    sandbox.run("patch --offset 2048 image new").fails(2, "OUT");
    assert!(sandbox.read("image") == before);

    sandbox.run("patch --offset 2048 image new out").ok();
    let run = sandbox
        .run("patch --json --offset 2048 image new --in-place")
        .ok();
    assert_eq!(objects(run)[0]["changed"], true);
    assert!(sandbox.read("image") == sandbox.read("out"));
    assert_eq!(sandbox.files(), ["image", "new", "out"]);
}

#[test]
fn a_wrong_offset_is_named_in_the_error() {
    let stream = [&testdata("lzss3do/text.lzss")[..], &[0; 4096]].concat();
    let sandbox = image_of(&stream);
    sandbox.write("new", &text(100));
    let in_zeros = AT + stream.len() - 2048;
    for offset in [AT + 4, in_zeros, 1 << 20] {
        let message = format!("no valid stream at --offset {offset} ({offset:#x})");
        for line in [
            "patch image new out",
            "patch -f lzss3do image new out",
            "test image",
        ] {
            sandbox
                .run(&format!("{line} --offset {offset}"))
                .fails(1, &message);
        }
    }
    let line = format!("test -f lzss3do --offset {in_zeros} image");
    sandbox.run(&line).ok().says("may be chance");
    assert_eq!(sandbox.files(), ["image", "new"]);
}

#[test]
fn growing_into_padding_is_suggested_and_into_anything_else_is_warned_of() {
    let stream = compress("yaz0", &text(6000));
    let needed = compress("yaz0 --best", &text(6500)).len();
    let line = "patch -q --offset 2048 image new out";
    for padding in [20, needed - stream.len()] {
        let sandbox = image_of(&[&stream[..], &vec![0xff; padding], b"code"].concat());
        sandbox.write("new", &text(6500));
        let refused = sandbox.run(line);
        let granted = sandbox.run(&format!("{line} --room {needed}")).ok();
        if padding == 20 {
            refused.fails(1, "only 20 bytes of padding follow");
            sandbox.run(&format!("{line} --grow")).fails(1, "only 20");
            let (count, from) = (needed - stream.len() - 20, AT + stream.len() + 20);
            granted.says(&format!("{count} bytes from offset {from:#x} on were not"));
        } else {
            refused.fails(1, "give --grow");
            granted.never_says("padding").says("the game's buffer");
            sandbox.run(&format!("{line}2 --grow")).ok();
            assert!(sandbox.read("out2") == sandbox.read("out"));
        }
    }
}

#[test]
fn empty_data_is_refused_and_compressed_data_is_warned_of() {
    for format in FORMATS {
        let sandbox = image_of(&compress(format, &text(6000)));
        let line = "patch --force --offset 2048 image new out";
        sandbox.write("new", b"");
        sandbox.run(line).fails(1, "new: the new data is empty");
        sandbox.write("new", &compress(format, &text(1000)));
        sandbox.run(line).ok().says("compressed twice");
    }
}

#[test]
fn a_wildcard_that_supplies_out_loses_nothing() {
    let sandbox = image_of(&testdata("lz10/text.lz10"));
    sandbox.write("1.txt", &text(1000));
    sandbox.write("2.txt", b"the second chapter");
    let line = "patch -q --offset 2048 image 1.txt 2.txt";
    sandbox.run(line).ok().says("kept as");
    assert_eq!(sandbox.read("2.txt.bak"), b"the second chapter");
    sandbox.write("1.txt", &text(900));
    sandbox.run(line).ok().never_says("kept as");
    assert_eq!(sandbox.files(), ["1.txt", "2.txt", "2.txt.bak", "image"]);
}
