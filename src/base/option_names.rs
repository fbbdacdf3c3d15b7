//! Writing an option's name in a message.
//!
//! The library does not know whether it serves Rust, Python or a command line. It writes an
//! option's name in backticks, as `min_distance` or `min_distance=1`, and a command line respells it.

/// `min_distance` for `--min-distance`.
pub(super) fn option_name(flag: &str) -> String {
    flag.trim_start_matches('-').replace('-', "_")
}

/// A flag as a message names it. Any other words stay as they are.
pub(super) fn mention(words: &str) -> String {
    if words.starts_with("--") {
        format!("`{}`", option_name(words))
    } else {
        words.into()
    }
}

/// A message of the library, with the options in it spelt as flags. `is_flag` says which flags exist.
#[doc(hidden)]
pub fn with_flags(message: &str, is_flag: &dyn Fn(&str) -> bool) -> String {
    let spell = |word: &str| {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        let flag = format!("--{}", name.replace('_', "-"));
        match (name, value) {
            ("level", "fast" | "best") => Some(format!("--{value}")),
            ("format", _) => Some(format!("-f {value}").trim_end().into()),
            _ => is_flag(&flag).then(|| format!("{flag} {value}").trim_end().into()),
        }
    };
    let mut parts: Vec<_> = message.split('`').map(String::from).collect();
    let last = parts.len() - 1;
    for (index, part) in parts.iter_mut().enumerate().skip(1).step_by(2) {
        let flags: Option<Vec<_>> = part.split(' ').map(spell).collect();
        *part = match flags.map(|flags| flags.join(" ")) {
            _ if index == last => format!("`{part}"),
            Some(flags) if flags.contains(' ') => format!("`{flags}`"),
            Some(flag) => flag,
            None => format!("`{part}`"),
        };
    }
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_options_are_respelt() {
        let is_flag = |flag: &str| ["--max-output", "--order", "--blocks"].contains(&flag);
        for (message, expected) in [
            ("over `max_output` (4)", "over --max-output (4)"),
            ("try `order=2 blocks`", "try `--order 2 --blocks`"),
            ("`level=best`, `format=lz10`", "--best, `-f lz10`"),
            ("run `gzip -d` on a`b", "run `gzip -d` on a`b"),
        ] {
            assert_eq!(with_flags(message, &is_flag), expected);
        }
    }
}
