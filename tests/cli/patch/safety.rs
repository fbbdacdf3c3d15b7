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
        .says("zip file, and any checksum");
}

#[test]
fn new_data_of_another_kind_or_length_is_warned_of() {
    let line = "patch -q --offset 2048 image new out";
    for (start, warning) in [
        (&b"\x89PNG\r\n\x1a\n"[..], "is a PNG picture"),
        (b"BM\x36\x10\0\0\0\0\0\0\x36\0\0\0", "is a BMP picture"),
        (b"\xef\xbb\xbf", "byte-order mark"),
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
