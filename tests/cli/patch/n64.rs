//! Nintendo 64 ROMs: their three byte orders, and their checksum.

use super::*;

const SUMMED_END: usize = 0x10_1000;
const STREAM: usize = 0x2000;

/// Noise with a stream at [`STREAM`], and another that the checksum does not cover. Its boot code is
/// zeros and four bytes that give it the CRC-32 of the 6102's.
fn rom() -> Vec<u8> {
    let mut rom = [vec![0; 0x1000], noise(3, SUMMED_END + 0x3000)].concat();
    put(&mut rom, 0, b"\x80\x37\x12\x40");
    put(&mut rom, 0xffc, b"\x89\x26\x79\xfb");
    put(&mut rom, STREAM, &compress("mio0", &text(6000)));
    put(&mut rom, SUMMED_END, &compress("yay0", &text(6000)));
    rom
}

fn swapped(rom: &[u8], unit: usize) -> Vec<u8> {
    rom.chunks(unit)
        .flat_map(|group| group.iter().rev().copied())
        .collect()
}

#[test]
fn every_byte_order_is_read_mended_and_written_as_it_came() {
    let (rom, new) = (rom(), edited(&text(6000)));
    let mut expected = rom.clone();
    let mut stream = compress("mio0", &new);
    stream.resize(compress("mio0", &text(6000)).len(), 0);
    put(&mut expected, STREAM, &stream);
    // As ipl3checksum 1.3.1 gives it.
    put(
        &mut expected,
        0x10,
        &0xd347_ff53_70e8_fdc8_u64.to_be_bytes(),
    );
    for unit in [1, 2, 4] {
        let sandbox = Sandbox::with(&[("rom", &swapped(&rom, unit)), ("new", &new)]);
        assert_eq!(
            column(&sandbox, "scan rom", "offset"),
            json!([STREAM, SUMMED_END])
        );
        assert!(data_at(&sandbox, "rom", STREAM) == text(6000));
        let piped = sandbox.pipe("decompress --offset 0x2000 -", &sandbox.read("rom"));
        assert!(piped.ok().stdout == text(6000));
        let run = sandbox.run("patch --offset 0x2000 rom new out").ok();
        run.says("mended the header's checksum")
            .never_says("warning");
        assert!(sandbox.read("out") == swapped(&expected, unit), "{unit}");
    }
}

#[test]
fn a_checksum_that_cannot_be_mended_is_warned_of_if_the_patch_breaks_it() {
    let (mut unknown, cut) = (rom(), rom()[..0x8000].to_vec());
    unknown[0x100] = 1;
    let new = edited(&text(6000));
    let sandbox = Sandbox::with(&[("unknown", &unknown), ("cut", &cut), ("new", &new)]);
    for (name, cause) in [("unknown", "not that of a known chip"), ("cut", "shorter")] {
        let line = format!("patch -q --offset 0x2000 {name} new out");
        sandbox.run(&line).ok().says("is not mended").says(cause);
        assert_eq!(sandbox.read("out")[..0x1000], sandbox.read(name)[..0x1000]);
    }
    let line = format!("patch --offset {SUMMED_END} unknown new out");
    sandbox.run(&line).ok().says("is not mended");
}

#[test]
fn an_address_is_named() {
    let sandbox = Sandbox::with(&[("rom", &rom())]);
    sandbox
        .run("info --offset 0x80002000 rom")
        .fails(1, "the console's RAM");
    sandbox
        .run("info --offset 0xb0002000 rom")
        .fails(1, "`--offset 0x2000`");
}
