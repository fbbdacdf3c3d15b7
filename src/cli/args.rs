//! Every native command and option.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
use retropack::{Backend, Codec, Level, Settings};

use super::compat;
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
  retropack compress --best --out-dir build assets
  retropack decompress title.lzs title.cel
  retropack bench title.cel
  retropack check";

const COMPRESS_EXAMPLES: &str = "\
Examples:
  retropack compress title.cel                 the SDK's bytes, in title.cel.compressed
  retropack compress --best --verify in out    the fewest bytes that the console reads
  retropack compress --out-dir build assets    a whole tree, on all cores
  retropack compress notes.txt notes.kmtf      the extension chooses the format
  retropack compress -f ggc game.sav           a Game Guru save, in game.sav.COMP";

const DECOMPRESS_EXAMPLES: &str = "\
Examples:
  retropack decompress title.lzs title.cel              the content tells the format
  retropack decompress --size 1234 title.lzs -          without the padding, to a pipe
  retropack decompress --offset 0x800 disc.iso title    a stream inside a larger file
  retropack decompress --max-output 64M theirs.kmtf     a file that you do not trust";

#[derive(Args)]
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

// The structs of arguments have plain comments: a doc comment would replace a command's summary.
// Deferred, only the command in use has its arguments built, which shows on a tiny file.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress a file, or many into a folder
    #[command(after_help = COMPRESS_EXAMPLES)]
    #[command(override_usage = "retropack compress [OPTIONS] IN [OUT]
       retropack compress [OPTIONS] --out-dir DIR IN...")]
    Compress(Compress),
    /// Decompress a file, or many into a folder
    #[command(after_help = DECOMPRESS_EXAMPLES)]
    #[command(override_usage = "retropack decompress [OPTIONS] IN [OUT]
       retropack decompress [OPTIONS] --out-dir DIR IN...")]
    Decompress(Decompress),
    /// Show the format, sizes and header of compressed files; with -v, their statistics
    #[command(after_help = "Example:\n  retropack info -v notes.txt.et")]
    Info(Inspect),
    /// Decode compressed files without writing anything
    #[command(after_help = "Example:\n  retropack test build/*.compressed")]
    Test(Inspect),
    /// Try every format and level on files, in memory
    #[command(after_help = "Example:\n  retropack bench title.cel")]
    Bench {
        /// Try only this format
        #[arg(short, long, value_parser = FormatParser)]
        format: Option<&'static dyn Codec>,
        /// Uncompressed files
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        json: Json,
    },
    /// Run the built-in test vectors through every encoder and decoder
    Check(Json),
    /// List the formats
    Formats(Json),
    /// Make, index and inspect dictionaries for the t2 format
    #[command(
        subcommand,
        after_help = "Example:\n  retropack t2db gen --depth 8 deep.t2db"
    )]
    T2db(T2db),
    /// Take the command line of one of the original tools
    #[command(after_help = "Example:\n  retropack as 3ct compress title.cel")]
    As {
        /// The tool
        #[arg(value_parser = compat::names())]
        name: String,
        /// Its arguments
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    /// Print a script that completes these commands in a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the manual page
    Man,
}

impl Command {
    /// The name that its JSON objects carry, if `--json` is given.
    pub fn json_name(&self) -> Option<&'static str> {
        let (name, flag) = match self {
            Self::Compress(args) => ("compress", &args.files.json),
            Self::Decompress(args) => ("decompress", &args.files.json),
            Self::Info(args) => ("info", &args.json),
            Self::Test(args) => ("test", &args.json),
            Self::Bench { json, .. } => ("bench", json),
            Self::Check(json) => ("check", json),
            Self::Formats(json) => ("formats", json),
            Self::T2db(T2db::Stats { json, .. }) => ("t2db stats", json),
            _ => return None,
        };
        flag.json.then_some(name)
    }
}

#[derive(Args)]
pub struct Json {
    /// Print one JSON object a line on standard output, failures included
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub struct Inspect {
    /// Compressed files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    json: Json,
    #[command(flatten)]
    pub decoding: Decoding,
}

#[derive(Subcommand)]
pub enum T2db {
    /// Generate a dictionary
    Gen {
        /// The longest sequence, 5 to 15 hex digits
        #[arg(long, value_name = "N", default_value_t = 7)]
        depth: u8,
        /// Stop before the file passes this size
        #[arg(long, default_value = "1G", value_parser = values::size)]
        size: u64,
        /// The last counter at each depth
        #[arg(long, value_name = "HEX", value_parser = values::hex)]
        max_counter: Option<u64>,
        /// The .t2db file to write
        file: PathBuf,
    },
    /// Write FILE.idx and FILE.rev, with which a large dictionary opens at once
    Index {
        /// A .t2db file
        file: PathBuf,
    },
    /// Count the entries at each depth
    Stats {
        /// A .t2db file
        file: PathBuf,
        #[command(flatten)]
        json: Json,
    },
    /// Browse the entries in the terminal
    View {
        /// Load no more than the first N entries
        #[arg(long, value_name = "N", default_value_t = 10_000_000)]
        max_entries: u64,
        /// A .t2db file
        file: PathBuf,
    },
}

// What `compress` and `decompress` read and write.
#[derive(Args)]
pub struct Files {
    /// IN and, if its default name will not do, OUT; `-` is standard input or output
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// Replace a file whose name was guessed, or write compressed data to a terminal
    #[arg(long)]
    pub force: bool,
    /// Take every FILE as an input, and folders too, and write their outputs below DIR
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
    #[command(flatten)]
    json: Json,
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
    /// Compress, but write nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub shared: Shared,
    /// The 3DO file type to store [default: the input's first 4 bytes if they look like one]
    #[arg(long, value_name = "XXXX", value_parser = values::file_type, help_heading = "ggc")]
    file_type: Option<[u8; 4]>,
    /// Entries in each context's list, 1 to 16 [default: 8]
    #[arg(long, value_name = "L", help_heading = KMTF)]
    list_size: Option<u8>,
    /// What codes the ranks [default: arithmetic]
    #[arg(long, value_parser = values::backend(), help_heading = KMTF)]
    backend: Option<Backend>,
    /// The hash function's seed (decimal or 0x hex) [default: 1]
    #[arg(long, value_name = "N", value_parser = values::number, help_heading = MTF)]
    seed: Option<u64>,
    /// Apply exactly N cycles, 0 to 100 [default: while the text shrinks]
    #[arg(long, value_name = "N", help_heading = T2)]
    cycles: Option<u32>,
}

// The options of a format that are the same in both directions.
#[derive(Args)]
pub struct Shared {
    /// No length word, as the M2 folio takes its data
    #[arg(long, help_heading = "comp3do")]
    raw: bool,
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
    /// The dictionary, a .t2db file [default: the built-in one]
    #[arg(long, value_name = "FILE", help_heading = T2)]
    pub db: Option<PathBuf>,
}

impl Shared {
    fn apply(&self, settings: &mut Settings) {
        settings.raw = self.raw;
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
        settings.file_type = self.file_type;
        settings.seed = self.seed;
        settings.cycles = self.cycles;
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

// The options of every command that decodes.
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
    pub shared: Shared,
}

// Headings of the help.
const LZSS: &str = "lzss3do and comp3do";
const BOTH_MTF: &str = "kmtf and mtf";
const KMTF: &str = "kmtf";
const MTF: &str = "mtf";
const T2: &str = "t2";

impl Decoding {
    pub fn apply(&self, settings: &mut Settings) {
        settings.max_output = self.max_output;
        settings.size = self.size;
        settings.offset = self.offset;
        self.shared.apply(settings);
    }
}
