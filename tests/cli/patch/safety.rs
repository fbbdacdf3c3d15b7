//! What `scan` and `patch` refuse, wait for or warn of.

use super::*;

#[test]
fn patches_in_place_at_the_same_time_all_arrive() {
    const COUNT: usize = 6;
    let mut image = vec![0; 8 << 20];
    for n in 0..COUNT {
        put(&mut image, n << 16, &testdata("lz10/text.lz10"));
    }
    let sandbox = Sandbox::with(&[("image", &image), ("new", &text(3000))]);
    let start = |n: usize| {
        let line = format!("patch --offset {} image new --in-place", n << 16);
        sandbox.command(&line).spawn().unwrap()
    };
    for child in (0..COUNT).map(start).collect::<Vec<_>>() {
        Run::end_of(child).ok();
    }
    let sizes = column(&sandbox, "scan image", "output_bytes");
    assert_eq!(sizes, json!(vec![3000; COUNT]));
    assert_eq!(sandbox.files(), ["image", "new"]);
}

#[test]
fn a_read_only_image_is_not_replaced() {
    let sandbox = image_of(&testdata("lz10/text.lz10"));
    sandbox.write("new", &text(3000));
    let (path, before) = (sandbox.path("image"), sandbox.read("image"));
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    sandbox
        .run("patch --offset 2048 image new --in-place")
        .fails(1, "image: is read-only");
    assert!(sandbox.read("image") == before);
    sandbox.run("patch --offset 2048 image new out").ok();
}

#[test]
fn an_archive_is_named_and_a_patch_to_it_is_warned_of() {
    let stored = [&b"PK\x03\x04"[..], &[0; 60], &compress("yaz0", &text(3000))].concat();
    let packed = [&b"7z\xbc\xaf\x27\x1c"[..], &noise(1, 500)].concat();
    let new = edited(&text(3000));
    let sandbox = Sandbox::with(&[("a.zip", &stored), ("a.7z", &packed), ("new", &new)]);
    sandbox
        .run("scan a.7z")
        .ok()
        .says("unpack it with `7z x`")
        .never_says("--align");
    sandbox
        .run("scan a.zip")
        .ok()
        .says("`unzip`")
        .says("1 stream found");
    sandbox
        .run("patch -q --offset 64 a.zip new out")
        .ok()
        .says("zip format, and any checksum");
}

#[test]
fn new_data_of_another_kind_or_length_is_warned_of() {
    let line = "patch -q --offset 2048 image new out";
    for (start, warning) in [
        (&b"\x89PNG\r\n\x1a\n"[..], "is a PNG picture"),
        (b"BM\x36\x10\0\0\0\0\0\0\x36\0\0\0", "is a BMP picture"),
        (b"\xef\xbb\xbf", "byte-order mark"),
        (b"\xff\xfe", "UTF-16"),
    ] {
        let marked = |data: Vec<u8>| [start, &data[start.len()..]].concat();
        for (old, is_warned) in [(text(3000), true), (marked(text(3000)), false)] {
            let sandbox = image_of(&compress("lz10", &old));
            sandbox.write("new", &marked(edited(&text(3000))));
            let said = sandbox.run(line).ok().stderr;
            assert_eq!(
                (said.contains(warning), said.is_empty()),
                (is_warned, !is_warned)
            );
        }
    }
    for (format, length, is_warned) in [("lz10", 2999, true), ("lzss3do", 2997, false)] {
        let sandbox = image_of(&compress(format, &text(3000)));
        sandbox.write("new", &edited(&text(length)));
        let said = sandbox.run(line).ok().stderr;
        assert_eq!(said.contains("and the old was 3000"), is_warned, "{said}");
    }
}

#[test]
fn no_rom_or_sheet_is_taken_for_an_output_by_a_slip() {
    let sandbox = image_of(&testdata("lz10/text.lz10"));
    sandbox.write("new", &text(3000));
    for name in ["a.gba", "same.cue"] {
        sandbox.write(name, b"precious");
    }
    sandbox
        .run("scan --html a.gba image")
        .fails(1, "is no web page");
    sandbox
        .run("patch --offset 2048 image new same.cue")
        .fails(1, "only if IMAGE is one");
    sandbox.write("clean", b"precious");
    let mut permissions = sandbox.path("clean").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(sandbox.path("clean"), permissions).unwrap();
    sandbox
        .run("patch --offset 2048 image new clean")
        .fails(1, "clean: is read-only");
    for name in ["a.gba", "same.cue", "clean"] {
        assert_eq!(sandbox.read(name), b"precious");
    }
    sandbox.run("scan --force --html a.gba image").ok();
    sandbox.run("scan --html a.gba image").ok();
}

