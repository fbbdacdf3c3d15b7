//! The command line.

mod args;
mod commands;
mod console;
mod failure;
mod job;
mod output;
mod progress;
mod signals;
mod source;
mod values;

use std::ffi::OsString;

use clap::Parser;

use args::Cli;
use console::Console;
use failure::Exit;

/// Runs one command line, program name included.
pub fn run(args: Vec<OsString>) -> Exit {
    match Cli::try_parse_from(args) {
        Ok(cli) => {
            let console = Console::new(&cli.global);
            console.conclude(commands::run(cli, &console))
        }
        Err(message) => console::show_usage(&message),
    }
}
