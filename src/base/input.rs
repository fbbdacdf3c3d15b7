//! What a codec reads: a file, a pipe or a slice, with look-ahead and errors that give an offset.

use std::fmt;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use super::allocation;
use super::error::{Error, Result};
use super::spool::Spool;

/// How much of an input decides its format. The largest `ggc` file fits.
const HEAD_BYTES: usize = 128 << 10;

trait ReadSeek: Read + Seek + Send {}
impl<T: Read + Seek + Send> ReadSeek for T {}

enum Source<'a> {
    Stream(Box<dyn Read + Send + 'a>),
    Seekable(Box<dyn ReadSeek + 'a>),
}

impl Source<'_> {
    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::Stream(reader) => reader,
            Self::Seekable(reader) => reader,
        }
    }
}

/// The start of an input, for [`Codec::probe`](crate::Codec::probe).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Head<'a> {
    /// Up to 128 KiB.
    pub bytes: &'a [u8],
    /// Whether `bytes` is all that there is.
    pub complete: bool,
}

impl<'a> Head<'a> {
    /// The head of an input that holds `bytes` and nothing else.
    pub fn of(bytes: &'a [u8]) -> Self {
        Self {
            bytes: &bytes[..bytes.len().min(HEAD_BYTES)],
            complete: bytes.len() < HEAD_BYTES,
        }
    }
}

/// What a codec reads.
///
/// A format that needs two passes rewinds a [seekable](Input::seekable) input. It copies a
/// [stream](Input::stream) first: to memory, and past 16 MiB to a temporary file.
pub struct Input<'a> {
    source: Source<'a>,
    /// Bytes taken from `source` and not yet handed out.
    ahead: Cursor<Vec<u8>>,
    /// Set once `source` has ended, since a terminal can be read again after that.
    ended: bool,
    position: u64,
}

impl<'a> Input<'a> {
    /// An input that can be read once, such as a pipe.
    pub fn stream(reader: impl Read + Send + 'a) -> Self {
        Self::new(Source::Stream(Box::new(reader)))
    }

    /// An input that can be read again, such as a file. It starts where `reader` stands.
    pub fn seekable(reader: impl Read + Seek + Send + 'a) -> Self {
        Self::new(Source::Seekable(Box::new(reader)))
    }

    /// An input in memory.
    pub fn slice(bytes: &'a [u8]) -> Self {
        Self::seekable(Cursor::new(bytes))
    }

    fn new(source: Source<'a>) -> Self {
        Self {
            source,
            ahead: Cursor::default(),
            ended: false,
            position: 0,
        }
    }

    /// Makes positions count from `position`, for a part of a larger input.
    pub(crate) fn starting_at(self, position: u64) -> Self {
        Self { position, ..self }
    }

