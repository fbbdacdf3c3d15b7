//! `3ct`

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::cli::arguments::values;
use crate::cli::doing::run_all;
use crate::cli::telling::console::{Console, print_bytes};
use crate::cli::telling::failure::Exit;
use crate::cli::telling::text::shown;

/// 3DO Compression Tool, as retropack provides it
#[derive(Parser)]
#[command(arg_required_else_help = true)]
struct Cli {
    /// List help for all subcommands
    #[arg(long)]
    help_all: bool,
    #[command(subcommand)]
    command: Option<Command>,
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
        #[arg(long, value_name = "T", value_parser = values::file_type)]
        file_type: Option<[u8; 4]>,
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
    output: Option<PathBuf>,
}

pub fn run(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let cli: Cli = super::parse(name, args)?;
    let (format, compress, files, file_type) = match cli.command.filter(|_| !cli.help_all) {
        Some(Command::Compress(files)) => ("lzss3do", true, files, None),
        Some(Command::Decompress(files)) => ("lzss3do", false, files, None),
        Some(Command::GgcCompress { files, file_type }) => ("ggc", true, files, file_type),
        Some(Command::GgcDecompress(files)) => ("ggc", false, files, None),
        Some(Command::Check) => return check(console),
        None => {
            let help = Cli::command()
                .name(name)
                .bin_name(name)
                .flatten_help(true)
                .render_help();
            return console.print(&help.to_string()).map(|()| Exit::Success);
        }
    };
    let mut job = super::job(format, compress, &files.input, files.output.as_deref());
    job.settings.file_type = file_type;
    run_all(vec![job], console, |outcome| {
        let side = |side: &str, path: &Path, bytes: u64| {
            let words = (format != "ggc").then(|| format!("\n  - size_in_words: {}", bytes / 4));
            // A script must get the path's own bytes back, whatever they are.
            let path = match io::stdout().is_terminal() {
                true => shown(path).into_bytes(),
                false => path.as_os_str().as_encoded_bytes().to_vec(),
            };
            let start = format!("- {side}:\n  - filepath: ");
            let end = format!(
                "\n  - size_in_bytes: {bytes}{}\n",
                words.unwrap_or_default()
            );
            print_bytes(&[start.as_bytes(), &path, end.as_bytes()].concat())
        };
        let output = outcome.output.clone().unwrap_or_default().path;
        side("input", &outcome.input.path, outcome.report.input_bytes)?;
        side("output", &output, outcome.report.output_bytes)
    })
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
