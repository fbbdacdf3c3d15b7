//! `entreepy`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::Parser;

use crate::cli::doing::{run_all, run_one};
use crate::cli::files::source::Source;
use crate::cli::planning::job::Target;
use crate::cli::telling::console::Console;
use crate::cli::telling::failure::{Exit, Failure};
use crate::cli::telling::tables;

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
    run_all(vec![job.clone()], console, |outcome| {
        console.note(&outcome.summary());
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
            Some(output) if output.path.is_file() => print_file(&output.path),
            Some(_) => {
                job.target = Target::Named("-".into());
                run_one(&job, &console.progress).map(drop)
            }
            None => Ok(()),
        }
    })
}

fn print_file(path: &Path) -> Result<()> {
    let source = Source::open(path)?;
    let copied = io::copy(&mut source.file(), &mut io::stdout()).and_then(|_| io::stdout().flush());
    Ok(copied.map_err(|error| Failure::io(path, "print", error))?)
}
