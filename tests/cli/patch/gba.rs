//! Game Boy Advance ROMs: pointers, and moving a stream.

use super::*;

/// Where the streams of [`rom`] are. The last has no pointer.
pub const TEXT: usize = 0x1000;
pub const PALETTE: usize = 0x3000;
pub const RUNS: usize = 0x4000;
pub const LONELY: usize = 0x8000;
pub const FREE: usize = 0xa000;

pub fn pointer(offset: usize) -> [u8; 4] {
    (0x0800_0000 + offset as u32).to_le_bytes()
}

/// Noise with a header, four streams, their pointers from 0x200 on, and `free` bytes of `FF`.
pub fn rom(free: usize) -> Vec<u8> {
    let mut rom = noise(5, FREE);
    rom[0xb2] = 0x96;
    let sum = rom[0xa0..0xbd]
        .iter()
        .fold(0x19_u8, |sum, &byte| sum.wrapping_add(byte));
    rom[0xbd] = sum.wrapping_neg();
    put(&mut rom, TEXT, &compress("lz10", &text(3000)));
    put(&mut rom, PALETTE, &compress("lz10", &noise(6, 32)));
    put(&mut rom, RUNS, &testdata("rle/runs.rl"));
    put(&mut rom, LONELY, &compress("lz10", &text(2000)));
    put(
        &mut rom,
        0x200,
        [TEXT, PALETTE, RUNS, TEXT].map(pointer).as_flattened(),
    );
    // One that is not aligned is chance.
    put(&mut rom, 0x302, &pointer(TEXT));
    [rom, vec![0xff; free], noise(7, 256)].concat()
}

fn sandbox(rom: &[u8]) -> Sandbox {
    Sandbox::with(&[("rom", rom), ("long", &text(4000))])
}

#[test]
fn pointers_lead_to_streams_that_a_search_passes_over() {
    let mut rom = rom(0);
    // A palette with no pointer of its own, just after one that has.
    put(&mut rom, PALETTE + 40, &compress("lz10", &noise(8, 32)));
    put(&mut rom, 0x9000, &testdata("huff8/abracadabra.huff"));
    put(&mut rom, 0x400, &pointer(0x9000));
    let sandbox = sandbox(&rom);
    let field = |name| column(&sandbox, "scan rom", name);
    assert_eq!(
        field("offset"),
        json!([TEXT, PALETTE, PALETTE + 40, RUNS, LONELY, 0x9000])
    );
    assert_eq!(
        field("format"),
        json!(["lz10", "lz10", "lz10", "rle", "lz10", "huff8"])
    );
    assert_eq!(
        field("pointers"),
        json!([[0x200, 0x20c], [0x204], [], [0x208], [], [0x400]])
    );
    assert_eq!(field("image")[0], "gba");
    assert_eq!(
        column(&sandbox, "scan --min-size 64 rom", "offset"),
        json!([TEXT, RUNS, LONELY])
    );
    let aligned = column(&sandbox, "scan --align 4K rom", "offset");
    assert_eq!(aligned, json!([TEXT, PALETTE, RUNS, LONELY, 0x9000]));
    let info = sandbox.run(&format!("info --offset {PALETTE} rom")).ok();
    assert!(info.never_says("chance").text().contains("pointers: 0x204"));

    // A title that was changed by hand leaves the header's sum wrong.
    put(&mut rom, 0, b"\x2e\0\0\xea");
    put(&mut rom, 0xa0, b"MY HACK");
    sandbox.write("rom", &rom);
    assert_eq!(field("offset").as_array().unwrap().len(), 6);
    sandbox.write("new", &edited(&text(3000)));
    let patched = sandbox.run(&format!("patch -q --offset {TEXT} rom new out"));
    patched.ok().says("header was wrong already");

    // With no header, it is a file like any other.
    rom[0xb2] = 0;
    sandbox.write("rom", &rom);
    assert_eq!(field("offset"), json!([TEXT, LONELY]));
    assert_eq!(column(&sandbox, "scan -f rle rom", "offset"), json!([RUNS]));
}

