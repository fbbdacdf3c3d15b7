//! The tokens of `yaz0` in three tables, with `crunch64`'s choice of them.

use crate::base::options::OFFSET;
use crate::base::{Spec, Vector, format_api, vector};
use crate::coding::nintendo::order::LITTLE_ENDIAN;
use crate::coding::nintendo::tables::{Tables, TablesCodec};
use crate::coding::nintendo::{Lanes, MAX_LENGTH, Packing, Rule, UpTo273};

pub(crate) const CODEC: TablesCodec<Yay0> = TablesCodec::NEW;

format_api! {
    CODEC;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// The header's numbers are little-endian. Decompressing finds that out by itself.
    fn little_endian(bool) = LITTLE_ENDIAN;
}

pub(crate) enum Yay0 {}

impl Packing for Yay0 {
    type Code = UpTo273;
    const LANES: Lanes = Lanes::TABLES;
    const LITERAL_FLAG: bool = true;
    const RULE: Rule = Rule::Lazy;
}

impl Tables for Yay0 {
    const MAGIC: &[u8; 4] = b"Yay0";
    const SPEC: &Spec = &Spec::new("yay0", "yay0")
        .with_api(OPTIONS)
        .with_max_input(MAX_LENGTH)
        .with_customary_extensions(&["szp", "yay"])
        .with_origin("Nintendo 64 and GameCube games, and crunch64")
        .with_good_for("data that an N64 or GameCube game unpacks")
        .with_limits("no checksum; input under 4 GiB");
    const VECTORS: &[Vector] = &[
        vector!("yay0", "empty", "yay0"),
        vector!("yay0", "abracadabra", "yay0"),
        vector!("yay0", "length-edges", "yay0"),
        vector!("yay0", "text", "yay0"),
        vector!("yay0", "runs", "yay0"),
    ];
}
