//! What a patch is asked to do, what it did, and why it may refuse.

use crate::base::{Codec, FormatError, Level, Warning};
use crate::scanning::Embedded;

/// Where a patch goes, and what it may do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PatchOptions {
    /// Where the old stream starts.
    pub offset: u64,
    /// Its format. By default the content tells which of the built-in ones it is.
    pub format: Option<&'static dyn Codec>,
    /// The bytes from the offset on that may change. By default, those of the old stream, or any
    /// number if that is a whole member of a container, whose table is then mended.
    pub room: Option<u64>,
    /// If the new stream does not fit, let it take the padding that follows the old one.
    pub may_grow: bool,
    /// If the new stream does not fit, write it in free space and turn the pointers to it.
    pub may_move: bool,
    /// Move the stream to this offset, whether it fits or not.
    pub move_to: Option<u64>,
    /// If there are any, the stream is copied to free space, and only the pointers at these offsets
    /// are turned to the copy.
    pub(crate) only_pointers: Vec<u64>,
    /// Pad a stream with zeros if it ought to be as long as the old one, but cannot be made so.
    pub pad_if_short: bool,
    /// Go on, with a warning, where the new stream would overwrite what looks like other data.
    pub overwrite_others: bool,
    /// As [`Settings::threads`](crate::Settings::threads).
    pub threads: usize,
}

/// A verified replacement for a stream.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Patch {
    /// The stream that is there now.
    pub old: Embedded,
    /// The new stream, and then zeros over the rest of the old one unless it has moved. It is empty
    /// if the old stream already holds the data.
    pub bytes: Vec<u8>,
    /// The length of the new stream.
    pub packed_bytes: u64,
    /// The length of the new data.
    pub plain_bytes: u64,
    /// The bytes that were free to change at `old.offset`.
    pub room: u64,
    /// The level that made it fit.
    pub level: Level,
    /// The offset of the new stream, if it has moved. The old one is then left as it is.
    pub moved_to: Option<u64>,
    /// The offsets of the pointers that now lead there.
    pub pointers: Vec<u64>,
    /// The offsets of the stream in the other copies of its file, which change with it.
    pub copies: Vec<u64>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

impl Patch {
    /// A patch that leaves `old` as it is.
    pub(super) fn unchanged(old: Embedded, plain_bytes: u64) -> Self {
        Self {
            bytes: Vec::new(),
            packed_bytes: old.packed_bytes,
            plain_bytes,
            room: old.packed_bytes,
            level: Level::Default,
            moved_to: None,
            pointers: Vec::new(),
            copies: Vec::new(),
            warnings: Vec::new(),
            old,
        }
    }

    pub(super) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(Warning::MayBreakGame(warning.into()));
    }
}

/// Why a patch is refused, besides [`Error::DoesNotFit`](crate::Error::DoesNotFit) and
/// [`Error::CannotFill`](crate::Error::CannotFill). Each number is an offset in the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PatchError {
    /// Another stream, in this format, has some of the bytes that would be written.
    #[error("the patch would overwrite the {1} stream at offset {0:#x}")]
    OverAnother(u64, &'static str),
    /// Another copy of the stream's file has other bytes there.
    #[error("the disc has a copy of this stream's file, but at offset {0:#x} it is not the same")]
    CopyDiffers(u64),
    /// The place to move to is not blank.
    #[error("the patch would overwrite the bytes from offset {0:#x} on, which are not padding")]
    NotFree(u64),
    /// An earlier patch of the same [`Patcher`](crate::Patcher) changes some of the same bytes.
    #[error("another patch writes other bytes where this one goes, at offset {0:#x}")]
    Clash(u64),
    /// The new stream would run into sound, or past the end of the image.
    #[error("the new stream at offset {0:#x} would run past the end of the data there")]
    LeavesData(u64),
    /// The image is of a kind whose pointers are not known.
    #[error("a stream can be moved only in a Game Boy Advance ROM or a Mega Drive ROM")]
    CannotMove,
    /// Nothing points to the stream.
    #[error("no pointer leads to the stream at offset {0:#x}, so it cannot be moved")]
    NoPointer(u64),
    /// The word at the second offset points to the stream, but may do so by chance.
    #[error(
        "the stream at offset {0:#x} cannot be moved: the word at {1:#x} has its address, but is \
         not surely a pointer"
    )]
    DoubtfulPointer(u64, u64),
    /// The word at the second offset points to the stream, and could not reach free space.
    #[error(
        "the stream at offset {0:#x} cannot be moved: the pointer at {1:#x} counts from itself, \
         and reaches only 32 KiB"
    )]
    ShortPointer(u64, u64),
    /// No free space holds a stream of this size, and the ROM cannot grow by so much.
    #[error("the ROM has no free space for {0} bytes, and cannot grow by so much")]
    NoSpace(u64),
}

impl FormatError for PatchError {
    fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::OverAnother(..) => {
                "check the offset and any `room` against a scan; `overwrite_others` writes all the same"
            }
            Self::CopyDiffers(_) => {
                "start from a clean image; `overwrite_others` writes every copy"
            }
            Self::NotFree(_) => {
                "let `may_move` choose the place, or give `overwrite_others` if they are unused"
            }
            Self::Clash(_) => "if the two are copies of one file, change only one of them",
            Self::NoPointer(_) => {
                "if a patch has moved it already, use its new offset, which a scan gives; \
                otherwise the game works its address out, so shorten the data"
            }
            Self::DoubtfulPointer(..) | Self::ShortPointer(..) => "shorten the data",
            Self::LeavesData(_) | Self::CannotMove | Self::NoSpace(_) => return None,
        };
        Some(hint.into())
    }
}

/// `message` with the fields of [`PatchOptions`] named as the command line and Python name them.
#[doc(hidden)]
pub fn with_short_names(message: &str) -> String {
    const NAMES: [(&str, &str); 5] = [
        ("`may_grow", "`grow"),
        ("`may_move", "`move"),
        ("`move_to", "`to"),
        ("`pad_if_short", "`force"),
        ("`overwrite_others", "`force"),
    ];
    let rename = |message: String, (field, short): &(&str, &str)| message.replace(field, short);
    NAMES.iter().fold(message.into(), rename)
}
