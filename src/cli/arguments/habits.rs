//! Hints for flags that come from other compressors, such as gzip's `-d`.

use std::path::Path;

use clap::error::{ContextKind, ErrorKind};

const COMMAND_FIRST: &str =
    "start with `retropack compress` or `retropack decompress`, and put files and options after it";

/// If the parser stumbled over such a habit: the argument, and a hint.
pub fn habit(error: &clap::Error) -> Option<(String, &'static str)> {
    match error.kind() {
        ErrorKind::UnknownArgument => {
            let flag = error.get(ContextKind::InvalidArg)?.to_string();
            let hint = our_way(&flag)?;
            Some((flag, hint))
        }
        ErrorKind::InvalidSubcommand => {
            let word = error.get(ContextKind::InvalidSubcommand)?.to_string();
            Path::new(&word).is_file().then_some((word, COMMAND_FIRST))
        }
        _ => None,
    }
}

fn our_way(flag: &str) -> Option<&'static str> {
    Some(match flag {
        "-d" | "--decompress" | "--uncompress" => "use `retropack decompress IN [OUT]`",
        "-k" | "--keep" => "retropack always keeps its input, so leave it out",
        "-r" | "--recursive" => {
            "`retropack compress --out-dir DIR FOLDER` takes a whole tree, and so does `decompress`"
        }
        "-t" | "--test" => "use `retropack test FILE...`",
        "-l" | "--list" => "use `retropack info FILE...`",
        "-c" | "--stdout" | "-o" | "--output" | "-f" => COMMAND_FIRST,
        _ if flag.strip_prefix('-')?.parse::<u8>().is_ok() => {
            "the levels of `retropack compress` are --fast, the default and --best"
        }
        _ => return None,
    })
}
