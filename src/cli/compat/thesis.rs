//! `MTF`

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use crate::cli::arguments::values;
use crate::cli::telling::console::Console;
use crate::cli::telling::failure::Exit;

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
    /// Replace a file that has the decompressed name
    #[arg(long)]
    force: bool,
}

pub fn run(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let cli: Cli = super::parse(name, args)?;
    let mut job = super::job("mtf", cli.compress, &cli.file, None).forced(cli.force);
    (job.settings.order, job.settings.blocks, job.settings.memory) =
        (cli.k, cli.parallel, cli.memory);
    super::finish(job, console)
}
