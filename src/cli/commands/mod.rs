//! One file a command, or a pair of commands that differ in little.

mod bench;
mod check;
pub mod convert;
mod formats;
mod inspect;
mod manual;
mod t2db;

use anyhow::Result;
use retropack::Settings;

use super::args::{Cli, Command};
use super::compat;
use super::console::Console;
use super::failure::Exit;

pub fn run(cli: Cli, console: &Console) -> Result<Exit> {
    let mut settings = Settings::default();
    settings.threads = cli.global.threads.unwrap_or(0).into();
    settings.details = cli.global.verbose;
    match cli.command {
        Command::Compress(args) => convert::compress(args, settings, console),
        Command::Decompress(args) => convert::decompress(args, settings, console),
        Command::Info(args) => inspect::info(args, settings, console),
        Command::Test(args) => inspect::test(args, settings, console),
        Command::Bench { format, files, .. } => bench::run(format, &files, settings, console),
        Command::Check(_) => check::run(console),
        Command::Formats(_) => formats::run(console),
        Command::T2db(command) => t2db::run(command, console),
        Command::As { name, args } => Ok(compat::run(&name, &args).unwrap_or(Exit::Usage)),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man(),
    }
}
