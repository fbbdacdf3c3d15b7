//! The Nintendo 64's first LZSS: short matches in three tables, with `crunch64`'s choice of them.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    format_api, vector,
};
use crate::coding::nintendo::tables::{self, Tables};
use crate::coding::nintendo::{Lanes, Packing, Rule, UpTo18, search};

pub(crate) struct Mio0;

format_api! {
    Mio0;
    levels: FAST, BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Packing for Mio0 {
    type Code = UpTo18;
    const LANES: Lanes = Lanes::TABLES;
    const LITERAL_FLAG: bool = true;
    const RULE: Rule = Rule::Lazy;
}

impl Tables for Mio0 {
    const NAME: &str = "mio0";
    const MAGIC: &[u8; 4] = b"MIO0";
}

impl Codec for Mio0 {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("mio0", "mio0")
            .with_api(OPTIONS)
            .with_origin("early Nintendo 64 games, and crunch64")
            .with_good_for("data that an N64 game unpacks")
            .with_limits("no checksum; input under 4 GiB");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        tables::encode::<Self>(input, output, settings)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        tables::decode::<Self>(input, output, settings)
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        Fit::by_magic(head, Self::MAGIC)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.with_magic(Self::MAGIC)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        search::vet_marked::<Self>(bytes, tables::parse_header::<Self>(bytes, 0, u64::MAX))
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("mio0", "empty", "mio0"),
            vector!("mio0", "abracadabra", "mio0"),
            vector!("mio0", "length-edges", "mio0"),
            vector!("mio0", "text", "mio0"),
            vector!("mio0", "runs", "mio0"),
        ];
        VECTORS
    }
}
