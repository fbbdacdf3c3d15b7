//! The declaration of an option that only some formats take.

use super::error::{Error, Result};
use super::option_names::option_name;

/// Which way data flows when an option applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// When compressing.
    Compress,
    /// When decompressing.
    Decompress,
    /// Both ways: data must be decompressed with the value that it was compressed with.
    Both,
}

impl Direction {
    /// Whether the two have a way in common.
    pub fn overlaps(self, other: Self) -> bool {
        self == other || self == Self::Both || other == Self::Both
    }
}

/// The values that an option takes. [`Settings`](crate::Settings) holds each as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionKind {
    /// No value. It is held as 1 when it is given.
    Switch,
    /// A number from the first to the second.
    Number(u64, u64),
    /// A number of bytes from the first to the second, which users may write as `64K` or `2G`.
    Size(u64, u64),
    /// One of these words, held as its index.
    Choice(&'static [&'static str]),
    /// Exactly four characters, held as a big-endian number.
    FourBytes,
    /// A dictionary file, which the caller opens and puts in
    /// [`Settings::dictionary`](crate::Settings::dictionary).
    Dictionary,
}

/// All that there is to say about an option.
///
/// A format lists its own in its [`Spec`](crate::Spec). The command-line flag and its help, the
/// check of its range, and the error when it is given to another format all follow from that.
///
/// ```
/// use retropack::{Direction, FormatOption, OptionKind, Settings};
///
/// const WIDTH: FormatOption = FormatOption::new(
///     "--width",
///     OptionKind::Number(1, 4),
///     Direction::Both,
///     "The bytes in a pixel, 1 to 4 [default: 1]",
/// );
///
/// let mut settings = Settings::default();
/// settings.set(&WIDTH, 2);
/// assert_eq!(settings.get(&WIDTH), Some(2));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormatOption {
    /// The flag, with its two dashes. It also identifies the option, so formats that share a flag
    /// should share its declaration.
    pub flag: &'static str,
    /// The values that it takes.
    pub kind: OptionKind,
    /// When it applies.
    pub direction: Direction,
    /// Its line in `--help`.
    pub help: &'static str,
}

impl FormatOption {
    /// Declares an option.
    pub const fn new(
        flag: &'static str,
        kind: OptionKind,
        direction: Direction,
        help: &'static str,
    ) -> Self {
        Self {
            flag,
            kind,
            direction,
            help,
        }
    }

    /// The same option, for a format in which it applies only in `direction`.
    pub const fn only(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Its name in Rust and Python: `min_distance` for `--min-distance`.
    pub fn name(&self) -> String {
        option_name(self.flag)
    }

    /// Passes `value` through if it lies in the option's range.
    pub(crate) fn in_range<T: Copy + Into<u64>>(&self, value: T) -> Result<T> {
        self.check(value.into()).map(|()| value)
    }

    /// Fails if `value` is outside the option's range.
    pub fn check(&self, value: u64) -> Result<()> {
        let (min, max) = match self.kind {
            OptionKind::Switch | OptionKind::Dictionary => (1, 1),
            OptionKind::Number(min, max) | OptionKind::Size(min, max) => (min, max),
            OptionKind::Choice(words) => (0, (words.len() as u64).saturating_sub(1)),
            OptionKind::FourBytes => (0, u32::MAX.into()),
        };
        if (min..=max).contains(&value) {
            return Ok(());
        }
        Err(Error::OutOfRange {
            option: self.flag,
            value,
            min,
            max,
        })
    }
}
