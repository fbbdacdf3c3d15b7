//! Mega Drive ROMs: which streams may move, and the checksum.

use super::*;

const STREAMS: [usize; 3] = [0x1000, 0x3000, 0x5000];

/// Three Kosinski streams. The first two stand in a table, with data in the pointers' top bytes.
fn rom(code: &[u8]) -> Vec<u8> {
    let mut rom = vec![0; 0x8000];
    put(&mut rom, 0x100, b"SEGA MEGA DRIVE ");
    put(&mut rom, 0x1a4, &0x7fff_u32.to_be_bytes());
    for offset in STREAMS {
        put(&mut rom, offset, &compress("kosinski", &text(3008)));
    }
    put(&mut rom, 0x400, b"\x07\0\x10\0\x01\x01\x09\0\x30\0");
    put(&mut rom, 0x600, code);
    rom
}

fn patch(rom: &[u8], offset: usize) -> (Sandbox, Run) {
    let sandbox = Sandbox::with(&[("rom", rom), ("new", &text(5008))]);
    let run = sandbox.run(&format!("patch --move --offset {offset} rom new out"));
    (sandbox, run)
}

#[test]
fn a_move_keeps_the_top_byte_and_mends_the_header() {
    let (sandbox, run) = patch(&rom(b"\x43\xf9\0\0\x10\0"), STREAMS[0]);
    run.ok();
    let out = sandbox.read("out");
    assert_eq!(out[0x400..0x404], *b"\x07\0\x80\x40");
    assert_eq!(out[0x602..0x606], *b"\0\0\x80\x40");
    assert!(
        retropack::kosinski::Options::new()
            .offset(0x8040)
            .decompress(&out)
            .unwrap()
            == text(5008)
    );
    assert_eq!(out[0x1a4..0x1a8], (out.len() as u32 - 1).to_be_bytes());
    let words = out[0x200..].as_chunks().0.iter().copied();
    let sum = words.map(u16::from_be_bytes).fold(0, u16::wrapping_add);
    assert_eq!(out[0x18e..0x190], sum.to_be_bytes());
}

#[test]
fn a_stream_stays_unless_every_word_is_surely_a_pointer() {
    for (code, offset, cause) in [
        (
            &b"\0\0\x10\0"[..],
            STREAMS[0],
            "the word at 0x600 has its address",
        ),
        (
            b"\x41\xfa\x09\xfe",
            STREAMS[0],
            "the pointer at 0x602 counts from itself",
        ),
        (b"", STREAMS[2], "no pointer leads"),
    ] {
        let (sandbox, run) = patch(&rom(code), offset);
        run.fails(1, cause);
        assert_eq!(sandbox.files(), ["new", "rom"]);
    }
}

#[test]
fn nothing_moves_under_the_save_memory() {
    let mut rom = rom(b"");
    put(&mut rom, 0x1b0, b"RA\xf8\x20\0\0\x80\x01\0\0\xbf\xff");
    let (sandbox, run) = patch(&rom, STREAMS[1]);
    run.ok();
    assert_eq!(sandbox.read("out")[0x406..0x40a], *b"\x09\0\xc0\0");
}

#[test]
fn a_format_that_only_the_scan_can_tell_needs_no_flag() {
    let map =
        |count: u16| Vec::from_iter((0..count).flat_map(|n| (n % 40 * (n % 3)).to_be_bytes()));
    let mut rom = rom(b"\x41\xf9\0\0\x70\0");
    put(&mut rom, 0x7000, &compress("enigma", &map(600)));
    let sandbox = Sandbox::with(&[("rom", &rom), ("new", &map(500))]);
    let formats = column(&sandbox, "patch --offset 0x7000 rom new out", "format");
    assert_eq!(formats, json!(["enigma"]));
}