#[test]
fn a_move_changes_the_pointers_and_free_space_and_nothing_else() {
    let mut rom = rom(20_000);
    // These literals lie at a multiple of 4, and look like a pointer.
    let decoy = [&b"abc"[..], &pointer(TEXT), &text(500)].concat();
    put(&mut rom, 0x9000, &compress("lz10", &decoy));
    assert_eq!(rom[0x9008..0x900c], pointer(TEXT));
    let sandbox = sandbox(&rom);
    let line = format!("patch --offset {TEXT} rom long out");
    sandbox.run(&line).fails(1, "give --move");
    let place = FREE + 64;
    let moved = sandbox.run(&format!("{line} --move")).ok();
    moved
        .says(&format!("({place:#x})"))
        .says("pointers at 0x200, 0x20c");

    put(&mut rom, place, &compress("lz10 --best", &text(4000)));
    put(&mut rom, 0x200, &pointer(place));
    put(&mut rom, 0x20c, &pointer(place));
    assert!(sandbox.read("out") == rom);
    // What fits stays where it is.
    sandbox.write("short", &edited(&text(3000)));
    let line = format!("patch --move --offset {TEXT} rom short out");
    assert_eq!(column(&sandbox, &line, "moved_to"), json!([null]));
}

#[test]
fn with_no_long_run_of_ff_the_rom_grows_up_to_the_consoles_limit() {
    let mut rom = [rom(8000), vec![0; 20_000]].concat();
    let sandbox = sandbox(&rom);
    let line = format!("patch --move --offset {TEXT} rom long out");
    assert_eq!(column(&sandbox, &line, "moved_to"), json!([rom.len() + 64]));
    assert_eq!(sandbox.read("out")[rom.len()..][..64], [0xff; 64]);
    assert!(data_at(&sandbox, "out", rom.len() + 64) == text(4000));

    let size = compress("lz10 --best", &text(4000)).len();
    rom.resize((32 << 20) - size - 64, 0);
    sandbox.write("rom", &rom);
    sandbox.run(&line).ok();
    put(&mut rom, 0x500, b"EEPROM_V124");
    sandbox.write("rom", &rom);
    sandbox.run(&line).fails(1, "no free space");
}

#[test]
fn to_chooses_the_place_and_refuses_a_bad_one() {
    let sandbox = sandbox(&rom(20_000));
    let to =
        |place: usize| sandbox.run(&format!("patch --offset {TEXT} --to {place} rom long out"));
    to(FREE + 2).fails(2, "--to must be a multiple of 4");
    to(32 << 20).fails(2, "--to must be from");
    to(0x0800_0000 + FREE).fails(1, "`--to 0xa000`");
    to(LONELY).fails(1, "not padding");
    to(FREE + 19_000).fails(1, &format!("from offset {:#x} on", FREE + 20_000));
    assert_eq!(sandbox.files(), ["long", "rom"]);
    for place in [FREE, 1 << 20] {
        to(place).ok();
        assert_eq!(sandbox.read("out")[0x200..0x204], pointer(place));
        assert!(data_at(&sandbox, "out", place) == text(4000));
    }
    sandbox.write("short", &edited(&text(3000)));
    let at_the_old_offset = format!("patch --offset {TEXT} out short again");
    sandbox
        .run(&at_the_old_offset)
        .ok()
        .says("may have been moved");
    let too_long = format!("patch --move --offset {TEXT} out long again");
    sandbox.run(&too_long).fails(1, "use its new offset");
}

#[test]
fn a_stream_that_nothing_points_to_cannot_move() {
    let sandbox = sandbox(&rom(20_000));
    let line = format!("patch --offset {LONELY} rom long out");
    sandbox
        .run(&line)
        .fails(1, "make room")
        .never_says("--move");
    sandbox
        .run(&format!("{line} --move"))
        .fails(1, "no pointer leads");
    sandbox.write("rom", &[&[0; 0xc0][..], &rom(20_000)[0xc0..]].concat());
    sandbox
        .run(&format!("{line} --move"))
        .fails(1, "only in a Game Boy Advance ROM");
    assert_eq!(sandbox.files(), ["long", "rom"]);
}

