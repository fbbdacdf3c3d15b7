//! The LZSS that the BIOS of the Game Boy Advance and DS reads, with `gbagfx`'s choice of tokens.

use crate::base::options::OFFSET;
use crate::base::{Spec, Vector, format_api, vector};
use crate::coding::nintendo::bios::{self, Bios, BiosCodec};
pub use crate::coding::nintendo::bios::{Encoder, HeaderSize, Prefix};
use crate::coding::nintendo::{Lanes, Packing, RESERVED, Rule, UpTo18};

pub(crate) const CODEC: BiosCodec<Lz10> = BiosCodec::NEW;

format_api! {
    CODEC;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// The least distance of a match, 2 by default. 1 is unsafe for video memory.
    fn min_distance(u16) = bios::MIN_DISTANCE;
    /// Whose bytes the default level writes. Unless this is set, those of `gbagfx`.
    fn encoder(Encoder) = bios::ENCODER;
    /// End with the last token, without zeros up to a multiple of 4.
    fn no_pad(bool) = bios::NO_PAD;
    /// Compress this many zeros after the data, up to 4096, which the header does not count.
    fn overflow(u16) = bios::OVERFLOW;
    /// A game's own header, to put before the stream.
    fn prefix(Prefix) = bios::PREFIX;
    /// The form of the header. By default it is long only for empty data and from 16 MiB on.
    fn header(HeaderSize) = bios::HEADER;
    /// What the prefix holds where most have 0, as the `reserved` field of a report gives it.
    fn reserved(u64) = RESERVED;
}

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
