//! The files of the kMTFCompressor thesis tool.

mod blocks;
mod guess;
mod inverse;
mod stream;
mod table;
mod transform;

pub use table::Growth;

use crate::base::options::{BLOCKS, MEMORY, ORDER, SEED};
use crate::base::{
    Codec, Direction, Fit, FormatOption, Head, Input, OptionKind, Output, Report, Result, Settings,
    Spec, Trailer, Vector, Warning, format_api, testdata,
};
use crate::coding::ranking::RankCounts;

/// The entries in a context's list.
const LIST_SIZE: usize = 8;
const MAX_ORDER: u8 = 8;

/// The seed unless one is given. The thesis tool takes its own from the clock.
const DEFAULT_SEED: u64 = 1;

const TABLE: FormatOption = FormatOption::new(
    "--table",
    OptionKind::Choice(Growth::NAMES),
    Direction::Both,
    "The kind of context table; fixed is what the original uses with -m \
     [default: growing; detected when decompressing]",
);

#[derive(Clone, Copy, PartialEq, Eq)]
struct Parameters {
    order: u8,
    blocks: bool,
    seed: u64,
    /// Unless it is given, the encoder's table grows, and the decoder finds out.
    growth: Option<Growth>,
    /// The most bytes that a table may take.
    memory: u64,
    threads: usize,
}

impl Parameters {
    fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            order: ORDER.in_range(settings.order.unwrap_or(3))?,
            blocks: settings.blocks,
            seed: settings.seed.unwrap_or(DEFAULT_SEED),
            growth: Growth::of(settings.get(&TABLE)),
            memory: settings.memory_limit(),
            threads: settings.thread_count(),
        })
    }

    fn report(&self, summary: &Summary, settings: &Settings) -> Report {
        let mut report = Report::default()
            .with("seed", self.seed)
            .with("order", u64::from(self.order))
            .with("mode", if self.blocks { "blocks" } else { "stream" });
        if let Some(growth) = summary.needs {
            report = report.with("table", growth.name());
        }
        if settings.details {
            report.tables.push(summary.ranks.table(LIST_SIZE));
        }
        report
    }
}

/// What coding a stream, or all the blocks of a file, has shown.
#[derive(Default)]
struct Summary {
    ranks: RankCounts,
    /// The kind of table that the data must be read with. With few contexts, either will do.
    needs: Option<Growth>,
    /// Whether the other kind of table fits too, and gives other data.
    is_ambiguous: bool,
    /// What the decoder read past the end of a stream.
    trailer: Trailer,
}

impl Summary {
    fn add(&mut self, block: &Self) {
        self.ranks.add(&block.ranks);
        self.needs = self.needs.or(block.needs);
        self.is_ambiguous |= block.is_ambiguous;
    }
}

/// Decodes all that follows the seed.
fn decode_after_seed(
    input: &mut Input,
    output: &mut Output,
    options: Parameters,
    settings: &Settings,
) -> Result<Report> {
    let summary = if options.blocks {
        blocks::decompress(input, output, options)?
    } else {
        stream::decompress(input, output, options)?
    };
    let mut report = options.report(&summary, settings);
    if summary.is_ambiguous {
        report.warnings.push(Warning::Caveat(
            "read as written without the original's -m, though it fits both ways; \
             say which with `table=growing` or `table=fixed`"
                .into(),
        ));
    }
    // Other data after the end mark is an error even when the format was named: the wrong order
    // or mode can find an end mark too early.
    let strict = true;
    summary
        .trailer
        .finish(input, output.written(), strict, &mut report)?;
    Ok(report)
}

pub(crate) struct Mtf;

format_api! {
    Mtf;
    /// How many earlier bytes predict the next, 0 to 8; 3 by default. It is not stored.
    fn order(u8) = ORDER;
    /// Code the data in separate blocks. It is not stored.
    fn blocks(bool) = BLOCKS;
    /// The seed of the hash function, 1 by default.
    fn seed(u64) = SEED;
    /// The most bytes for the table of guesses. Decoding allows 1 GiB by default.
    fn memory(u64) = MEMORY;
    /// The kind of context table. Decoding finds it out by default.
    fn table(Growth) = TABLE;
}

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
            .with_api(OPTIONS)
            .with_origin("kMTFCompressor")
            .with_good_for("exchanging files with that tool; otherwise use kmtf")
            .with_limits(
                "no checksum; `order` and `blocks` are not stored; its table grows with the input",
            );
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let options = Parameters::new(settings)?;
        output.put(&options.seed.to_be_bytes())?;
        let compress = if options.blocks {
            blocks::compress
        } else {
            stream::compress
        };
        let summary = compress(input, output, options)?;
        let mut report = options.report(&summary, settings);
        // Whoever limits our memory is likely to give the original its -m too.
        if settings.memory.is_some() && summary.needs == Some(Growth::Doubling) {
            report.warnings.push(Warning::Caveat(
                "the original MTF reads this file only when it is run without -m".into(),
            ));
        }
        Ok(report)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let mut options = Parameters::new(settings)?;
        let head = input.head()?.bytes.to_vec();
        options.seed = u64::from_be_bytes(input.array("inside the seed")?);
        decode_after_seed(input, output, options, settings)
            .map_err(|error| guess::explain(error, &head, options))
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        guess::probe(head)
    }

    fn vectors(&self) -> &'static [Vector] {
        const FIXED: &[u8] = testdata!("mtf-fixed-table/text.k3.mtf");
        const VECTORS: &[Vector] = &[
            seeded!("empty", "k3", 3, false),
            seeded!("ends-on-run", "k0", 0, false),
            seeded!("key-collision", "k4", 4, false),
            seeded!("runs", "k3", 3, false),
            seeded!("text", "k8", 8, false),
            seeded!("text", "k3.blocks", 3, true),
            Vector::new("text.k3.fixed", testdata!("inputs/text.bin"), FIXED).with(|settings| {
                settings.seed = FIXED.first_chunk().copied().map(u64::from_be_bytes);
                settings.set(&TABLE, Growth::Fixed as u64);
            }),
        ];
        VECTORS
    }
}
