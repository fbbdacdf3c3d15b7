//! The Nintendo 64's first LZSS, as `crunch64` writes it.
//!
//! It has short matches, in three tables.

use crate::base::options::OFFSET;
use crate::base::{Spec, Vector, format_api, vector};
use crate::coding::nintendo::order::LITTLE_ENDIAN;
use crate::coding::nintendo::tables::{Tables, TablesCodec};
use crate::coding::nintendo::{Lanes, MAX_LENGTH, Packing, Rule, UpTo18};

pub(crate) const CODEC: TablesCodec<Mio0> = TablesCodec::NEW;

format_api! {
    CODEC;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
    /// The header's numbers are little-endian. Decompressing finds that out by itself.
    fn little_endian(bool) = LITTLE_ENDIAN;
}

pub(crate) enum Mio0 {}

impl Packing for Mio0 {
    type Code = UpTo18;
    const LANES: Lanes = Lanes::TABLES;
    const LITERAL_FLAG: bool = true;
    const RULE: Rule = Rule::Lazy;
}

impl Tables for Mio0 {
    const MAGIC: &[u8; 4] = b"MIO0";
    const SPEC: &Spec = &Spec::new("mio0", "mio0")
        .with_api(OPTIONS)
        .with_max_input(MAX_LENGTH)
        .with_customary_extensions(&["mio"])
        .with_origin("early Nintendo 64 games, and crunch64")
        .with_good_for("data that an N64 game unpacks")
        .with_limits("no checksum; input under 4 GiB");
    const VECTORS: &[Vector] = &[
        vector!("mio0", "empty", "mio0"),
        vector!("mio0", "abracadabra", "mio0"),
        vector!("mio0", "length-edges", "mio0"),
        vector!("mio0", "text", "mio0"),
        vector!("mio0", "runs", "mio0"),
    ];
}