    /// The number of bytes read so far.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Looks at what comes next without consuming it.
    pub fn head(&mut self) -> Result<Head<'_>> {
        self.peek(HEAD_BYTES)?;
        Ok(Head {
            bytes: self.ahead.get_ref(),
            complete: self.ended,
        })
    }

    /// At least `count` of the bytes that come next, or all that there are, without consuming them.
    /// For a short stream in a large input, that is much quicker than [`head`](Self::head).
    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let used = self.ahead.position() as usize;
        self.ahead.set_position(0);
        let ahead = self.ahead.get_mut();
        ahead.drain(..used);
        if !self.ended {
            let wanted = count.saturating_sub(ahead.len());
            ahead.reserve(wanted);
            let mut reader = self.source.reader().take(wanted as u64);
            self.ended = reader.read_to_end(ahead).map_err(Error::Read)? < wanted;
        }
        Ok(ahead)
    }

    /// Makes the rest of the input readable more than once, and returns its length.
    pub fn measure(&mut self) -> Result<u64> {
        self.measure_up_to(u64::MAX)
    }

    /// Like [`measure`](Input::measure), for a caller that refuses more than `most` bytes. A longer
    /// stream, which may be endless, gives some length above `most` and stays readable only once.
    pub fn measure_up_to(&mut self, most: u64) -> Result<u64> {
        let ahead = self.ahead_len();
        let Source::Seekable(source) = &mut self.source else {
            return self.spool(most);
        };
        let mut rest = || {
            let here = source.stream_position()?;
            let end = source.seek(SeekFrom::End(0))?;
            source.seek(SeekFrom::Start(here))?;
            Ok(end.saturating_sub(here))
        };
        Ok(ahead + rest().map_err(Error::Read)?)
    }

    /// Goes back to an earlier [position](Input::position), at or after a call of
    /// [`measure`](Input::measure).
    pub fn rewind_to(&mut self, position: u64) -> Result<()> {
        let step = position as i64 - (self.position + self.ahead_len()) as i64;
        let Source::Seekable(source) = &mut self.source else {
            return Err(Error::Read(io::ErrorKind::NotSeekable.into()));
        };
        source.seek(SeekFrom::Current(step)).map_err(Error::Read)?;
        self.ahead = Cursor::default();
        self.ended = false;
        self.position = position;
        Ok(())
    }

    fn ahead_len(&self) -> u64 {
        self.ahead.get_ref().len() as u64 - self.ahead.position()
    }

    fn spool(&mut self, most: u64) -> Result<u64> {
        let start = self.position;
        let (mut copy, mut chunk, mut more) = (Spool::default(), Vec::new(), true);
        while more && copy.size() <= most {
            more = self.next_chunk(&mut chunk, 1 << 18)?;
            copy.put(&chunk)?;
        }
        copy.rewind().map_err(Error::Spool)?;
        let length = copy.size();
        let rest = std::mem::replace(self, Self::slice(&[]));
        *self = if more {
            Self::stream(copy.chain(rest))
        } else {
            Self::seekable(copy)
        };
        self.position = start;
        Ok(length)
    }

    /// Moves on to `offset`, unless it has been reached already.
    pub fn advance_to(&mut self, offset: u64) -> Result<()> {
        let gap = offset.saturating_sub(self.position);
        if gap > 0 && matches!(self.source, Source::Seekable(_)) {
            let reach = self.position + self.measure()?.min(gap);
            self.rewind_to(reach)?;
        } else {
            io::copy(&mut self.take(gap), &mut io::sink()).map_err(Error::Read)?;
        }
        if self.position < offset {
            return Err(self.truncated("before `offset`"));
        }
        Ok(())
    }

    /// Reads until `buffer` is full or the input ends, and returns the count.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Read(error)),
            }
        }
        Ok(filled)
    }

    /// Adds up to `count` bytes to `buffer`, and returns whether it got them all.
    ///
    /// The buffer grows with what arrives, so `count` may come from an unchecked header.
    pub fn append(&mut self, buffer: &mut Vec<u8>, count: usize) -> Result<bool> {
        let end = buffer.len().saturating_add(count);
        while buffer.len() < end {
            let start = buffer.len();
            let step = (end - start).min(buffer.capacity().max(16 << 10));
            allocation::resize(buffer, start + step, 0)?;
            let got = self.fill(&mut buffer[start..])?;
            if got < step {
                buffer.truncate(start + got);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Replaces `buffer` with up to `count` bytes, and returns whether it got them all.
    pub(crate) fn next_chunk(&mut self, buffer: &mut Vec<u8>, count: usize) -> Result<bool> {
        // What the buffer holds is overwritten in place, which saves zeroing it.
        buffer.truncate(count);
        let got = self.fill(buffer)?;
        buffer.truncate(got);
        self.append(buffer, count - got)
    }

    /// Whether nothing is left to read.
    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.ahead_len() == 0 && self.head()?.bytes.is_empty())
    }

    /// Fails unless nothing is left to read. [`Trailer`](crate::Trailer) allows padding.
    pub fn expect_end(&mut self) -> Result<()> {
        let offset = self.position;
        if self.is_at_end()? {
            Ok(())
        } else {
            Err(Error::TrailingData { offset })
        }
    }

    /// Reads the magic number of `format`, and fails if it is not there.
    pub fn expect_magic(&mut self, magic: &[u8], format: &'static str) -> Result<()> {
        let mut found = vec![0; magic.len()];
        let got = self.fill(&mut found)?;
        if found[..got] != magic[..got] {
            return Err(Error::BadMagic { format });
        }
        if got < magic.len() {
            return Err(self.truncated("inside the magic number"));
        }
        Ok(())
    }

    /// Reads a field of `N` bytes. `place` words the error if the input ends first.
    pub fn array<const N: usize>(&mut self, place: &'static str) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        if self.fill(&mut bytes)? < N {
            return Err(self.truncated(place));
        }
        Ok(bytes)
    }

    /// The error for a broken rule, noticed at the current position.
    pub fn damaged(&self, fault: &'static str) -> Error {
        Error::Damaged {
            offset: self.position,
            fault,
        }
    }

    /// The error for an input that has ended here. `place` is such as `inside the header`.
    pub fn truncated(&self, place: &'static str) -> Error {
        Error::Truncated {
            offset: self.position,
            place,
        }
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input")
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = self.ahead.read(buffer)?;
        if count == 0 && !self.ended && !buffer.is_empty() {
            count = self.source.reader().read(buffer)?;
            self.ended = count == 0;
        }
        self.position += count as u64;
        Ok(count)
    }
}
