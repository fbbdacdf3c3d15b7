//! The arguments of `t2db`.

use std::path::PathBuf;

use clap::Subcommand;

use super::common::Json;
use super::values;

#[derive(Subcommand)]
pub enum T2db {
    /// Generate a dictionary
    #[command(after_help = "Example:\n  retropack t2db gen --depth 8 deep.t2db")]
    Gen {
        /// The longest sequence, 5 to 15 hex digits
        #[arg(long, value_name = "N", default_value_t = 7)]
        depth: u8,
        /// Stop before the file passes this size
        #[arg(long, default_value = "1G", value_parser = values::size)]
        size: u64,
        /// Make at most this many entries of each length, in hex
        #[arg(long, value_name = "HEX", value_parser = values::hex)]
        max_counter: Option<u64>,
        /// The .t2db file to write
        file: PathBuf,
    },
    /// Write FILE.idx and FILE.rev, which make a large dictionary quick to open
    #[command(after_help = "Example:\n  retropack t2db index deep.t2db")]
    Index {
        /// A .t2db file
        file: PathBuf,
    },
    /// Count the entries of each length
    #[command(after_help = "Example:\n  retropack t2db stats deep.t2db")]
    Stats {
        /// A .t2db file
        file: PathBuf,
        #[command(flatten)]
        json: Json,
    },
    /// Browse the entries in the terminal
    #[command(after_help = "Example:\n  retropack t2db view deep.t2db")]
    View {
        /// Load no more than the first N entries
        #[arg(long, value_name = "N", default_value_t = 10_000_000)]
        max_entries: u64,
        /// A .t2db file
        file: PathBuf,
    },
}
