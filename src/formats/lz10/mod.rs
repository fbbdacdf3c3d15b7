//! The GBA and DS BIOS's LZSS, as `gbagfx` or `nitrogfx` writes it.

use crate::base::{Spec, Vector, vector};
use crate::coding::nintendo::bios::{Bios, bios_api};
use crate::coding::nintendo::{BiosCodec, Lanes, MAX_LENGTH, Packing, Rule, UpTo18};

pub(crate) const CODEC: BiosCodec<Lz10> = BiosCodec::NEW;

bios_api!(CODEC);

pub(crate) enum Lz10 {}

impl Packing for Lz10 {
    type Code = UpTo18;
    const LANES: Lanes = Lanes::GROUPS;
    const LITERAL_FLAG: bool = false;
    const RULE: Rule = Rule::Nearest;
    const PADDED_TO: u64 = 4;
    const MAY_OVERFLOW: bool = true;
}

impl Bios for Lz10 {
    const TYPE: u8 = 0x10;
    const IS_FOR_GBA: bool = true;
    const SPEC: &Spec = &Spec::new("lz10", "lz10")
        .with_api(OPTIONS)
        .with_max_input(MAX_LENGTH)
        .with_customary_extensions(&["lz77", "gbalz"])
        .with_origin("the Game Boy Advance and DS BIOS, and gbagfx")
        .with_good_for("data that a GBA or DS game unpacks")
        .with_limits("no checksum; the GBA reads only data under 16 MiB")
        .with_other_extensions(&["lz"]);
    const VECTORS: &[Vector] = &[
        vector!("lz10", "abracadabra", "lz10"),
        vector!("lz10", "length-edges", "lz10"),
        vector!("lz10", "text", "lz10"),
        vector!("lz10", "runs", "d1.lz10").with(|s| s.set(&bios::MIN_DISTANCE, 1)),
        vector!("lz10-ds", "length-edges", "lz10")
            .with(|s| s.set(&bios::ENCODER, Encoder::Nitrogfx as u64)),
    ];
}
