//! The room of a stream, and the bytes before and after it.

use super::*;

/// One literal and one long match, after which any bytes are sound `lz11` tokens.
const PHANTOM: &[u8] = b"\x11\0\0\x10\x40\x41\x11\x23\x40\0\0\0";

#[test]
fn a_chance_stream_hides_no_real_one_and_is_not_patched_over_them() {
    let (mut image, mut offsets) = (PHANTOM.to_vec(), Vec::new());
    for n in 0..40 {
        offsets.push(image.len());
        image.extend(compress("lz11", &text(13_000)[100 * n..][..9000]));
    }
    image.resize(3 << 20, 0);
    let sandbox = Sandbox::with(&[("image", &image), ("new", &text(100))]);
    assert_eq!(data_at(&sandbox, "image", 0).len(), 1 << 20);
    assert_eq!(column(&sandbox, "scan image", "offset"), json!(offsets));
    let line = "patch -q --offset 0 image new out";
    sandbox
        .run(line)
        .fails(1, "would overwrite the lz11 stream at offset");
    sandbox
        .run(&format!("{line} --force"))
        .ok()
        .says("overwrite the lz11 stream");
}

#[test]
fn a_stray_header_with_tables_far_apart_hides_nothing() {
    for magic in [b"Yay0", b"MIO0"] {
        // 64 literals: their flags come first, and their bytes at the very end.
        let mut image = [magic, &b"\0\0\0\x40\0\0\0\x18\0\x02\0\0"[..], &[0xff; 8]].concat();
        image.resize(AT, 0);
        image.extend(testdata("lz10/text.lz10"));
        image.resize(0x2_0000, 0);
        image.extend(noise(1, 64));
        let sandbox = Sandbox::with(&[("image", &image), ("new", &text(64))]);
        assert_eq!(column(&sandbox, "scan image", "offset"), json!([AT]));
        sandbox
            .run("patch --offset 0 image new out")
            .fails(1, "no valid stream");
    }
}

#[test]
fn room_counts_from_the_offset_that_was_given() {
    let needed = compress("lz10 --best", &text(3500)).len();
    let stream = [&b"LZ77"[..], &compress("lz10", &text(3000))].concat();
    for (offset, room) in [(AT, needed + 4), (AT + 4, needed)] {
        let sandbox = image_of(&stream);
        sandbox.write("new", &text(3500));
        let patch = |room| {
            sandbox.run(&format!(
                "patch --offset {offset} --room {room} image new out"
            ))
        };
        patch(room - 4).fails(1, "4 more than");
        patch(room).ok();
        assert_patched(&sandbox, "out", needed + 4, &text(3500));
    }
}

#[test]
fn a_header_that_describes_the_stream_changes_with_it() {
    let stream = [&b"\x13\xb8\x0b\0"[..], &compress("lz11", &text(3000))].concat();
    let sandbox = image_of(&stream);
    sandbox.write("new", &text(2816));
    sandbox
        .run(&format!("patch --offset {} image new out", AT + 4))
        .ok();
    // The first size is that of the buffer for unpacking in place, a little over the data's.
    let header = &sandbox.read("out")[AT..AT + 8];
    assert_eq!([header[0], header[2], header[3]], *b"\x13\x0b\0");
    assert_eq!(header[4..], *b"\x11\0\x0b\0");
}

#[test]
fn padding_does_not_count_against_the_room() {
    for format in ["lz10", "lz11"] {
        // Literals only: 4 + 13 + 101 bytes, with other data where the padding would be.
        let stream = compress(format, &noise(3, 101));
        assert_eq!(stream[118..], [0, 0]);
        let sandbox = image_of(&[&stream[..118], b"live"].concat());
        sandbox.write("new", &noise(4, 101));
        sandbox.run("patch --offset 2048 image new out").ok();
        assert_patched(&sandbox, "out", 118, &noise(4, 101));
        sandbox.write("new", &[&noise(4, 101)[..], &[0]].concat());
        sandbox
            .run("patch --offset 2048 image new out")
            .fails(1, "more than the 118");
    }
}

#[test]
fn a_table_of_zeros_and_ff_is_no_padding() {
    let table = b"\0\0\0\0\xff\xff\0\0\xff\xff\xff\xff".repeat(100);
    let blank = [vec![0; 12], vec![0xff; 1000]].concat();
    for (after, hint) in [(table, "no padding follows"), (blank, "give --grow")] {
        let sandbox = image_of(&[compress("yaz0", &text(3000)), after].concat());
        sandbox.write("new", &text(3300));
        sandbox
            .run("patch --offset 2048 image new out")
            .fails(1, hint);
    }
}

