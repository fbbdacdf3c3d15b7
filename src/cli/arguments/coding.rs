//! The arguments of `compress`, `decompress`, `info` and `test`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use retropack::{Codec, Level};

use super::common::Json;
use super::format_options::{CompressOptions, DecompressOptions};
use super::symbol;
use super::values::{self, FormatParser};

pub const COMPRESS_EXAMPLES: &str = "\
Examples:
  retropack compress title.cel                 the SDK's bytes, in title.cel.compressed
  retropack compress --best --verify in out    the fewest bytes that the console reads
  retropack compress --out-dir build assets    a whole tree, on all cores
  retropack compress notes.txt notes.kmtf      the extension chooses the format
  retropack compress -f ggc game.sav           a Game Guru save, in game.sav.COMP";

pub const DECOMPRESS_EXAMPLES: &str = "\
Examples:
  retropack decompress title.lzs title.cel              the format is detected
  retropack decompress --size 1234 title.lzs -          without the padding, to a pipe
  retropack decompress --offset 0x800 disc.iso title    a stream inside a larger file
  retropack decompress --max-output 64M theirs.kmtf     a file that you do not trust";

// What `compress` and `decompress` read and write.
#[derive(Args, Debug, Default)]
pub struct Files {
    /// The input, then the output [default: named after the input]; `-` is standard input or output
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// Name the output with a flag, in place of the second FILE
    #[arg(short, long, value_name = "OUT", conflicts_with = "out_dir")]
    output: Option<PathBuf>,
    /// Write to standard output, as with `-` for OUT
    #[arg(short = 'c', long, conflicts_with_all = ["output", "out_dir"])]
    stdout: bool,
    /// Overwrite any existing output, with no backup; also allow output to a terminal
    #[arg(long)]
    pub force: bool,
    /// Take every FILE as an input, and directories too, and write their outputs below DIR
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
    #[command(flatten)]
    pub json: Json,
}

impl Files {
    /// The files after IN, and what `-o` or `-c` names. A right command line has at most one.
    pub fn outputs(&self) -> Vec<PathBuf> {
        if self.out_dir.is_some() {
            return Vec::new();
        }
        let mut outputs = self.paths[1..].to_vec();
        outputs.extend(self.output.clone());
        if self.stdout {
            outputs.push("-".into());
        }
        outputs
    }
}

#[derive(Args, Debug, Default)]
pub struct Compress {
    /// The format [default: by OUT's extension, or lzss3do]
    #[arg(short, long, value_parser = FormatParser::ANY)]
    pub format: Option<&'static dyn Codec>,
    /// Compress as quickly as possible, to a larger file (`retropack formats` says which can)
    #[arg(long, conflicts_with = "best")]
    pub(super) fast: bool,
    /// Write the smallest file that the format allows (`retropack formats` says which can)
    #[arg(long)]
    pub(super) best: bool,
    /// Decompress the result and compare it with the input, and fail if they differ
    #[arg(long)]
    pub verify: bool,
    /// Compress and report the size, but write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Take every FILE as an input, and name its output by adding SUFFIX, such as .lz: beside it,
    /// or in --out-dir
    #[arg(long, value_parser = values::suffix, conflicts_with_all = ["output", "stdout", "symbol"])]
    pub suffix: Option<String>,
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub build: Build,
    #[command(flatten)]
    pub options: CompressOptions,
}

#[derive(Args, Debug, Default)]
#[command(next_help_heading = "For builds")]
pub struct Build {
    /// Fail if the compressed data is larger than SIZE, and say whether --best would fit
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub max_output: Option<u64>,
    /// Add zeros up to a multiple of N bytes
    #[arg(long, value_name = "N", value_parser = values::positive_size)]
    pub pad: Option<u64>,
    /// Write source code that holds the compressed data and both its sizes
    #[arg(long, value_name = "LANGUAGE")]
    pub emit: Option<Language>,
    /// The name of the array in that source [default: made from IN's name]
    #[arg(long, value_name = "NAME", value_parser = symbol::parse)]
    #[arg(requires = "emit", conflicts_with = "out_dir")]
    pub symbol: Option<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Language {
    C,
}

impl Compress {
    pub fn level(&self) -> Level {
        if self.fast {
            Level::Fast
        } else if self.best {
            Level::Best
        } else {
            Level::Default
        }
    }
}

#[derive(Args, Debug, Default)]
pub struct Decompress {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub decoding: Decoding,
}

// The options of every command that decodes.
#[derive(Args, Debug, Default)]
pub struct Decoding {
    /// The format [default: detected from the content]
    #[arg(short, long, value_parser = FormatParser::ANY)]
    pub format: Option<&'static dyn Codec>,
    /// Fail if the data decompresses to more than SIZE, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub max_output: Option<u64>,
    #[command(flatten)]
    pub options: DecompressOptions,
}

#[derive(Args)]
pub struct Inspect {
    /// Compressed files or patch files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Find the compress options that remake each stream byte for byte; `test` fails if none do
    #[arg(long = "match")]
    pub remake: bool,
    #[command(flatten)]
    pub json: Json,
    #[command(flatten)]
    pub decoding: Decoding,
}