#[test]
fn an_address_given_as_an_offset_is_named() {
    let sandbox = sandbox(&rom(0));
    sandbox.write("bare", &[&[0; 0xc0][..], &rom(0)[0xc0..]].concat());
    for line in [
        "decompress rom out",
        "info rom",
        "test bare",
        "patch rom long out",
    ] {
        let run = sandbox.run(&format!("{line} --offset 0x08001000"));
        run.fails(1, "the console's address")
            .says("`--offset 0x1000`");
    }
}

#[test]
fn blank_data_that_a_word_points_to_is_no_room() {
    let (end, line) = (TEXT + compress("lz10", &text(3000)).len(), "rom long out");
    let mut rom = rom(20_000);
    rom[end..end + 1000].fill(0);
    let grow = format!("patch --grow --move --offset {TEXT} {line}");
    assert_eq!(column(&sandbox(&rom), &grow, "moved_to"), json!([null]));
    put(&mut rom, 0x600, &pointer(end + 8));
    assert_eq!(
        column(&sandbox(&rom), &grow, "moved_to"),
        json!([FREE + 64])
    );
    sandbox(&rom)
        .run(&format!("patch -q --room 2K --offset {TEXT} {line}"))
        .ok()
        .says(&format!("from offset {:#x} on were not padding", end + 8));

    // A picture of FF, at the start of the run or too near that for the stream.
    for picture in [FREE, FREE + 4, FREE + 1000] {
        put(&mut rom, 0x604, &pointer(picture));
        let sandbox = sandbox(&rom);
        assert_eq!(column(&sandbox, &grow, "moved_to"), json!([rom.len() + 64]));
        let chosen = format!("patch -q --offset {TEXT} --to {} {line}", FREE + 400);
        sandbox
            .run(&chosen)
            .ok()
            .says("the word at 0x604 points to");
    }
}

#[test]
fn pointers_with_other_bits_move_if_they_are_the_games_habit() {
    let with_top = |top: u8, offset| {
        let mut word = pointer(offset);
        word[3] = top;
        word
    };
    let line = format!("patch -q --move --offset {TEXT} rom long out");
    for top in [0x88, 0x0a, 0x0c] {
        let mut rom = rom(20_000);
        put(&mut rom, 0x600, &with_top(top, TEXT));
        let lone = sandbox(&rom);
        lone.run(&line)
            .ok()
            .says("is not changed: the word at 0x600");
        assert_eq!(lone.read("out")[0x600..0x604], with_top(top, TEXT));

        let words = [TEXT, PALETTE, RUNS, TEXT].map(|offset| with_top(top, offset));
        put(&mut rom, 0x200, words.as_flattened());
        let habit = sandbox(&rom);
        habit.run(&line).ok().says("3 pointers lead to this stream");
        for place in [0x200, 0x20c, 0x600] {
            assert_eq!(habit.read("out")[place..][..4], with_top(top, FREE + 64));
        }
    }
}

#[test]
fn a_pointer_to_a_prefix_moves_with_its_stream() {
    for prefix in [&b"LZ77"[..], b"3DS-LZ\r\n"] {
        let mut rom = rom(20_000);
        put(
            &mut rom,
            TEXT,
            &[prefix, &compress("lz10", &text(3000))].concat(),
        );
        put(&mut rom, 0x20c, &pointer(TEXT + prefix.len()));
        let sandbox = sandbox(&rom);
        sandbox.run("scan --out-dir found rom").ok();
        sandbox.write(&sandbox.files()[0], &text(4000));
        sandbox.run("patch --move --from found rom out").ok();
        let out = sandbox.read("out");
        assert!(out[FREE + 64..].starts_with(prefix));
        assert_eq!(out[0x200..0x204], pointer(FREE + 64));
        assert_eq!(out[0x20c..0x210], pointer(FREE + 64 + prefix.len()));
    }
}

#[test]
fn growing_past_16_mib_is_warned_of_if_the_game_saves_to_eeprom() {
    let mut rom = rom(0);
    rom.resize(16 << 20, 0);
    let line = format!("patch -q --move --offset {TEXT} rom long out");
    sandbox(&rom).run(&line).ok().never_says("EEPROM");
    put(&mut rom, 0x500, b"EEPROM_V124");
    sandbox(&rom).run(&line).ok().says("saving may fail");
}
