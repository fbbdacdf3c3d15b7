//! A file as the console sees it.

use std::io::Write;
use std::sync::OnceLock;

use super::cd::{self, Cd};
use super::cue::{CueError, CueFile, CueSheet};
use super::edits::Edits;
use super::kind::{Kind, Mended};
use super::pointers::{Console, Pointers};
use super::storage::{Gaps, Storage, View};
use super::{KINDS, gba, megadrive};
use crate::base::{Error, FormatError, Head, Input, ReadAt, Result, SharedInput, Warning};

/// A ROM, a disc image or any other file, with its kind recognised.
///
/// It reads the data as the console does: a byte-swapped ROM in its true order, and a raw CD
/// without the codes between its sectors. Offsets are positions in the file all the same.
#[derive(Debug)]
pub struct Image<'a> {
    file: SharedInput<'a>,
    /// Whether a cue sheet lists tracks behind the data's, which would move if that grew.
    has_later_tracks: bool,
    kind: Option<Box<dyn Kind>>,
    /// The kind of container that the data is, once that has been asked.
    pub(crate) table_kind: OnceLock<Option<&'static str>>,
    pub(crate) warnings: Vec<Warning>,
}

/// Why an offset cannot be that of a stream.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OffsetError {
    /// It is where the console sees the byte, and not where the file has it.
    #[error("{address:#010x} is past the end of the file, and looks like the console's address")]
    Address {
        /// What was given.
        address: u64,
        /// The same byte's offset.
        offset: u64,
        /// The option that it was given as.
        option: &'static str,
    },
    /// It is an address in the console's working memory.
    #[error(
        "{0:#010x} is past the end of the file, and looks like an address in the console's RAM"
    )]
    Memory(u64),
    /// It is among the bytes of a raw CD image that the console does not read as data.
    #[error("offset {0:#x} of this raw CD image is in a sector's header or codes, or in sound")]
    NotData(u64),
}

impl FormatError for OffsetError {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Self::Address { offset, option, .. } => {
                format!("give the position in the file: `{option}={offset:#x}`")
            }
            Self::Memory(_) => {
                "only the game knows what it loads there; a scan gives offsets in the file".into()
            }
            Self::NotData(_) => {
                "an offset counts every byte of the file, as a scan gives it".into()
            }
        })
    }
}

impl<'a> Image<'a> {
    /// Opens all of `file`. A stream is first copied to a temporary file.
    pub fn open(file: Input<'a>) -> Result<Self> {
        Self::open_as(SharedInput::new(file)?, None)
    }

    /// Opens a `file` of a cue sheet, whose `listing` there says which sectors are data.
    pub fn open_listed(file: Input<'a>, listing: &CueFile) -> Result<Self> {
        let file = SharedInput::new(file)?;
        let cd = listing
            .raw_tracks()
            .map(|tracks| Cd::with_tracks(&file, tracks));
        let kind = cd.transpose()?.map(|cd| Box::new(cd) as _);
        Ok(Self {
            has_later_tracks: listing.has_later_tracks,
            ..Self::open_as(file, kind)?
        })
    }

    /// Opens a file that the caller keeps.
    pub(crate) fn borrow(file: &'a mut Input) -> Result<Self> {
        Self::open_as(SharedInput::borrow(file)?, None)
    }

    /// Opens `file` as this `kind`, or else as the first kind that recognises it.
    fn open_as(mut file: SharedInput<'a>, kind: Option<Box<dyn Kind>>) -> Result<Self> {
        file.get_mut().rewind_to(0)?;
        let head = file.get_mut().head()?;
        if head.complete && CueSheet::parse(head.bytes).is_ok() {
            return Err(CueError::NotAnImage.into());
        }
        let recognised = || {
            KINDS
                .iter()
                .find_map(|recognise| recognise(&file).transpose())
        };
        Ok(Self {
            kind: kind.map(Ok).or_else(recognised).transpose()?,
            has_later_tracks: false,
            file,
            table_kind: OnceLock::new(),
            warnings: Vec::new(),
        })
    }

    /// Whether the file that starts with `head` holds its data byte for byte. A pipe of such a file
    /// can be read at an offset as it comes, with no `Image` and no copy.
    pub fn is_plain(head: Head) -> bool {
        let is_plain = |image: Image| !image.is_rearranged();
        // The start alone does not show a CD that begins with blank sectors, or an `.smd`.
        let may_be_stored =
            head.bytes.iter().all(|&byte| byte == 0) || megadrive::has_smd_header(head.bytes);
        (head.complete || !may_be_stored)
            && Image::open(Input::slice(head.bytes)).is_ok_and(is_plain)
    }

