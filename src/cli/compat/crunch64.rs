//! The command line of `crunch64`, for `yaz0`, `yay0` and `mio0`.

use std::ffi::OsString;

use anyhow::{Result, bail};

use super::positional::explain;
use super::{finish, job};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};

const USAGE: &str = "crunch64 compress|decompress yaz0|yay0|mio0 IN OUT";

pub fn run(_: &'static str, args: &[OsString], console: &Console) -> Result<Exit> {
    let word = |index| {
        let text = args.get(index).and_then(|word: &OsString| word.to_str());
        text.unwrap_or_default().to_ascii_lowercase()
    };
    match (&*word(0), &*word(1), args) {
        ("compress" | "decompress", "gzip", _) => {
            let failure = Failure::new("retropack has no gzip format; that stays with crunch64");
            bail!(failure.hint("keep the original crunch64 for this rule"))
        }
        (
            command @ ("compress" | "decompress"),
            format @ ("yaz0" | "yay0" | "mio0"),
            [_, _, input, output],
        ) => {
            let (input, output) = (input.as_ref(), Some(output.as_ref()));
            finish(job(format, command == "compress", input, output), console)
        }
        ("--version" | "-v", _, [_]) => {
            let version = concat!("crunch64, as retropack ", env!("CARGO_PKG_VERSION"));
            console.print(version).map(|()| Exit::Success)
        }
        _ => explain(USAGE, args, console),
    }
}