#[test]
fn an_archive_in_place_of_the_image_is_named_by_every_command() {
    let sandbox = image_of(&testdata("lz10/text.lz10"));
    sandbox.run("scan --out-dir found image").ok();
    sandbox.write("a.zip", &[&b"PK\x03\x04"[..], &[0x55; 3000]].concat());
    sandbox
        .run("patch --from found a.zip out")
        .fails(1, "`unzip`");
    for line in [
        "patch a.zip image out",
        "info a.zip",
        "decompress a.zip out",
    ] {
        for offset in [2048, 9000] {
            sandbox
                .run(&format!("{line} --offset {offset}"))
                .fails(1, "`unzip`");
        }
    }
}

#[test]
fn a_picture_that_does_not_fit_is_called_one() {
    let sandbox = image_of(&compress("lz10", &text(300)));
    sandbox.write("new", &[&b"\x89PNG\r\n\x1a\n"[..], &noise(1, 900)].concat());
    let run = sandbox.run("patch --offset 2048 image new out");
    run.fails(1, "is a PNG picture").never_says("shorten");
}

#[test]
fn a_damaged_stream_with_a_magic_number_is_warned_of() {
    let mut flipped = compress("asset3do", &noise(1, 3000));
    let cut = flipped[..2000].to_vec();
    flipped[1500] ^= 1;
    for (stream, cause) in [(flipped, "CRC"), (cut, "offset")] {
        let sandbox = Sandbox::with(&[("image", &[vec![0; AT], stream].concat())]);
        let scan = sandbox.run("scan image").ok().never_says("--align");
        scan.says("asset3do stream at offset 0x800 is left out")
            .says(cause);
        sandbox
            .run("test --offset 2048 image")
            .fails(1, cause)
            .never_says("scan");
    }
}

#[test]
fn an_output_that_is_named_as_a_patch_file_is_one() {
    let sandbox = image_of(&testdata("lz10/text.lz10"));
    sandbox.write("new", &text(3000));
    sandbox.run("patch --offset 2048 image new out").ok();
    let mistyped = sandbox.run("patch --offset 2048 image new hack.bsp");
    mistyped.fails(1, "would hold the whole game");
    let starts = [&b"BPS1"[..], b"PATCH", b"UPS1", b"\xd6\xc3\xc4"];
    for (name, start) in ["a.bps", "a.IPS", "a.ups", "a.Xdelta"]
        .into_iter()
        .zip(starts)
    {
        sandbox
            .run(&format!("patch --offset 2048 image new {name}"))
            .ok();
        assert!(sandbox.read(name).starts_with(start), "{name}");
        sandbox.run(&format!("apply image {name} applied")).ok();
        assert!(sandbox.read("applied") == sandbox.read("out"));
    }
}

#[test]
fn a_record_is_read_however_it_was_saved_and_a_users_own_is_left_alone() {
    let sandbox = image_of(&testdata("lz10/text.lz10"));
    sandbox.run("scan --out-dir found image").ok();
    sandbox.write("found/image-0x00000800-lz10.bin", &text(3000));
    sandbox.write("found/scanned-notes.json", b"{\"done\": [1, 2]}");
    let record = String::from_utf8(sandbox.read("found/scanned-image.json")).unwrap();
    let marked = format!("\u{feff}{record}");
    let wide = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [wide, marked.into_bytes()] {
        sandbox.write("found/scanned-image.json", &saved);
        sandbox.run("patch --from found image out.bin").ok();
        assert!(data_at(&sandbox, "out.bin", AT) == text(3000));
    }
}

#[test]
fn a_command_in_a_hint_can_be_pasted() {
    let sandbox = Sandbox::with(&[("My Game (E).iso", b"data"), ("found/notes", b"")]);
    let mut command = sandbox.command("patch --from found");
    let quote = if cfg!(windows) { '"' } else { '\'' };
    Run::of(command.args(["My Game (E).iso", "out"])).fails(
        1,
        &format!("--out-dir found {quote}My Game (E).iso{quote}`"),
    );
}

#[cfg(unix)]
#[test]
fn a_scan_finishes_its_files_though_its_reader_has_gone() {
    let image = compress("yaz0", &text(100)).repeat(600);
    let sandbox = Sandbox::with(&[("image", &image)]);
    for option in ["-q", "--json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(&format!("scan {option} --out-dir d{option} image"));
        Run::of(command.stdout(writer));
    }
    assert_eq!(sandbox.files().len(), 1 + 2 * 601);
}

#[test]
fn no_hint_sends_the_user_to_scan_for_blz() {
    let sandbox = Sandbox::with(&[("image", &text(100)), ("new", b"new")]);
    for line in ["info image", "decompress image out", "patch image new out"] {
        let run = sandbox.run(&format!("{line} -f blz --offset 999"));
        run.fails(1, "the game's own table").never_says("scan");
    }
}
