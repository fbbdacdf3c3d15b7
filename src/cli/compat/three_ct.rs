//! The command line of `3ct`, for `lzss3do` and `ggc`.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::cli::arguments::values;
use crate::cli::reporting::console::{Console, print_bytes};
use crate::cli::reporting::failure::Exit;
use crate::cli::reporting::text::shown;
use crate::cli::running::run_all;

/// 3DO Compression Tool, as retropack provides it
#[derive(Parser)]
#[command(arg_required_else_help = true)]
struct Cli {
    /// List help for all subcommands
    #[arg(long)]
    help_all: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compress IN, by default to IN.compressed
    Compress(Files),
    /// Decompress IN, by default to IN.decompressed
    Decompress(Files),
    /// Compress IN as a Game Guru file, by default to IN.COMP
    GgcCompress {
        /// The 4-byte 3DO file type to store
        #[arg(long, value_name = "T", value_parser = file_type)]
        file_type: Option<FileType>,
        #[command(flatten)]
        files: Files,
    },
    /// Decompress a Game Guru file, by default to IN.decompressed
    GgcDecompress(Files),
    /// Check the coders against the originals' output
    Check,
}

#[derive(Args)]
struct Files {
    /// The input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The output
    #[arg(value_name = "OUT")]
    output: Option<OsString>,
}

/// 3ct takes an empty argument, as from a script's unset variable, for one that is left out.
type FileType = Option<[u8; 4]>;

fn file_type(text: &str) -> Result<FileType, String> {
    if text.is_empty() {
        return Ok(None);
    }
    values::file_type(text).map(Some)
}

pub fn run(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    // A request for help needs none of the arguments that the parser would ask for.
    let mut options = args.iter().take_while(|arg| *arg != "--");
    if options.any(|arg| arg == "--help-all") {
        return help_all(name, console);
    }
    let cli: Cli = super::parse(name, args)?;
    let (format, compress, files, file_type) = match cli.command {
        Command::Compress(files) => ("lzss3do", true, files, None),
        Command::Decompress(files) => ("lzss3do", false, files, None),
        Command::GgcCompress { files, file_type } => ("ggc", true, files, file_type.flatten()),
        Command::GgcDecompress(files) => ("ggc", false, files, None),
        Command::Check => return check(console),
    };
    let output = files.output.filter(|path| !path.is_empty());
    let mut job = super::job(
        format,
        compress,
        &files.input,
        output.as_ref().map(Path::new),
    );
    job.settings.file_type = file_type;
    let counts_words = format != "ggc";
    run_all(vec![job], console, |outcome| {
        let output = outcome.output.clone().unwrap_or_default();
        let (read, written) = (outcome.report.input_bytes, outcome.report.output_bytes);
        report_file("input", &outcome.input.path, read, counts_words)?;
        report_file("output", &output.path, written, counts_words)
    })
}

fn help_all(name: &'static str, console: &Console) -> Result<Exit> {
    let mut command = Cli::command().name(name).bin_name(name).flatten_help(true);
    console.print(&command.render_help().to_string())?;
    Ok(Exit::Success)
}

/// Prints one half of 3ct's report.
fn report_file(side: &str, path: &Path, bytes: u64, counts_words: bool) -> Result<()> {
    let mut text = format!("- {side}:\n  - filepath: ").into_bytes();
    if io::stdout().is_terminal() {
        text.extend(shown(path).bytes());
    } else {
        // A script must get the path's own bytes back, whatever they are.
        text.extend(path.as_os_str().as_encoded_bytes());
    }
    text.extend(format!("\n  - size_in_bytes: {bytes}\n").bytes());
    if counts_words {
        text.extend(format!("  - size_in_words: {}\n", bytes / 4).bytes());
    }
    print_bytes(&text)
}

fn check(console: &Console) -> Result<Exit> {
    let mut exit = Exit::Success;
    for (format, kind, original) in [("lzss3do", "", "SDK"), ("ggc", "GGC ", "Game Guru")] {
        let codec = super::codec(format);
        let results: Vec<_> = codec
            .vectors()
            .iter()
            .map(|vector| vector.check(codec))
            .collect();
        for (coder, matches) in [
            (
                "compressor",
                results.iter().all(|checked| checked.encoder.is_ok()),
            ),
            (
                "decompressor",
                results.iter().all(|checked| checked.decoder.is_ok()),
            ),
        ] {
            let verdict = if matches { "matches" } else { "does NOT match" };
            console.print(&format!(
                "* output of 3ct {kind}{coder} {verdict} {original}"
            ))?;
            exit = if matches { exit } else { Exit::Failure };
        }
    }
    Ok(exit)
}
