//! Arguments: every native command and option. Nothing here does any work.

mod coding;
mod common;
mod format_options;
mod games;
mod habits;
mod old_tools;
mod patch_files;
mod picture;
pub mod quick;
pub mod symbol;
mod t2db;
mod unpacker;
pub mod values;
#[cfg(windows)]
mod wildcards;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Parser, Subcommand};
use clap_complete::Shell;
use retropack::Codec;

use coding::{COMPRESS_EXAMPLES, DECOMPRESS_EXAMPLES};
pub use coding::{Compress, Decoding, Decompress, Files, Inspect};
use common::{Global, Json};
pub use format_options::GivenOptions;
use games::{EXTRACT_EXAMPLES, PATCH_EXAMPLES, REBUILD_EXAMPLES, SCAN_EXAMPLES};
pub use games::{Extract, Patch, Rebuild, Scan};
pub use habits::habit;
pub use old_tools::OldTool;
use patch_files::{APPLY_EXAMPLES, DIFF_EXAMPLES};
pub use patch_files::{Apply, Diff};
use picture::PICTURE_EXAMPLES;
pub use picture::Picture;
pub use t2db::T2db;
pub use unpacker::{Syntax, Unpacker};
use values::FormatParser;
#[cfg(windows)]
pub use wildcards::expand_wildcards;

/// A compressor for games and patches on the 3DO, Game Boy Advance, DS, Nintendo 64 and Mega Drive.
#[derive(Parser)]
#[command(name = "retropack", bin_name = "retropack", version, after_help = EXAMPLES)]
#[command(max_term_width = 100, args_override_self = true)]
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
  retropack compress -f lz10 tiles.4bpp tiles.4bpp.lz
  retropack decompress title.lzs title.cel
  retropack extract game.gba hack
  retropack rebuild game.gba hack hack.bps
  retropack check";

// The structs of arguments have plain comments: a doc comment would replace a command's summary.
#[derive(Subcommand)]
pub enum Command {
    /// Compress a file, or many into a directory
    #[command(after_help = COMPRESS_EXAMPLES)]
    #[command(override_usage = "retropack compress [OPTIONS] IN [OUT]
       retropack compress [OPTIONS] --out-dir DIR IN...
       retropack compress [OPTIONS] --suffix SUFFIX IN...")]
    Compress(Compress),
    /// Decompress a file, or many into a directory
    #[command(after_help = DECOMPRESS_EXAMPLES)]
    #[command(override_usage = "retropack decompress [OPTIONS] IN [OUT]
       retropack decompress [OPTIONS] --out-dir DIR IN...")]
    Decompress(Decompress),
    /// Show the format, sizes and header of compressed files or patches; with -v, more
    #[command(after_help = "Example:\n  retropack info -v notes.txt.et\n\n\
        For lzss3do and asset3do, the fields that end in _ms are estimated load times on a 3DO.")]
    Info(Inspect),
    /// Check that compressed files or patches decode, without writing anything
    #[command(after_help = "Example:\n  retropack test build/*.compressed")]
    Test(Inspect),
    /// Write the files of a ROM, a disc or an archive into a folder, unpacked
    #[command(after_help = EXTRACT_EXAMPLES)]
    Extract(Extract),
    /// Make a new game, or a patch file, from the edits in such a folder
    #[command(after_help = REBUILD_EXAMPLES)]
    Rebuild(Rebuild),
    /// Find the compressed streams inside a ROM, a disc image or any other file
    #[command(after_help = SCAN_EXAMPLES)]
    Scan(Scan),
    /// Compress new data into the place of streams inside a ROM or a disc image
    #[command(after_help = PATCH_EXAMPLES)]
    #[command(override_usage = "retropack patch [OPTIONS] --from DIR IMAGE OUT
       retropack patch [OPTIONS] --offset N IMAGE NEW OUT
       retropack patch [OPTIONS] --offset N IMAGE NEW --in-place")]
    Patch(Patch),
    /// Write a BPS, IPS, UPS or xdelta patch that turns one file into another
    #[command(after_help = DIFF_EXAMPLES)]
    Diff(Diff),
    /// Apply a BPS, IPS, UPS or xdelta patch
    #[command(after_help = APPLY_EXAMPLES)]
    Apply(Apply),
    /// Convert a PNG to a 3DO cel or image, or to GBA tiles or a palette, or one of those to a PNG
    #[command(after_help = PICTURE_EXAMPLES)]
    Picture(Picture),
    /// Compare the size and speed of every format and level on your files
    #[command(after_help = "Example:\n  retropack bench title.cel")]
    Bench {
        /// Try only this format
        #[arg(short, long, value_parser = FormatParser::ANY)]
        format: Option<&'static dyn Codec>,
        /// Uncompressed files
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        json: Json,
    },
    /// Prove that this build writes and reads the original tools' bytes
    #[command(after_help = "Example:\n  retropack check")]
    Check(Json),
    /// List the formats, with their limits and options
    #[command(after_help = "Example:\n  retropack formats")]
    Formats(Json),
    /// Write the C and assembly source that loads compressed files on the 3DO
    #[command(after_help = "Example:\n  retropack unpacker my-game/src")]
    Unpacker(Unpacker),
    /// Make, index and inspect dictionaries for the t2 format
    #[command(
        subcommand,
        after_help = "Example:\n  retropack t2db gen --depth 8 deep.t2db"
    )]
    T2db(T2db),
    /// Act as one of the original tools, and take its arguments
    #[command(after_help = "Example:\n  retropack as 3ct compress title.cel")]
    As {
        /// The tool
        #[arg(value_name = "NAME", ignore_case = true)]
        tool: OldTool,
        /// Its arguments
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    /// Print a script that completes these commands in a shell
    #[command(after_help = "Example:\n  retropack completions bash > retropack.bash")]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  retropack man > retropack.1")]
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
            Self::Extract(args) => ("extract", &args.json),
            Self::Rebuild(args) => ("rebuild", &args.json),
            Self::Scan(args) => ("scan", &args.json),
            Self::Patch(args) => ("patch", &args.json),
            Self::Diff(args) => ("diff", &args.json),
            Self::Apply(args) => ("apply", &args.json),
            Self::Picture(args) => ("picture", &args.json),
            Self::Bench { json, .. } => ("bench", json),
            Self::Check(json) => ("check", json),
            Self::Formats(json) => ("formats", json),
            Self::T2db(T2db::Stats { json, .. }) => ("t2db stats", json),
            _ => return None,
        };
        flag.json.then_some(name)
    }
}
