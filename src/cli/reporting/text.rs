//! Names and numbers as they are shown to the user.

use std::path::Path;
use std::sync::LazyLock;

use clap::{Arg, Command, CommandFactory};
use retropack::Embedded;

use crate::cli::arguments::Cli;

/// What messages call the two standard streams.
pub const STDIN: &str = "standard input";
pub const STDOUT: &str = "standard output";

/// `path` as text that cannot drive a terminal.
pub fn shown(path: &Path) -> String {
    escaped(&path.to_string_lossy())
}

/// `path` as one word of a command that the user can paste into a shell.
pub fn shell_word(path: &Path) -> String {
    let mut word = shown(path);
    if word.starts_with('-') && word != "-" {
        word.insert_str(0, "./");
    }
    let is_plain = |c: char| {
        c.is_alphanumeric() || "_-+./:".contains(c) || (cfg!(windows) && matches!(c, '\\' | '~'))
    };
    if !word.is_empty() && word.chars().all(is_plain) {
        word
    } else if cfg!(windows) {
        // cmd.exe knows no other quotes, and no name on Windows can hold this one.
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

pub fn escaped(text: &str) -> String {
    let escape = |c: char| {
        if is_hazard(c) {
            c.escape_default().to_string()
        } else {
            c.into()
        }
    };
    text.chars().map(escape).collect()
}

/// A message of the library, with the options that it names spelt as our flags.
pub fn spelt(message: &str) -> String {
    fn flags_of(command: &Command) -> Vec<String> {
        let longs = command.get_arguments().filter_map(Arg::get_long);
        let own = longs.map(|long| format!("--{long}"));
        own.chain(command.get_subcommands().flat_map(flags_of))
            .collect()
    }
    // Setting the parser up takes longer than a small file does, and a batch may warn of each.
    static FLAGS: LazyLock<Vec<String>> = LazyLock::new(|| flags_of(&Cli::command()));
    let message = &retropack::games::with_short_names(message);
    retropack::with_flags(message, &|flag| FLAGS.iter().any(|known| known == flag))
}

/// Control characters, and those that reorder text.
pub fn is_hazard(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Such as `1 file` or `2 files`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `part` as a percentage of `whole`, or a dash if that is nothing.
pub fn percent(part: u64, whole: u64) -> String {
    match whole {
        0 => "-".into(),
        _ => format!("{:.1}%", 100.0 * part as f64 / whole as f64),
    }
}

/// The compressed size over the plain one, unless that is 0.
pub fn ratio(packed: u64, plain: u64) -> Option<f64> {
    (plain > 0).then(|| packed as f64 / plain as f64)
}

/// A stream's format, as the options that write it: `lz10`, or `comp3do --raw`.
pub fn format_name(stream: &Embedded) -> String {
    let raw = if stream.is_raw() { " --raw" } else { "" };
    format!("{}{raw}", stream.codec.spec().name)
}

/// An offset in both the ways that people write one.
pub fn offset_text(offset: u64) -> String {
    format!("{offset} ({offset:#x})")
}

/// The library's `message`, and then the `offset` that it gives once more in hex, as a hex editor wants it.
pub fn with_hex(message: impl ToString, offset: Option<u64>) -> String {
    let message = spelt(&message.to_string());
    match offset {
        Some(offset @ 10..) => format!("{message} (offset {offset:#x})"),
        _ => message,
    }
}
