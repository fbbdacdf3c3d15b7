//! The command lines of the tools that retropack replaces. Each only builds a [`Job`].

mod crunch64;
mod entreepy;
mod gfx;
mod positional;
mod thesis;
mod three_ct;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use retropack::{Codec, Settings};

use super::arguments::OldTool;
use super::files::output::Replace;
use super::files::place::is_standard;
use super::planning::job::{Action, Job, Target};
use super::reporting::console::{Console, show_usage};
use super::reporting::failure::Exit;
use super::running::run_all;

/// Acts as `tool`, given the arguments after its name.
pub fn run(tool: OldTool, args: &[OsString]) -> Exit {
    let act = match tool {
        OldTool::ThreeCt => three_ct::run,
        OldTool::Comp3do | OldTool::Decomp3do => positional::comp3do,
        OldTool::Entreepy => entreepy::run,
        OldTool::Compressor => positional::compressor,
        OldTool::Mtf => thesis::run,
        OldTool::Traksht2 | OldTool::Extraksht2 => positional::traksht2,
        OldTool::Gbagfx | OldTool::Nitrogfx => gfx::run,
        OldTool::Crunch64 => crunch64::run,
    };
    let is_quiet = matches!(
        tool,
        OldTool::Gbagfx | OldTool::Nitrogfx | OldTool::Crunch64
    );
    let console = Console::new(is_quiet, None);
    let result = act(tool.name(), args, &console);
    if let Err(error) = &result
        && let Some(usage) = error.downcast_ref::<clap::Error>()
    {
        return show_usage(usage);
    }
    console.conclude(result)
}

fn parse<T: Parser>(name: &'static str, args: &[OsString]) -> Result<T> {
    let command = T::command().name(name).no_binary_name(true).bin_name(name);
    // As in the originals, a flag may be repeated, and its last value counts.
    let matches = command
        .args_override_self(true)
        .try_get_matches_from(args)?;
    Ok(T::from_arg_matches(&matches)?)
}

fn codec(format: &str) -> &'static dyn Codec {
    retropack::find(format).expect("a format of the table")
}

/// A job in the manner of the old tools, for which `-` is a file like any other.
fn job(format: &str, compress: bool, input: &Path, output: Option<&Path>) -> Job {
    let literal = |path: &Path| {
        if is_standard(path) {
            PathBuf::from("./-")
        } else {
            path.into()
        }
    };
    let codec = codec(format);
    let action = if compress {
        Action::Compress(codec)
    } else {
        Action::Decompress(Some(codec))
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
    run_all(vec![job], console, |outcome| outcome.tell(console))
}
