//! The library's error type, with the numbers that explain each error and the advice for it.

use std::any::Any;
use std::io;

use super::option_names::{mention, with_flags};

/// The result of a call into this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
///
/// Offsets count bytes from the start of the input. No message names a file: the caller knows it.
/// An option is named as in Rust and Python, such as `max_output`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    #[error("cannot read: {0}")]
    Read(#[source] io::Error),

    /// The output could not be written.
    #[error("cannot write: {0}")]
    Write(#[source] io::Error),

    /// Data that must be read again, such as a piped input, could not be kept in a temporary file.
    #[error("cannot copy the data to a temporary file: {0}")]
    Spool(#[source] io::Error),

    /// The input was not the same from one pass to the next.
    #[error("the input changed while it was being read")]
    InputChanged,

    /// A setting was given to a format that has no use for it.
    #[error("{} does not apply to {action} {format}", mention(option))]
    NotApplicable {
        /// The option's [flag](crate::FormatOption::flag).
        option: &'static str,
        /// `compressing to` or `decompressing`.
        action: &'static str,
        /// The format's name.
        format: &'static str,
    },

    /// A setting is outside the range that the format allows.
    #[error("{} must be {}, not {value}", mention(option), range(*min, *max))]
    OutOfRange {
        /// The option's [flag](crate::FormatOption::flag).
        option: &'static str,
        /// What was asked for.
        value: u64,
        /// The least allowed.
        min: u64,
        /// The most allowed.
        max: u64,
    },

    /// A setting is in range, but is not one that the format can use.
    #[error("{} must be {expected}, not {value}", mention(option))]
    BadValue {
        /// The option's [flag](crate::FormatOption::flag).
        option: &'static str,
        /// What was asked for.
        value: u64,
        /// What it must be.
        expected: &'static str,
    },

    /// The input is more than the format can hold.
    #[error("the input is too large: {limit}")]
    TooLarge {
        /// The limit, as a clause.
        limit: &'static str,
        /// What to use instead.
        instead: &'static str,
    },

    /// The work would pass one of the format's fixed limits.
    #[error("over the limit: {0}")]
    Limit(&'static str),

    /// The output would pass [`Settings::max_output`](crate::Settings::max_output).
    #[error("the output is larger than `max_output` ({limit} bytes)")]
    OutputLimit {
        /// The limit in bytes.
        limit: u64,
    },

    /// A context table would pass [`Settings::memory`](crate::Settings::memory).
    #[error("the context table needs {needed} bytes, but `memory` allows {limit}")]
    MemoryLimit {
        /// The bytes needed.
        needed: u64,
        /// The bytes allowed.
        limit: u64,
    },

    /// Decoding failed in a format that does not store all its settings.
    #[error("{cause}")]
    UnstoredSettings {
        /// The failure.
        #[source]
        cause: Box<Error>,
        /// Other settings that fit the start of the input, as options.
        suggestions: Vec<String>,
    },

    /// The system would not provide the memory.
    #[error("out of memory: cannot allocate {bytes} bytes")]
    OutOfMemory {
        /// The size of the allocation.
        bytes: u64,
    },

    /// The input ends too early.
    #[error("truncated: the input ends at offset {offset}, {place}")]
    Truncated {
        /// Where the input ends.
        offset: u64,
        /// Where that is in the format, such as `inside the header`.
        place: &'static str,
    },

    /// The input breaks a rule of the format.
    #[error("damaged at offset {offset}: {fault}")]
    Damaged {
        /// Where the fault was noticed.
        offset: u64,
        /// The rule that is broken.
        fault: &'static str,
    },

    /// Data follows the end of the stream.
    #[error("trailing data: the stream ends at offset {offset}, but the input goes on")]
    TrailingData {
        /// Where the stream ends.
        offset: u64,
    },

    /// The stream does not hold as many bytes as a header or the caller says.
    #[error(
        "{} says {expected} bytes, but the stream holds {got}",
        mention(source_of_length)
    )]
    LengthMismatch {
        /// `the header` or `--size`.
        source_of_length: &'static str,
        /// The length claimed.
        expected: u64,
        /// The length found.
        got: u64,
    },

    /// The input does not start with the format's magic number.
    #[error("not in the {format} format: the magic number is missing")]
    BadMagic {
        /// The format's name.
        format: &'static str,
    },

    /// A header names a version, mode or the like that this release does not know.
    #[error("unknown {field} {value}")]
    Unknown {
        /// The header field.
        field: &'static str,
        /// Its value.
        value: u64,
    },

    /// A header claims more than the rest of the input can hold.
    #[error(
        "truncated or damaged: the header claims {claimed} {what}, \
         more than an input that ends at offset {offset} can hold"
    )]
    CannotHold {
        /// The number in the header.
        claimed: u64,
        /// What it counts.
        what: &'static str,
        /// Where the input ends.
        offset: u64,
    },

    /// One code of a Huffman dictionary starts another.
    #[error(
        "the dictionary is not prefix-free: the code of byte {prefix} starts that of byte {other}"
    )]
    NotPrefixFree {
        /// The symbol with the shorter code.
        prefix: u8,
        /// The symbol with the longer one.
        other: u8,
    },

    /// A stored Huffman tree is not a tree.
    #[error("malformed tree: {0}")]
    MalformedTree(&'static str),

    /// The file looks like one from which entreepy left data out.
    #[error("{sign}: either it is truncated, or entreepy 1.1.0 wrote it from {fault}")]
    LostByEntreepy {
        /// What is wrong with the file.
        sign: &'static str,
        /// The input that entreepy mishandles in that way.
        fault: &'static str,
    },

    /// An xz stream cannot be decoded.
    #[error("cannot decode the xz stream near offset {offset}: {cause}")]
    Xz {
        /// How far it was read.
        offset: u64,
        /// The xz decoder's complaint.
        cause: String,
    },

    /// A `t2` token is malformed.
    #[error("bad token at digit {position} of cycle {cycle}: {fault}")]
    BadToken {
        /// The cycle that wrote it. The last one wrote the file's body.
        cycle: u64,
        /// Where it starts in that cycle's text, from 0.
        position: u64,
        /// What is wrong.
        fault: &'static str,
    },

    /// A `t2` token is not in the dictionary.
    #[error("the token {token} at digit {position} of cycle {cycle} is not in the dictionary")]
    UnknownToken {
        /// Its address.
        token: String,
        /// The cycle that wrote it.
        cycle: u64,
        /// Where it starts in that cycle's text, from 0.
        position: u64,
    },

    /// Two entries of a `.t2db` have this token.
    #[error("the token {0} occurs twice")]
    DuplicateToken(String),

    /// An index file cannot serve its `.t2db`.
    #[error("the .{extension} file {fault}")]
    BadIndex {
        /// Which of the two it is.
        extension: &'static str,
        /// What is wrong, as a predicate.
        fault: &'static str,
    },

    /// The content is in none of the formats.
    #[error("not in a known format")]
    Unrecognised {
        /// A format that it partly fits, if there is one.
        resembles: Option<&'static str>,
    },

    /// The content is valid in more than one format.
    #[error("cannot tell the format: it could be {}", candidates.join(" or "))]
    Ambiguous {
        /// The formats that fit.
        candidates: Vec<&'static str>,
    },

    /// The content belongs to another program.
    #[error("this is a file in the {format} format, which retropack does not read")]
    Foreign {
        /// The format's name.
        format: &'static str,
        /// The command that unpacks it.
        command: &'static str,
    },

    /// Decoding did not give the expected bytes.
    #[error("verification failed: the {what} differs at offset {offset}")]
    Mismatch {
        /// Which data is wrong.
        what: &'static str,
        /// The first byte that differs.
        offset: u64,
    },

    /// The compressed data is larger than the space for it.
    #[error("it compresses to {size} bytes, which is {} more than the {room} allowed", size - room)]
    DoesNotFit {
        /// Its size.
        size: u64,
        /// The space.
        room: u64,
    },

    /// No valid stream of the data is as long as was asked for.
    #[error("the data is too short to fill {size} bytes: with no matches at all it takes {most}")]
    CannotFill {
        /// The size asked for.
        size: u64,
        /// The size of the longest stream.
        most: u64,
    },

    /// An error that only one format or kind of image can have. [`own`](Self::own) gives its type.
    #[error("{0}")]
    Format(Box<dyn FormatError>),

    /// An error that is only words.
    #[error("{message}")]
    Other {
        /// What is wrong, with the numbers that explain it.
        message: String,
        /// What the user can do about it.
        hint: Option<String>,
    },
}

