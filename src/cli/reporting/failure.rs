//! Errors as the user sees them: a file, a cause, a hint and an exit code.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use retropack::{Codec, Error, FORMATS, FormatOption};

use super::text::{offset_text, shown, spelt, with_hex};

/// How the process ends, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    Failure = 1,
    Usage = 2,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// The cause inside an [`anyhow::Error`] that has more to say than a message.
#[derive(Debug)]
pub struct Failure {
    file: Option<PathBuf>,
    message: String,
    pub hint: Option<String>,
    pub exit: Exit,
    /// The reader of our output has gone, which needs no message.
    pub closed_pipe: bool,
}

impl Failure {
    pub fn new(message: impl ToString) -> Self {
        Self {
            file: None,
            message: message.to_string(),
            hint: None,
            exit: Exit::Failure,
            closed_pipe: false,
        }
    }

    pub fn usage(message: impl ToString) -> Self {
        Self {
            exit: Exit::Usage,
            ..Self::new(message)
        }
    }

    /// The refusal of `--json` where the data goes to standard output.
    pub fn json_among_data() -> Self {
        Self::usage("--json and the data cannot both go to standard output")
            .hint("name an output file")
    }

    /// A failed system call: "`file`: cannot `action`: `error`".
    pub fn io(file: &Path, action: &str, error: io::Error) -> Self {
        Self {
            closed_pipe: error.kind() == io::ErrorKind::BrokenPipe,
            ..Self::new(format!("cannot {action}: {error}")).about(file)
        }
    }

    /// A codec's error, laid at the door of the file that caused it.
    pub fn coding(error: Error, input: &Path, output: &Path) -> Self {
        match error {
            Error::Write(error) => Self::io(output, "write", error),
            other => Self::from(other).about(input),
        }
    }

    /// An error in reading a stream at `offset`, if one was given. The offset is the likely cause
    /// of any fault in the data, so it is named.
    pub fn at_offset(error: Error, offset: Option<u64>, codec: Option<&dyn Codec>) -> Self {
        let is_about_data = match error {
            Error::Unrecognised { .. } | Error::BadMagic { .. } | Error::Unknown { .. } => true,
            Error::LengthMismatch {
                source_of_length, ..
            } => source_of_length != FormatOption::SIZE.flag,
            _ => error.offset().is_some(),
        };
        let Some(offset) = offset.filter(|_| is_about_data) else {
            return error.into();
        };
        let (offset, cause) = (offset_text(offset), with_hex(&error, error.offset()));
        let hint = if codec.is_some_and(|codec| codec.spec().header_is_last) {
            "nothing marks the start of such a stream, so take the offset from the game's own table"
        } else {
            "`retropack scan FILE` lists the offsets of the streams in a file"
        };
        Self::new(format!("no valid stream at --offset {offset}: {cause}")).hint(hint)
    }

    /// Whether `error` is that the reader of our output has gone.
    pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
        let failure = error.downcast_ref::<Self>();
        failure.is_some_and(|failure| failure.closed_pipe)
    }

    pub fn about(mut self, file: &Path) -> Self {
        self.file = Some(file.into());
        self
    }

    pub fn hint(mut self, hint: impl ToString) -> Self {
        self.hint = Some(hint.to_string());
        self
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let mut message = with_hex(&error, error.offset());
        if matches!(error, Error::Unrecognised { .. }) {
            let names: Vec<_> = FORMATS.iter().map(|codec| codec.spec().name).collect();
            message += &format!(" ({})", names.join(", "));
        }
        Self {
            hint: error.advice().map(|advice| spelt(&advice)),
            exit: if error.is_usage() {
                Exit::Usage
            } else {
                Exit::Failure
            },
            ..Self::new(message)
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", shown(file))?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}