    /// The name of its kind, whatever table its data may have.
    pub(crate) fn own_kind(&self) -> Option<&'static str> {
        Some(self.kind.as_ref()?.name())
    }

    /// The length of the file.
    pub fn file_length(&self) -> u64 {
        self.file.length()
    }

    /// The file itself.
    pub fn file(&mut self) -> &mut Input<'a> {
        self.file.get_mut()
    }

    /// What a scan or a patch has so far found wrong with the image: its tables, or damaged streams.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The data from `offset` on, as an input that stands at that [position](Input::position). A
    /// decoder reads a stream from it with [`Settings::offset`](crate::Settings::offset) set likewise.
    pub fn data_at(&self, offset: u64) -> Result<Input<'_>> {
        let place = self.place_of(offset)?;
        let view = View {
            gaps: Gaps::End,
            ..self.contents()
        };
        Ok(Input::positioned(view, place).starting_at(offset))
    }

    /// The offset just past `count` bytes of data that start at `offset`.
    pub fn offset_after(&self, offset: u64, count: u64) -> Result<u64> {
        let place = self.place_of(offset)?;
        Ok(self.offset_of(place + count.max(1) - 1)? + count.min(1))
    }

    /// The CRC-32 of all the data, by which an image is known again.
    pub fn checksum(&self) -> Result<u32> {
        let mut crc = crc32fast::Hasher::new();
        <dyn ReadAt>::visit(&self.contents(), 0..self.length(), |_, piece| {
            crc.update(piece);
            Ok(())
        })?;
        Ok(crc.finalize())
    }

    /// Whether the file holds the data in any way but byte for byte.
    pub(crate) fn is_rearranged(&self) -> bool {
        self.storage().is_some()
    }

    /// The length of the data.
    pub(crate) fn length(&self) -> u64 {
        self.contents().length()
    }

    /// All the data, with zeros for the blocks that hold none.
    pub(crate) fn contents(&self) -> View<'_> {
        View {
            file: &self.file,
            storage: self.storage(),
            gaps: Gaps::AreZeros,
        }
    }

    /// The file as it is stored.
    pub(crate) fn stored(&self) -> &dyn ReadAt {
        &self.file
    }

    /// The console, if this is a ROM.
    pub(crate) fn console(&self) -> Option<Console> {
        self.kind.as_ref()?.console()
    }

    /// The words that may be pointers, in a ROM whose pointers can be told from other words.
    pub(crate) fn pointers(&self) -> Result<Option<Pointers>> {
        let kind = self.kind.as_ref();
        kind.map_or(Ok(None), |kind| kind.pointers(&self.contents()))
    }

    /// The error for an `offset` that makes sense only as an address, if it is one.
    pub(crate) fn as_address(&self, offset: u64, option: &'static str) -> Option<Error> {
        // A ROM whose header is yet to be fixed is of no known kind.
        let base = self
            .kind
            .as_ref()
            .map_or(Some(gba::BASE), |kind| kind.base_address())?;
        let (address, offset) = (offset, offset.checked_sub(base)?);
        let is_address = address >= self.file_length() && offset < self.file_length();
        is_address.then(|| {
            OffsetError::Address {
                address,
                offset,
                option,
            }
            .into()
        })
    }

    pub(crate) fn place_of(&self, offset: u64) -> Result<u64> {
        if let Some(error) = self.as_address(offset, "offset") {
            return Err(error);
        }
        if offset > self.file_length() {
            if self
                .kind
                .as_ref()
                .is_some_and(|kind| kind.memory().contains(&offset))
            {
                return Err(OffsetError::Memory(offset).into());
            }
            self.stored().input(0).advance_to(offset)?;
        }
        let Some(storage) = self.storage().filter(|storage| storage.has_overhead()) else {
            return Ok(offset);
        };
        let (stored, held) = storage.block_bytes();
        let (index, within) = (offset / stored as u64, (offset % stored as u64) as usize);
        match self.contents().data_start(storage, index)? {
            Some(start) if (start..start + held).contains(&within) => {
                Ok(index * held as u64 + (within - start) as u64)
            }
            _ => Err(OffsetError::NotData(offset).into()),
        }
    }

    pub(crate) fn offset_of(&self, place: u64) -> Result<u64> {
        let Some(storage) = self.storage().filter(|storage| storage.has_overhead()) else {
            return Ok(place);
        };
        let (stored, held) = storage.block_bytes();
        let index = place / held as u64;
        let start = self.contents().data_start(storage, index)?.unwrap_or(0);
        Ok(index * stored as u64 + start as u64 + place % held as u64)
    }

    /// Adds to `edits` whatever else must change with them. It fails if they cannot be stored.
    pub(crate) fn mend(&self, edits: &mut Edits) -> Result<Mended> {
        if self.has_later_tracks && edits.length() != self.length() {
            return Err(cd::cannot_grow("other tracks follow its data"));
        }
        let is_cut = |storage: &dyn Storage| {
            storage.has_overhead()
                && !self
                    .file_length()
                    .is_multiple_of(storage.block_bytes().0 as u64)
        };
        if edits.length() != self.length() && self.storage().is_some_and(is_cut) {
            return Err(cd::cannot_grow("the image ends in the middle of a sector"));
        }
        let mut mended = Mended::default();
        if let Some(kind) = self.kind.as_ref().filter(|_| !edits.is_empty()) {
            kind.mend(&self.contents(), edits, &mut mended)?;
        }
        Ok(mended)
    }

    /// Copies the file with `edits` made, which [`mend`](Self::mend) must have accepted.
    pub(crate) fn write(&self, edits: &Edits, output: &mut dyn Write) -> Result<()> {
        self.contents().write(edits, output)?;
        output.flush().map_err(Error::Write)
    }

    fn storage(&self) -> Option<&dyn Storage> {
        self.kind.as_ref()?.storage()
    }
}
