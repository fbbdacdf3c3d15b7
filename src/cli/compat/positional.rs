//! The tools whose arguments come in a fixed order, with long options behind a single dash.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};
use retropack::Level;

use super::{finish, job};
use crate::cli::arguments::GivenOptions;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};

/// Shows `usage`: as help if `args` ask for that, and otherwise as an error.
pub fn explain(usage: &str, args: &[OsString], console: &Console) -> Result<Exit> {
    if let [word] = args
        && matches!(word.to_str(), Some("help" | "-help" | "--help" | "-h"))
    {
        console.print(&format!("usage: {usage}"))?;
        return Ok(Exit::Success);
    }
    bail!(Failure::usage("wrong arguments").hint(format!("usage: {usage}")))
}

/// `args` without `flag`, and whether it was there.
fn without<'a>(flag: &str, args: &'a [OsString]) -> (Vec<&'a Path>, bool) {
    let rest: Vec<_> = args
        .iter()
        .filter(|arg| *arg != flag)
        .map(Path::new)
        .collect();
    let found = rest.len() < args.len();
    (rest, found)
}

/// `comp3do` and `decomp3do`
pub fn comp3do(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let [input, output] = args else {
        return explain(&format!("{name} IN OUT"), args, console);
    };
    finish(
        job(
            "comp3do",
            name == "comp3do",
            input.as_ref(),
            Some(output.as_ref()),
        ),
        console,
    )
}

pub fn compressor(_: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    const USAGE: &str = "compressor -c -n FILE    compress with a Huffman code
       compressor -c -h FILE    compress with xz
       compressor -d FILE       decompress to the stored name
--force overwrites a file that has the output's name.";
    let (words, force) = without("--force", args);
    let flags: Vec<_> = words
        .iter()
        .map(|word| word.to_str().unwrap_or_default())
        .collect();
    let (compress, level) = match flags[..] {
        ["-c", "-n", _] => (true, Level::Default),
        ["-c", "-h", _] => (true, Level::Best),
        ["-d", _] => (false, Level::Default),
        _ => return explain(USAGE, args, console),
    };
    let mut job = job("compressed", compress, words[words.len() - 1], None).forced(force);
    job.settings.level = level;
    finish(job, console)
}

/// `traksht2` and `extraksht2`
pub fn traksht2(name: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let (paths, debug) = without("-debug", args);
    let [dictionary, input, output] = paths[..] else {
        return explain(&format!("{name} [-debug] DB IN OUT"), args, console);
    };
    let mut job = job("t2", name == "traksht2", input, Some(output));
    job.settings.details = debug;
    job.settings.describe = debug;
    let options = GivenOptions {
        dictionary: Some(dictionary.into()),
        ..GivenOptions::default()
    };
    finish(job.with_options(&options, console)?, console)
}
