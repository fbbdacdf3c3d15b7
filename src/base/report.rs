//! What a successful call returns: sizes, header fields, statistics and warnings.

use std::fmt;

use super::option::FormatOption;

/// The outcome of a successful call.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The bytes read. With an offset, the bytes that the stream takes up.
    pub input_bytes: u64,
    /// The bytes written.
    pub output_bytes: u64,
    /// After compressing: the zero bytes that decoding will add to the input.
    pub padding: u64,
    /// After decompressing: the bytes of padding, zeros or `FF`, that follow the stream.
    pub padding_after: u64,
    /// After decompressing: the bytes at the start that only wrap the stream. The encoder does not
    /// write them.
    pub preamble: u64,
    /// After decompressing: the options with which the encoder writes a stream of the same kind.
    pub options: Vec<(&'static FormatOption, u64)>,
    /// After decompressing: whether a checksum vouches for the data.
    pub checksummed: bool,
    /// What the user should know, though the call succeeded.
    pub warnings: Vec<Warning>,
    /// Header fields, by name.
    pub fields: Vec<(&'static str, Value)>,
    /// Statistics, if [`Settings::details`](crate::Settings::details) asked for them.
    pub tables: Vec<Table>,
}

impl Report {
    /// Adds a header field.
    pub fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.fields.push((name, value.into()));
        self
    }

    /// The header field called `name`, if there is one and it is a number.
    pub fn number(&self, name: &str) -> Option<u64> {
        match self.fields.iter().find(|field| field.0 == name)?.1 {
            Value::Number(number) => Some(number),
            Value::Text(_) => None,
        }
    }
}

/// A header field's value, or a cell of a [`Table`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A count, size or code.
    Number(u64),
    /// Text. It may come from the file, so escape it before it goes to a terminal.
    Text(String),
}

impl From<u64> for Value {
    fn from(number: u64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// Statistics in rows and columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// What the rows are.
    pub name: &'static str,
    /// The name of each column.
    pub columns: &'static [&'static str],
    /// One value for each column.
    pub rows: Vec<Vec<Value>>,
    /// Whether the last column is worth drawing as bars.
    pub histogram: bool,
}

impl Table {
    /// A table of `rows` under `columns`.
    pub fn new(
        name: &'static str,
        columns: &'static [&'static str],
        rows: impl IntoIterator<Item = Vec<Value>>,
    ) -> Self {
        Self {
            name,
            columns,
            rows: rows.into_iter().collect(),
            histogram: false,
        }
    }

    /// Asks for the last column to be drawn as bars.
    pub fn with_bars(self) -> Self {
        Self {
            histogram: true,
            ..self
        }
    }
}

/// Something odd that does not stop the work.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The format stores whole words and no length.
    #[error(
        "{length} bytes is not a multiple of 4, so it will come back zero-padded; \
         decompress with `size={length}` to cut it"
    )]
    Padded {
        /// The input's true length.
        length: u64,
    },
    /// Something other than padding follows the stream.
    #[error("trailing data after the end of the stream, at offset {offset}, was ignored")]
    TrailingData {
        /// Where the stream ends.
        offset: u64,
    },
    /// A match reads bytes from before the start of the data.
    #[error("the stream copies from before its own start, which a console may fill with anything")]
    ReadsBeforeStart,
    /// The stream decodes to more than its header's length.
    #[error("the stream holds more than the {length} bytes of its header; the rest was dropped")]
    LongerThanHeader {
        /// The header's length.
        length: u64,
    },
    /// The output is larger than the input.
    #[error("the output is larger than the input; this format doubles ordinary data")]
    Grew,
    /// The size asked for drops more than padding.
    #[error("`size` drops {bytes} bytes, which is more than padding")]
    Cut {
        /// How many bytes were dropped.
        bytes: u64,
    },
    /// More than a disc sector of padding follows the stream.
    #[error("the stream ends at offset {offset}, and {bytes} bytes of padding follow it")]
    LongPadding {
        /// Where the stream ends.
        offset: u64,
        /// How much padding there is.
        bytes: u64,
    },
    /// A format's own warning, when the output is complete.
    #[error("{0}")]
    Caveat(String),
    /// A format's own warning that some of the input is missing from the output.
    #[error("{0}")]
    LeftOut(String),
    /// A game may crash or misbehave with the output, unless the user does something more.
    #[error("{0}")]
    MayBreakGame(String),
}

impl Warning {
    /// The offset in the input that the message gives, if it gives one.
    pub fn offset(&self) -> Option<u64> {
        match *self {
            Self::TrailingData { offset } | Self::LongPadding { offset, .. } => Some(offset),
            _ => None,
        }
    }

    /// Whether data was lost or a game may break. Never hide such a warning.
    pub fn is_serious(&self) -> bool {
        self.loses_data() || matches!(self, Self::MayBreakGame(_) | Self::ReadsBeforeStart)
    }

    /// Whether some of the input is missing from the output.
    pub fn loses_data(&self) -> bool {
        matches!(
            self,
            Self::TrailingData { .. }
                | Self::LongerThanHeader { .. }
                | Self::Cut { .. }
                | Self::LeftOut(_)
        )
    }
}
