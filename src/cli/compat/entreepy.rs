//! `entreepy`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::Parser;

use crate::cli::console::Console;
use crate::cli::failure::{Exit, Failure};
use crate::cli::job::{Job, Target};
use crate::cli::source::Source;
use crate::cli::{batch, tables};

/// entreepy's Huffman coder, as retropack provides it
#[derive(Parser)]
struct Cli {
    /// Print the decoded text to standard output
    #[arg(short, long)]
    print: bool,
    /// Write no file
    #[arg(short, long)]
    test: bool,
    /// Show the code table and the time taken
    #[arg(short, long)]
    debug: bool,
    /// The output [default: FILE.et, or decoded_FILE without .et]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace a file that has the default name
    #[arg(long)]
    force: bool,
    /// Compress or decompress
    #[arg(value_parser = ["c", "d"])]
    command: String,
    /// The input
    file: PathBuf,
}

pub fn run(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let cli: Cli = super::parse(name, args)?;
    let mut job =
        super::job("et", cli.command == "c", &cli.file, cli.output.as_deref()).forced(cli.force);
    job.settings.details = cli.debug;
    let prints = cli.print && !job.is_compression();
    if cli.test {
        job.target = if prints {
            Target::Named("-".into())
        } else {
            Target::Discard
        };
    }
    let start = Instant::now();
    batch::run(vec![job], console, |job, outcome| {
        console.note(&outcome.summary(job));
        let mut debug = tables::details(&outcome.report);
        debug.push(format!(
            "time taken: {} microseconds",
            start.elapsed().as_micros()
        ));
        match (cli.debug, prints) {
            (true, false) => console.print(&debug.join("\n"))?,
            (true, true) => console.note(&debug.join("\n")),
            (false, _) => {}
        }
        match outcome.output.as_ref().filter(|_| prints && !cli.test) {
            // The input may have been a pipe, so the text is taken from the output if it can be.
            Some((path, _)) if path.is_file() => print_file(path),
            Some(_) => Job {
                target: Target::Named("-".into()),
                ..job.clone()
            }
            .run(&console.progress)
            .map(drop),
            None => Ok(()),
        }
    })
}

fn print_file(path: &Path) -> Result<()> {
    let source = Source::open(path)?;
    let copied = io::copy(&mut source.file(), &mut io::stdout()).and_then(|_| io::stdout().flush());
    Ok(copied.map_err(|error| Failure::io(path, "print", error))?)
}
