//! The command line of `entreepy`, for `et`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::Parser;

use crate::cli::blocking_io::Blocking;
use crate::cli::files::source::Source;
use crate::cli::planning::job::Target;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::tables;
use crate::cli::running::{run_all, run_one};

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
    /// Overwrite a file that has the default name
    #[arg(long)]
    force: bool,
    /// Compress or decompress
    #[arg(value_parser = ["c", "d", "compress", "decompress"])]
    command: String,
    /// The input
    file: PathBuf,
}

pub fn run(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    // `-op OUT` is tried as the original means it only if it fails as "write to `p`".
    let cli: Cli = super::parse(name, args).or_else(|error| {
        let regrouped: Vec<_> = args.iter().map(with_o_last).collect();
        super::parse(name, &regrouped).or(Err(error))
    })?;
    let compress = cli.command.starts_with('c');
    let mut job = super::job("et", compress, &cli.file, cli.output.as_deref()).forced(cli.force);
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
        if cli.debug && prints {
            console.note(&debug.join("\n"));
        } else if cli.debug {
            console.print(&debug.join("\n"))?;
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

/// A group of flags with its `o` moved to the end, where it takes the next argument.
fn with_o_last(arg: &OsString) -> OsString {
    let letters = arg
        .to_str()
        .and_then(|arg| arg.strip_prefix('-'))
        .unwrap_or("");
    if letters.contains('o') && letters.chars().all(|letter| "ptdo".contains(letter)) {
        return format!("-{}o", letters.replace('o', "")).into();
    }
    arg.clone()
}

fn print_file(path: &Path) -> Result<()> {
    let source = Source::open(path)?;
    let mut stdout = Blocking(io::stdout());
    let copied = io::copy(&mut source.file(), &mut stdout).and_then(|_| stdout.flush());
    Ok(copied.map_err(|error| Failure::io(path, "print", error))?)
}
