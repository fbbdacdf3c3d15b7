//! The command lines of the tools that retropack replaces. Each only builds a [`Job`].

mod entreepy;
mod positional;
mod thesis;
mod three_ct;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use retropack::{Codec, Settings};

use super::console::{self, Console};
use super::failure::Exit;
use super::job::{Action, Job, Target};
use super::output::Replace;
use super::source::is_standard;
use super::{batch, commands};

/// Runs a tool's command line: its name, and the arguments after that.
type Tool = fn(&'static str, &[OsString], &Console) -> Result<Exit>;

const TOOLS: [(&str, Tool); 8] = [
    ("3ct", three_ct::run),
    ("comp3do", positional::comp3do),
    ("decomp3do", positional::comp3do),
    ("entreepy", entreepy::run),
    ("compressor", positional::compressor),
    ("MTF", thesis::run),
    ("traksht2", positional::traksht2),
    ("extraksht2", positional::traksht2),
];

pub fn names() -> [&'static str; 8] {
    TOOLS.map(|tool| tool.0)
}

/// Acts as the tool `name`, if there is one.
pub fn run(name: &str, args: &[OsString]) -> Option<Exit> {
    let (name, tool) = TOOLS
        .into_iter()
        .find(|tool| tool.0.eq_ignore_ascii_case(name))?;
    let console = Console::new(false, None);
    Some(
        match tool(name, args, &console).map_err(anyhow::Error::downcast::<clap::Error>) {
            Ok(exit) => console.conclude(Ok(exit)),
            Err(Ok(usage)) => console::show_usage(&usage),
            Err(Err(error)) => console.conclude(Err(error)),
        },
    )
}

fn parse<T: Parser>(name: &'static str, args: &[OsString]) -> Result<T> {
    let mut command = T::command().name(name).no_binary_name(true).bin_name(name);
    Ok(T::from_arg_matches(
        &command.try_get_matches_from_mut(args)?,
    )?)
}

fn codec(format: &str) -> &'static dyn Codec {
    retropack::find(format).expect("a format of the table")
}

/// A job in the manner of the old tools, for which `-` is a file like any other.
fn job(format: &str, compress: bool, input: &Path, output: Option<&Path>) -> Job {
    let literal = |path: &Path| match is_standard(path) {
        true => PathBuf::from("./-"),
        false => path.into(),
    };
    let action = match codec(format) {
        codec if compress => Action::Compress {
            codec,
            verify: false,
        },
        codec => Action::Decompress(Some(codec)),
    };
    Job {
        input: literal(input),
        target: output.map_or(Target::Default, |path| Target::Named(literal(path))),
        // Some of them deleted their input, so scripts restore a file that is now still there.
        guessed_name: Replace::IfSame,
        ..Job::new(action, Settings::default())
    }
}

/// Runs `job` and reports as the native commands do.
fn finish(job: Job, console: &Console) -> Result<Exit> {
    batch::run(vec![job], console, |job, outcome| {
        commands::convert::tell(job, outcome, console)
    })
}
