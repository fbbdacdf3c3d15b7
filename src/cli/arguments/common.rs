//! The options that many commands have.

use clap::Args;

#[derive(Args, Debug, Default)]
#[command(next_help_heading = "Common options")]
pub struct Global {
    /// Print only errors, and warnings of lost or moved data or that a game may break
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Print header fields and statistics too
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    pub verbose: bool,
    /// Use at most N threads; 0, the default, is one for each core
    #[arg(short = 'j', long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(..=1024))]
    pub threads: Option<u16>,
}

#[derive(Args, Debug, Default)]
pub struct Json {
    /// Print one JSON object a line on standard output, failures included
    #[arg(long)]
    pub json: bool,
}