#[test]
fn room_is_used_only_if_the_best_level_needs_it() {
    let stream = compress("lz10 --best", &text(9000));
    let sandbox = image_of(&stream);
    sandbox.write("new", &text(8990));
    sandbox
        .run("patch --offset 2048 --room 6000 image new out")
        .ok()
        .says("with --best");
    assert_patched(&sandbox, "out", stream.len(), &text(8990));
}

#[test]
fn a_stream_that_was_filled_out_with_padded_data_is_found_again() {
    for format in ["lzss3do", "comp3do", "comp3do --raw"] {
        let stream = compress(format, &text(3000));
        let sandbox = image_of(&stream);
        // The first is the least that fills it, and leaves hardly a match.
        for (length, fill) in [
            (stream.len() * 8 / 9, b' '),
            (2000, b' '),
            (2000, 0),
            (2000, 0xff),
        ] {
            let mut new = text(200);
            new.resize(length, fill);
            sandbox.write("new", &new);
            sandbox.run("patch --offset 2048 image new out").ok();
            assert_eq!(
                column(&sandbox, "scan out", "offset"),
                json!([AT]),
                "{format}, {length}"
            );
        }
    }
}

#[test]
fn a_magic_number_is_found_at_any_offset_unless_align_is_given() {
    for format in ["yay0", "mio0", "yaz0", "asset3do"] {
        for offset in [61, 62, 63, (512 << 10) - 2] {
            let image = [vec![0; offset], compress(format, &text(500))].concat();
            let sandbox = Sandbox::with(&[("image", &image)]);
            assert_eq!(column(&sandbox, "scan image", "offset"), json!([offset]));
            assert_eq!(
                column(&sandbox, "scan --align 4 image", "offset"),
                json!([])
            );
        }
    }
}

#[test]
fn a_stream_behind_an_unknown_header_is_pointed_out() {
    for (header, name, format) in [
        (&b"GAME\x01\x02"[..], "yaz0/text.yaz0", "yaz0"),
        (b"\x01\0\0\0", "lz10/text.lz10", "lz10"),
    ] {
        let file = [header, &testdata(name)].concat();
        let run = Sandbox::with(&[("file", &file)]).run("decompress file out");
        run.fails(1, &format!("use --offset {}", header.len()))
            .says(&format!("the {format} format"));
    }
}

#[test]
fn no_chance_stream_hides_or_overwrites_one_that_starts_inside_it() {
    let long_matches = [&b"\xff"[..], &b"\xf0\0".repeat(8)].concat().repeat(30);
    let starts = [
        b"\x11\0\x80\x01\x40\x41\x11\x23\x40\0\0\0".to_vec(),
        b"\x11\0\0\x02\x40\x41\x11\x12\x30\0\0\0".to_vec(),
        [
            &b"\x10\0\x40\0\x55"[..],
            &b"A\xf0\0".repeat(4),
            &long_matches,
        ]
        .concat(),
        [
            &b"Yaz0\0\0\x80\0\0\0\0\0\0\0\0\0\x80A"[..],
            &b"\0\0\xff".repeat(7),
            &[0],
            &b"\0\0\xff".repeat(8),
        ]
        .concat(),
    ];
    for format in ["lzss3do", "comp3do", "lz10", "lz11"] {
        let stream = |n: usize| compress(format, &text(20_000)[2000 * n..][..2000]);
        let streams: Vec<_> = (0..8).map(stream).collect();
        for (kind, start) in starts.iter().enumerate() {
            for first in 0..3 {
                let (mut image, mut offsets) = (padded(start), Vec::new());
                for stream in &streams[first..] {
                    offsets.push(json!(image.len()));
                    image.extend(stream);
                }
                image.extend(noise(1, 200_000));
                let sandbox = Sandbox::with(&[("image", &image), ("new", &text(64))]);
                let listed = column(&sandbox, "scan image", "offset");
                offsets.retain(|offset| !listed.as_array().unwrap().contains(offset));
                let patched = sandbox.run("patch --offset 0 image new out");
                assert_eq!(
                    (offsets, patched.code),
                    (vec![], Some(1)),
                    "{format} {kind} {first}"
                );
            }
        }
    }
}

#[test]
fn room_does_not_reach_over_the_next_stream() {
    let (first, second) = (
        compress("lz10", &text(1000)),
        compress("lzss3do", &text(3000)),
    );
    let sandbox = image_of(&[first, vec![0; 8], second].concat());
    sandbox.write("new", &text(1500));
    let line = "patch --offset 2048 --room 2K image new out";
    sandbox
        .run(line)
        .fails(1, "would overwrite the lzss3do stream");
    sandbox.run(&format!("{line} --force")).ok();
}
