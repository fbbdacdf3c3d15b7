//! The arguments of `t2db`.

use std::path::PathBuf;

use clap::Subcommand;

use super::common::Json;
use super::values;

#[derive(Subcommand)]
pub enum T2db {
    /// Generate a dictionary
    Gen {
        /// The longest sequence, 5 to 15 hex digits
        #[arg(long, value_name = "N", default_value_t = 7)]
        depth: u8,
        /// Stop before the file passes this size
        #[arg(long, default_value = "1G", value_parser = values::size)]
        size: u64,
        /// The last counter at each depth
        #[arg(long, value_name = "HEX", value_parser = values::hex)]
        max_counter: Option<u64>,
        /// The .t2db file to write
        file: PathBuf,
    },
    /// Write FILE.idx and FILE.rev, with which a large dictionary opens at once
    Index {
        /// A .t2db file
        file: PathBuf,
    },
    /// Count the entries at each depth
    Stats {
        /// A .t2db file
        file: PathBuf,
        #[command(flatten)]
        json: Json,
    },
    /// Browse the entries in the terminal
    View {
        /// Load no more than the first N entries
        #[arg(long, value_name = "N", default_value_t = 10_000_000)]
        max_entries: u64,
        /// A .t2db file
        file: PathBuf,
    },
}
