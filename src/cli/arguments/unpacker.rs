//! The arguments of `unpacker`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

#[derive(Args)]
pub struct Unpacker {
    /// The assembler that the .s files are written for
    #[arg(long, value_enum, default_value_t = Syntax::Armasm)]
    pub syntax: Syntax,
    /// Overwrite kit files in DIR that differ from these
    #[arg(long)]
    pub force: bool,
    /// Where to write the six files, such as a devkit project's src
    #[arg(value_name = "DIR")]
    pub directory: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Syntax {
    /// ARM's own, which the 3do-devkit has
    Armasm,
    /// GNU as
    Gnu,
}
