//! Every native command and option.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use retropack::{Backend, Codec, Level, Settings};

use super::values::{self, FormatParser};

/// One fast, safe compressor for 3DO LZSS, Game Guru saves and other retro formats.
#[derive(Parser)]
#[command(name = "retropack", bin_name = "retropack", version, after_help = EXAMPLES)]
#[command(max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: Global,
}

const EXAMPLES: &str = "\
Exit status: 0 on success, 1 on failure, 2 on wrong usage.

Examples:
  retropack compress -f lzss3do title.cel title.lzs
  retropack decompress title.lzs title.cel
  retropack check";

const COMPRESS_EXAMPLES: &str = "\
Examples:
  retropack compress title.cel                  the SDK's bytes, to title.cel.compressed
  retropack compress --best --verify in out     the fewest bytes, read back before the rename";

const DECOMPRESS_EXAMPLES: &str = "\
Examples:
  retropack decompress title.cel.compressed title.cel
  retropack decompress --offset 0x800 --size 1234 disc.iso out";

#[derive(Args, Default)]
#[command(next_help_heading = "Common options")]
pub struct Global {
    /// Print errors only
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Print header fields and statistics too
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    pub verbose: bool,
    /// Use at most N threads; 0, the default, is one for each core
    #[arg(short = 'j', long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress a file
    #[command(after_help = COMPRESS_EXAMPLES)]
    #[command(override_usage = "retropack compress [OPTIONS] IN [OUT]")]
    Compress(Compress),
    /// Decompress a file
    #[command(after_help = DECOMPRESS_EXAMPLES)]
    #[command(override_usage = "retropack decompress [OPTIONS] IN [OUT]")]
    Decompress(Decompress),
    /// Run the built-in test vectors through every encoder and decoder
    Check,
}

/// What `compress` and `decompress` read and write.
#[derive(Args)]
pub struct Files {
    /// IN and, if its default name will not do, OUT; `-` is standard input or output
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// Replace a file whose name was guessed, or write compressed data to a terminal
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Compress {
    /// The format [default: by OUT's extension, or lzss3do]
    #[arg(short, long, value_parser = FormatParser)]
    pub format: Option<&'static dyn Codec>,
    /// Take the least time
    #[arg(long, conflicts_with = "best")]
    fast: bool,
    /// Write the fewest bytes
    #[arg(long)]
    best: bool,
    /// Decode the result and compare it with the input before it gets its name
    #[arg(long)]
    pub verify: bool,
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    shared: Shared,
    /// Entries in each context's list, 1 to 16 [default: 8]
    #[arg(long, value_name = "L", help_heading = KMTF)]
    list_size: Option<u8>,
    /// What codes the ranks [default: arithmetic]
    #[arg(long, value_parser = values::backend(), help_heading = KMTF)]
    backend: Option<Backend>,
    /// The hash function's seed (decimal or 0x hex) [default: 1]
    #[arg(long, value_name = "N", value_parser = values::number, help_heading = MTF)]
    seed: Option<u64>,
}

/// The options of a format that are the same in both directions.
#[derive(Args)]
struct Shared {
    /// Bytes in a context, 0 to 8 [default: 4 for kmtf, 3 for mtf]
    #[arg(long, value_name = "K", help_heading = BOTH_MTF)]
    #[arg(value_parser = clap::value_parser!(u8).range(..=8))]
    order: Option<u8>,
    /// The most memory for a context table, such as 64M [default limit: 1G]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = BOTH_MTF)]
    memory: Option<u64>,
    /// Block mode, the thesis tool's -p
    #[arg(long, help_heading = MTF)]
    blocks: bool,
}

impl Shared {
    fn apply(&self, settings: &mut Settings) {
        settings.order = self.order;
        settings.memory = self.memory;
        settings.blocks = self.blocks;
    }
}

impl Compress {
    pub fn apply(&self, settings: &mut Settings) {
        settings.level = match (self.fast, self.best) {
            (true, _) => Level::Fast,
            (_, true) => Level::Best,
            _ => Level::Default,
        };
        settings.list_size = self.list_size;
        settings.backend = self.backend;
        settings.seed = self.seed;
        self.shared.apply(settings);
    }
}

#[derive(Args)]
pub struct Decompress {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub decoding: Decoding,
}

/// The options of every command that decodes.
#[derive(Args)]
pub struct Decoding {
    /// The format [default: told from the content]
    #[arg(short, long, value_parser = FormatParser)]
    pub format: Option<&'static dyn Codec>,
    /// Fail rather than write more than SIZE, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    max_output: Option<u64>,
    /// Cut the output to its true length of N bytes (decimal or 0x hex)
    #[arg(long, value_name = "N", value_parser = values::number, help_heading = LZSS)]
    size: Option<u64>,
    /// Decode a stream that starts N bytes into IN (decimal or 0x hex)
    #[arg(long, value_name = "N", value_parser = values::number, help_heading = LZSS)]
    offset: Option<u64>,
    #[command(flatten)]
    shared: Shared,
}

// Headings of the help.
const LZSS: &str = "lzss3do and comp3do";
const BOTH_MTF: &str = "kmtf and mtf";
const KMTF: &str = "kmtf";
const MTF: &str = "mtf";

impl Decoding {
    pub fn apply(&self, settings: &mut Settings) {
        settings.max_output = self.max_output;
        settings.size = self.size;
        settings.offset = self.offset;
        self.shared.apply(settings);
    }
}
