//! The flags of the formats' options, made from their declarations.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use retropack::{Direction, FORMATS, FormatOption, OptionKind};

use super::values;

/// The format options on one command line.
#[derive(Debug, Default)]
pub struct GivenOptions {
    pub values: Vec<(&'static FormatOption, u64)>,
    /// A dictionary is the one value that is not a number.
    pub dictionary: Option<PathBuf>,
}

/// Flatten this into a command to give it every format's options of one direction.
#[derive(Debug, Default)]
pub struct FormatOptions<const COMPRESS: bool>(pub GivenOptions);

pub type CompressOptions = FormatOptions<true>;
pub type DecompressOptions = FormatOptions<false>;

impl<const COMPRESS: bool> FormatOptions<COMPRESS> {
    /// Each option, with the names of the formats that take it.
    fn declared() -> Vec<(&'static FormatOption, Vec<&'static str>)> {
        let direction = if COMPRESS {
            Direction::Compress
        } else {
            Direction::Decompress
        };
        let mut declared: Vec<(&FormatOption, Vec<_>)> = Vec::new();
        for spec in FORMATS.iter().map(|codec| codec.spec()) {
            for option in spec.options(direction) {
                match declared.iter_mut().find(|row| row.0.flag == option.flag) {
                    Some((_, formats)) => formats.push(spec.name),
                    None => declared.push((option, vec![spec.name])),
                }
            }
        }
        // The levels stand among the command's own options.
        let levels = [FormatOption::FAST.flag, FormatOption::BEST.flag];
        declared.retain(|(option, _)| !levels.contains(&option.flag));
        declared
    }
}

impl<const COMPRESS: bool> Args for FormatOptions<COMPRESS> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::declared().into_iter().map(|(option, formats)| {
            // clap wants text that lasts as long as the program.
            let heading: &'static str = formats.join(", ").leak();
            argument(option).help_heading(heading)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const COMPRESS: bool> FromArgMatches for FormatOptions<COMPRESS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = GivenOptions::default();
        for (option, _) in Self::declared() {
            let id = long_name(option);
            let value = match option.kind {
                OptionKind::Dictionary => {
                    given.dictionary = matches.get_one(id).cloned();
                    None
                }
                OptionKind::Switch => matches.get_flag(id).then_some(1),
                _ => matches.get_one(id).copied(),
            };
            given.values.extend(value.map(|value| (option, value)));
        }
        Ok(Self(given))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn long_name(option: &FormatOption) -> &'static str {
    option.flag.trim_start_matches('-')
}

/// The flag for `option`. Its parser gives the number that `Settings` holds.
fn argument(option: &'static FormatOption) -> Arg {
    let name = long_name(option);
    let arg = Arg::new(name).long(name).help(option.help);
    match option.kind {
        OptionKind::Switch => arg.action(ArgAction::SetTrue),
        OptionKind::Dictionary => arg.value_name("FILE").value_parser(value_parser!(PathBuf)),
        OptionKind::Size(..) => arg.value_name("SIZE").value_parser(values::size),
        OptionKind::FourBytes => arg.value_name("XXXX").value_parser(|text: &str| {
            values::file_type(text).map(|bytes| u64::from(u32::from_be_bytes(bytes)))
        }),
        OptionKind::Choice(words) => {
            let index = |word: String| words.iter().take_while(|&&w| w != word).count() as u64;
            let parser = PossibleValuesParser::new(words).map(index);
            arg.value_name("NAME").value_parser(parser)
        }
        _ => arg.value_name("N").value_parser(values::number),
    }
}
