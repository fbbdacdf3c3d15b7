//! The command lines that a build runs thousands of times, read without the full parser.
//!
//! Setting that parser up takes longer than compressing a small file. Anything unusual or wrong is
//! left to it, so nothing here words an error.

use std::ffi::OsString;

use retropack::{Codec, Direction, FormatOption, OptionKind};

use super::{Cli, Command, Compress, Decompress, Files, GivenOptions, Global, values};

/// The meaning of `args`, which follow the program's name, if they are of a common kind.
pub fn parse(args: &[OsString]) -> Option<Cli> {
    let (command, rest) = args.split_first()?;
    let direction = match command.to_str()? {
        "compress" => Direction::Compress,
        "decompress" => Direction::Decompress,
        _ => return None,
    };
    let is_compression = direction == Direction::Compress;
    let (mut global, mut files) = (Global::default(), Files::default());
    let (mut compress, mut options) = (Compress::default(), GivenOptions::default());
    let mut format: Option<&dyn Codec> = None;
    let mut words = rest.iter();
    while let Some(word) = words.next() {
        let has_level = compress.fast || compress.best;
        let mut value = || words.next()?.to_str();
        match word.to_str()? {
            "-q" if !global.quiet => global.quiet = true,
            "-j" if global.threads.is_none() => {
                global.threads = Some(value()?.parse::<u8>().ok()?.into());
            }
            "-f" if format.is_none() => format = Some(retropack::find(value()?)?),
            "--fast" if is_compression && !has_level => compress.fast = true,
            "--best" if is_compression && !has_level => compress.best = true,
            "--verify" if is_compression && !compress.verify => compress.verify = true,
            "" | "--fast" | "--best" => return None,
            flag if flag.starts_with('-') => {
                let declared = format?.spec().options(direction);
                let option = declared.into_iter().find(|option| option.flag == flag)?;
                if options.values.iter().any(|given| given.0.flag == flag) {
                    return None;
                }
                options.values.push((option, number(option, value)?));
            }
            path => files.paths.push(path.into()),
        }
    }
    files.paths.first()?;
    let command = if is_compression {
        (compress.format, compress.files, compress.options.0) = (format, files, options);
        Command::Compress(compress)
    } else {
        let mut decompress = Decompress::default();
        (decompress.decoding.format, decompress.files) = (format, files);
        decompress.decoding.options.0 = options;
        Command::Decompress(decompress)
    };
    Some(Cli { command, global })
}

fn number<'a>(option: &FormatOption, value: impl FnOnce() -> Option<&'a str>) -> Option<u64> {
    match option.kind {
        OptionKind::Switch => Some(1),
        OptionKind::Number(..) | OptionKind::Size(..) => values::number(value()?).ok(),
        OptionKind::Choice(words) => {
            let value = value()?;
            Some(words.iter().position(|&word| word == value)? as u64)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    fn meaning(cli: Cli) -> String {
        match cli.command {
            Command::Compress(args) => format!("{:?} {args:?}", cli.global),
            Command::Decompress(args) => format!("{:?} {args:?}", cli.global),
            _ => unreachable!(),
        }
    }

    #[test]
    fn whatever_it_reads_the_full_parser_reads_the_same() {
        let parts = "a|b|-|-q|-v|-j 1|-j x|-f lz10|-f kmtf|-f x|--fast|--best|--verify|\
            --min-distance 0x1|--offset 4K|--backend rle|--backend x|--order -1";
        let parts: Vec<_> = parts.split('|').collect();
        let mut read = 0;
        for number in 0..2 * parts.len().pow(3) {
            let part = |place| parts[number / 2 / parts.len().pow(place) % parts.len()];
            let command = ["compress", "decompress"][number % 2];
            let line = format!("retropack {command} {} {} c {}", part(0), part(1), part(2));
            let args: Vec<_> = line.split(' ').map(OsString::from).collect();
            let Some(quick) = parse(&args[1..]) else {
                continue;
            };
            let full = Cli::try_parse_from(args).unwrap_or_else(|error| panic!("{line}: {error}"));
            assert_eq!(meaning(quick), meaning(full), "{line}");
            read += 1;
        }
        assert!(read > 500, "{read}");
    }
}
