//! The command line.

mod args;
mod batch;
mod coder;
mod commands;
mod compat;
mod console;
mod dictionary;
mod failure;
mod job;
mod outcome;
mod output;
mod progress;
mod signals;
mod source;
mod tables;
mod values;

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;

use args::Cli;
use console::Console;
use failure::Exit;

/// Runs one command line, program name included.
pub fn run(args: Vec<OsString>) -> Exit {
    signals::ignore_size_limit();
    // An old tool's arguments must not pass through the native parser.
    let program = args
        .first()
        .and_then(|path| Path::new(path).file_stem()?.to_str());
    let as_link = || compat::run(program?, &args[1..]);
    let as_command = || match &args[..] {
        [_, word, name, rest @ ..] if word == "as" => compat::run(name.to_str()?, rest),
        _ => None,
    };
    if let Some(exit) = as_link().or_else(as_command) {
        return exit;
    }
    match Cli::try_parse_from(args) {
        Ok(cli) => {
            let console = Console::new(cli.global.quiet, cli.command.json_name());
            console.conclude(commands::run(cli, &console))
        }
        Err(message) => console::show_usage(&message),
    }
}
