//! The files of the kMTFCompressor thesis tool.

mod blocks;
mod guess;
mod stream;
mod table;
mod transform;

use crate::base::{
    Codec, Fit, Head, Input, Output, Report, Result, Setting, Settings, Spec, Vector, testdata,
};
use crate::coding::ranking::RankCounts;

/// The entries in a context's list.
const LIST_SIZE: usize = 8;
const MAX_ORDER: u8 = 8;

/// The seed unless one is given. The thesis tool takes its own from the clock.
const DEFAULT_SEED: u64 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Options {
    order: u8,
    blocks: bool,
    seed: u64,
    /// The most bytes that a table may take.
    memory: u64,
    threads: usize,
}

impl Options {
    fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            order: Setting::Order.in_range(settings.order.unwrap_or(3))?,
            blocks: settings.blocks,
            seed: settings.seed.unwrap_or(DEFAULT_SEED),
            memory: settings.memory_limit(),
            threads: settings.thread_count(),
        })
    }

    fn report(&self, ranks: &RankCounts, settings: &Settings) -> Report {
        let mut report = Report::default()
            .with("seed", self.seed)
            .with("order", u64::from(self.order))
            .with("mode", if self.blocks { "blocks" } else { "stream" });
        report
            .tables
            .extend(settings.details.then(|| ranks.table(LIST_SIZE)));
        report
    }
}

pub struct Mtf;

/// The vector `testdata/mtf/NAME.VARIANT.mtf`, made with the seed that it starts with.
macro_rules! seeded {
    ($name:literal, $variant:literal, $order:literal, $blocks:literal) => {{
        const PACKED: &[u8] = testdata!("mtf/", $name, ".", $variant, ".mtf");
        let plain = testdata!("inputs/", $name, ".bin");
        Vector::new(concat!($name, ".", $variant), plain, PACKED).with(|settings| {
            settings.seed = PACKED.first_chunk().copied().map(u64::from_be_bytes);
            (settings.order, settings.blocks) = (Some($order), $blocks);
        })
    }};
}

impl Codec for Mtf {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("mtf", "mtf")
            .with_origin("kMTFCompressor")
            .with_good_for("exchanging files with that tool; otherwise use kmtf")
            .with_limits(
                "no checksum; --order and --blocks are not stored; its table grows with the input",
            )
            .with_compress_settings(&[
                Setting::Order,
                Setting::Blocks,
                Setting::Seed,
                Setting::Memory,
            ])
            .with_decompress_settings(&[Setting::Order, Setting::Blocks, Setting::Memory]);
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let options = Options::new(settings)?;
        output.put(&options.seed.to_be_bytes())?;
        let compress = if options.blocks {
            blocks::compress
        } else {
            stream::compress
        };
        Ok(options.report(&compress(input, output, options)?, settings))
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let mut options = Options::new(settings)?;
        let head = input.head()?.bytes.to_vec();
        options.seed = u64::from_be_bytes(input.array("inside the seed")?);
        let decompress = if options.blocks {
            blocks::decompress
        } else {
            stream::decompress
        };
        match decompress(input, output, options) {
            Ok(ranks) => Ok(options.report(&ranks, settings)),
            Err(error) => Err(guess::explain(error, &head, options)),
        }
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        guess::probe(head)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            seeded!("empty", "k3", 3, false),
            seeded!("ends-on-run", "k0", 0, false),
            seeded!("key-collision", "k4", 4, false),
            seeded!("runs", "k3", 3, false),
            seeded!("text", "k8", 8, false),
            seeded!("text", "k3.blocks", 3, true),
        ];
        VECTORS
    }
}
