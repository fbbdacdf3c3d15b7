//! The GBA and DS BIOS's run-length coding, as `gbagfx` writes it.

mod blocks;
mod compress;
mod probe;

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Level, Output, Report, Result, Settings, Spec, Starts, Table, Vector,
    Vetted, format_api, vector,
};
use crate::coding::framed::{self, Frame};
use blocks::{Block, Blocks};

/// The header's first byte.
const TYPE: u8 = 0x30;

pub(crate) struct Rle;

format_api! {
    Rle;
    levels: BEST;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Codec for Rle {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("rle", "rle")
            .with_api(OPTIONS)
            .with_max_input(framed::MAX_LENGTH as u64)
            .with_origin("the Game Boy Advance and DS BIOS, and gbagfx")
            .with_good_for("GBA or DS data with long runs of one byte")
            .with_limits("no checksum; under 16 MiB")
            .with_other_extensions(&["rl"]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let mut data = Vec::new();
        input.append(&mut data, framed::MAX_LENGTH + 1)?;
        let mut packed = framed::header(TYPE, data.len() as u64)?.to_vec();
        if settings.level == Level::Best {
            compress::fewest(&data, &mut packed)?;
        } else {
            compress::as_gbagfx(&data, &mut packed)?;
        }
        packed.resize(packed.len().next_multiple_of(4), 0);
        output.put(&packed)?;
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let mut tally = [("literal", 0u64, 0), ("run", 0, 0)];
        let frame = Frame::read(input, TYPE, "rle")?;
        let mut report = frame.decode(input, output, settings, |packed, wanted, plain| {
            let mut blocks = Blocks::new(packed, wanted);
            for block in &mut blocks {
                match block {
                    Block::Literal(bytes) => plain.extend(bytes),
                    Block::Run(byte, count) => plain.resize(plain.len() + count, byte),
                }
                let (_, count, bytes) = &mut tally[usize::from(matches!(block, Block::Run(..)))];
                (*count, *bytes) = (*count + 1, *bytes + block.length() as u64);
            }
            blocks.used
        })?;
        if settings.details {
            let rows = tally.map(|row| vec![row.0.into(), row.1.into(), row.2.into()]);
            let table = Table::new("blocks", &["kind", "count", "bytes"], rows);
            report.tables.push(table.with_bars());
        }
        Ok(report)
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        probe::fit(head, settings)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.if_asked_for().filter(|bytes| bytes[0] == TYPE)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        probe::vet(bytes, probe::LIKELY_BLOCKS)
    }

    fn vet_expected(&self, bytes: &[u8]) -> Vetted {
        probe::vet(bytes, probe::EXPECTED_BLOCKS)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        probe::evidence(bytes)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("rle", "abracadabra", "rl"),
            vector!("rle", "ends-on-run", "rl"),
            vector!("rle", "runs", "rl"),
        ];
        VECTORS
    }
}
