//! The successor of `lz10`, with long matches, and with `gbalzss`'s choice of tokens.

use crate::base::{Spec, Vector, vector};
use crate::coding::nintendo::bios::{Bios, bios_api};
use crate::coding::nintendo::{BiosCodec, Lanes, MAX_LENGTH, Packing, Rule, UpTo65808};

pub(crate) const CODEC: BiosCodec<Lz11> = BiosCodec::NEW;

bios_api!(CODEC);

pub(crate) enum Lz11 {}

impl Packing for Lz11 {
    type Code = UpTo65808;
    const LANES: Lanes = Lanes::GROUPS;
    const LITERAL_FLAG: bool = false;
    const RULE: Rule = Rule::TwoTokens;
    const PADDED_TO: u64 = 4;
    const MAY_OVERFLOW: bool = true;
}

impl Bios for Lz11 {
    const TYPE: u8 = 0x11;
    const IS_FOR_GBA: bool = false;
    const SPEC: &Spec = &Spec::new("lz11", "lz11")
        .with_api(OPTIONS)
        .with_max_input(MAX_LENGTH)
        .with_customary_extensions(&["lz77", "lz13", "lex"])
        .with_origin("Nintendo's DS, 3DS and Wii SDKs, and gbalzss")
        .with_good_for("data that a DS, 3DS or Wii game unpacks")
        .with_limits("no checksum; input under 4 GiB")
        .with_other_extensions(&["lz"]);
    const VECTORS: &[Vector] = &[
        vector!("lz11", "empty", "lz11"),
        vector!("lz11", "abracadabra", "lz11"),
        vector!("lz11", "length-edges", "lz11"),
        vector!("lz11", "text", "lz11"),
        vector!("lz11", "runs", "d1.lz11").with(|s| s.set(&bios::MIN_DISTANCE, 1)),
        vector!("lz11-ds", "runs", "lz11")
            .with(|s| s.set(&bios::ENCODER, Encoder::Nitrogfx as u64)),
    ];
}