/// An error that lives with the one format or kind of image that can have it.
pub trait FormatError: std::error::Error + Any + Send + Sync {
    /// As [`Error::advice`].
    fn hint(&self) -> Option<String> {
        None
    }

    /// As [`Error::offset`].
    fn offset(&self) -> Option<u64> {
        None
    }
}

impl<E: FormatError> From<E> for Error {
    fn from(error: E) -> Self {
        Self::Format(Box::new(error))
    }
}

impl Error {
    /// The error for a failed write. Our own writers to memory and to a spool say what failed.
    pub(crate) fn of_write(error: io::Error) -> Self {
        match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(Self::OutOfMemory { .. } | Self::Spool(_)) => {
                error.downcast().unwrap_or_else(Self::Write)
            }
            _ => Self::Write(error),
        }
    }

    /// The format's own error, if this is one of type `E`.
    pub fn own<E: FormatError>(&self) -> Option<&E> {
        match self {
            Self::Format(error) => (&**error as &dyn Any).downcast_ref(),
            _ => None,
        }
    }

    /// [`advice`](Self::advice) in the command line's terms.
    #[doc(hidden)]
    #[deprecated(note = "use `Error::advice`")]
    pub fn hint(&self) -> Option<String> {
        let is_flag = |_: &str| !matches!(self, Self::Foreign { .. });
        Some(with_flags(&self.advice()?, &is_flag))
    }

    /// What can be done about it.
    pub fn advice(&self) -> Option<String> {
        Some(match self {
            Self::Spool(_) => "set TMPDIR to a directory with room".into(),
            Self::InputChanged => "run again when nothing is writing to it".into(),
            Self::TooLarge { instead, .. } => (*instead).into(),
            Self::LostByEntreepy { .. } => {
                "the data is not in the file; compress the original again".into()
            }
            Self::MemoryLimit { needed, .. } => format!(
                "allow it with `memory={}M` or more",
                needed.div_ceil(1 << 20)
            ),
            Self::UnstoredSettings { suggestions, .. } if suggestions.is_empty() => {
                "the file is damaged, or was written with another `order` or `blocks`".into()
            }
            Self::UnstoredSettings { suggestions, .. } => {
                format!(
                    "the format does not store `order` or `blocks`; try {}",
                    suggestions.join(" or ")
                )
            }
            Self::UnknownToken { .. } => {
                "give the dictionary that it was written with, as `db`".into()
            }
            Self::Unknown { .. } => "the file is damaged, or a later release wrote it".into(),
            Self::Unrecognised {
                resembles: Some(format),
            } => format!(
                "it starts like {format}, or ends like it, but is not plainly that; \
                 `format={format}` reads it or says what is wrong"
            ),
            Self::Unrecognised { .. } | Self::Ambiguous { .. } => {
                "if you know the format, name it with `format`".into()
            }
            Self::Foreign { command, .. } => format!("unpack it with `{command}`"),
            Self::Format(error) => return error.hint(),
            Self::Other { hint, .. } => return hint.clone(),
            _ => return None,
        })
    }

    /// The offset in the input that the message gives, if it gives one.
    pub fn offset(&self) -> Option<u64> {
        match *self {
            Self::Truncated { offset, .. }
            | Self::Damaged { offset, .. }
            | Self::TrailingData { offset }
            | Self::CannotHold { offset, .. }
            | Self::Xz { offset, .. } => Some(offset),
            Self::Format(ref error) => error.offset(),
            _ => None,
        }
    }

    /// Whether the settings are at fault, not the data or the system.
    pub fn is_usage(&self) -> bool {
        matches!(
            self,
            Self::NotApplicable { .. } | Self::OutOfRange { .. } | Self::BadValue { .. }
        )
    }
}

fn range(min: u64, max: u64) -> String {
    match max {
        u64::MAX => format!("at least {min}"),
        _ => format!("from {min} to {max}"),
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(inner) | Error::Write(inner) | Error::Spool(inner) => inner,
            other => Self::new(io::ErrorKind::InvalidData, other),
        }
    }
}
