//! One file a command.

mod check;
mod convert;

use anyhow::Result;
use retropack::Settings;

use super::args::{Cli, Command};
use super::console::Console;
use super::failure::Exit;

pub fn run(cli: Cli, console: &Console) -> Result<Exit> {
    let mut settings = Settings::default();
    settings.threads = cli.global.threads.unwrap_or(0).into();
    settings.details = console.verbose;
    match cli.command {
        Command::Compress(args) => convert::compress(args, settings, console),
        Command::Decompress(args) => convert::decompress(args, settings, console),
        Command::Check => check::run(console),
    }
}
