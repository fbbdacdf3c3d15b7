//! The command line of `MTF`, the kMTFCompressor thesis tool, for `mtf`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;

use crate::cli::arguments::values;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Exit;
use crate::cli::reporting::text::shown;

/// kMTFCompressor, as retropack provides it
#[derive(Parser)]
struct Cli {
    /// Compress FILE to FILE.mtf
    #[arg(
        short,
        required_unless_present = "decompress",
        conflicts_with = "decompress"
    )]
    compress: bool,
    /// Decompress FILE.mtf to FILE
    #[arg(short)]
    decompress: bool,
    /// The input
    #[arg(short)]
    file: PathBuf,
    /// Bytes in a context, 0 to 8 [default: 3]
    #[arg(short, long = "order", value_name = "K")]
    k: Option<u8>,
    /// Work on blocks in parallel
    #[arg(short, long = "blocks")]
    parallel: bool,
    /// The most memory for a context table
    #[arg(short, long, value_name = "BYTES", value_parser = values::size)]
    memory: Option<u64>,
    /// Overwrite a file that has the decompressed name
    #[arg(long)]
    force: bool,
}

pub fn run(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let cli: Cli = super::parse(name, args)?;
    let mut job = super::job("mtf", cli.compress, &cli.file, None).forced(cli.force);
    (job.settings.order, job.settings.blocks, job.settings.memory) =
        (cli.k, cli.parallel, cli.memory);
    if cli.decompress
        && let Some(name) = name_that_differs(&cli.file)
    {
        let warning = format!("the original would write {name}, but retropack strips only .mtf");
        console.warn(&cli.file, warning);
    }
    super::finish(job, console)
}

/// The original names its output by cutting off the last four characters, whatever they are.
fn name_that_differs(input: &Path) -> Option<String> {
    let name = input.file_name()?.to_str()?;
    let (kept, cut) = name.split_at_checked(name.len().checked_sub(4)?)?;
    let differs = !kept.is_empty() && !cut.eq_ignore_ascii_case(".mtf");
    differs.then(|| shown(kept.as_ref()))
}
