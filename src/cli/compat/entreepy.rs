//! `entreepy`

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::Parser;

use crate::cli::console::Console;
use crate::cli::failure::Exit;
use crate::cli::job::{Job, Target};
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
    let printing = (cli.print && !job.is_compression()).then(|| Job {
        target: Target::Named("-".into()),
        ..job.clone()
    });
    if cli.test {
        job.target = Target::Discard;
    }
    let start = Instant::now();
    batch::run(vec![job], console, |job, outcome| {
        console.note(&outcome.summary(job));
        let mut debug = tables::details(&outcome.report);
        debug.push(format!(
            "time taken: {} microseconds",
            start.elapsed().as_micros()
        ));
        match (cli.debug, &printing) {
            (true, None) => console.print(&debug.join("\n"))?,
            (true, Some(_)) => console.note(&debug.join("\n")),
            (false, _) => {}
        }
        printing
            .iter()
            .try_for_each(|job| job.run(&console.progress).map(drop))
    })
}
