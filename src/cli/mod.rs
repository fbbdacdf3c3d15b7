//! The command line.
//!
//! A run reads its `arguments`, and one of the `commands`, or one of the old command lines in
//! `compat`, turns them into jobs. `planning` settles each job's format and names, `running` runs
//! it between the `files`, and `reporting` reports the outcome. Each of these imports only those
//! that come after it here: `compat` and `commands`, `running`, `planning`, `files`, then `reporting`
//! and `arguments`, then `blocking_io`.

mod arguments;
mod blocking_io;
mod commands;
mod compat;
mod files;
mod page;
mod planning;
mod reporting;
mod running;

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;
use clap::Parser;
use retropack::Settings;

use arguments::{Cli, Command, OldTool};
use commands::{
    bench, check, convert, folder, formats, inspect, manual, patch, patch_files, scan, t2db,
};
use files::signals;
use reporting::console::{Console, show_usage};
use reporting::failure::{Exit, Failure};

/// Runs one command line, program name included.
pub fn run(args: Vec<OsString>) -> Exit {
    signals::start();
    #[cfg(windows)]
    let args = arguments::expand_wildcards(args);
    // An old tool's arguments must not pass through the native parser.
    if let Some((tool, rest)) = old_command_line(&args) {
        return compat::run(tool, rest);
    }
    let quick = args.get(1..).and_then(arguments::quick::parse);
    match quick.map_or_else(|| Cli::try_parse_from(args), Ok) {
        Ok(cli) => {
            let console = Console::new(cli.global.quiet, cli.command.json_name());
            console.conclude(dispatch(cli, &console))
        }
        Err(message) => refuse(&message),
    }
}

/// Shows what the parser has to say, unless it stumbled over a habit that we can say more about.
fn refuse(message: &clap::Error) -> Exit {
    let Some((argument, hint)) = arguments::habit(message) else {
        return show_usage(message);
    };
    let failure = Failure::usage(format!("unexpected argument '{argument}'")).hint(hint);
    Console::new(false, None).error(&failure.into(), None)
}

/// The tool and its arguments, if we were started under its name or as `retropack as NAME`.
fn old_command_line(args: &[OsString]) -> Option<(OldTool, &[OsString])> {
    let (program, rest) = args.split_first()?;
    let program = Path::new(program)
        .file_stem()
        .and_then(|stem| stem.to_str());
    if let Some(tool) = program.and_then(OldTool::named) {
        return Some((tool, rest));
    }
    match rest {
        [word, name, rest @ ..] if word == "as" => Some((OldTool::named(name.to_str()?)?, rest)),
        _ => None,
    }
}

fn dispatch(cli: Cli, console: &Console) -> Result<Exit> {
    let mut settings = Settings::default();
    settings.threads = cli.global.threads.unwrap_or(0).into();
    settings.details = cli.global.verbose;
    settings.describe = cli.global.verbose;
    // Jobs set up the handler themselves, unless they have no use for it.
    if !matches!(cli.command, Command::Compress(_) | Command::Decompress(_)) {
        signals::install();
    }
    match cli.command {
        Command::Compress(args) => convert::compress(args, settings, console),
        Command::Decompress(args) => convert::decompress(args, settings, console),
        Command::Info(args) => inspect::info(args, settings, console),
        Command::Test(args) => inspect::test(args, settings, console),
        Command::Extract(args) => folder::extract(args, settings, console),
        Command::Rebuild(args) => folder::rebuild(args, settings, console),
        Command::Scan(args) => scan::run(args, settings, console),
        Command::Patch(args) => patch::run(args, settings, console),
        Command::Diff(args) => patch_files::diff(args, settings, console),
        Command::Apply(args) => patch_files::apply(args, settings, console),
        Command::Picture(args) => commands::picture::run(&args, console),
        Command::Bench { format, files, .. } => bench::run(format, &files, settings, console),
        Command::Check(_) => check::run(console),
        Command::Formats(_) => formats::run(console),
        Command::T2db(command) => t2db::run(command, console),
        Command::Unpacker(args) => commands::unpacker::run(args, console),
        Command::As { tool, args } => Ok(compat::run(tool, &args)),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man(),
    }
}
