//! Reading by position. With no cursor to share, nested readers and threads need not take care of
//! one another.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::error::{Error, Result};
use super::input::Input;

/// A long range is copied this much at a time.
const CHUNK: usize = 256 << 10;

/// Bytes of a known length that can be read from any position, by any thread.
pub trait ReadAt: Send + Sync {
    /// How many bytes there are.
    fn length(&self) -> u64;

    /// Fills `buffer` from `position` on, and returns the count. That is short only at the end.
    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize>;

    /// Whether all of `range` is real data. A CD's sound, which reads as zeros, is not.
    fn is_data(&self, _range: Range<u64>) -> Result<bool> {
        Ok(true)
    }
}

impl dyn ReadAt + '_ {
    /// The bytes of `range`, as far as there are any. So `range` may come from an unchecked header.
    pub fn read(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let count = range.end.min(self.length()).saturating_sub(range.start);
        let mut bytes = Vec::new();
        let reserved = bytes.try_reserve_exact(usize::try_from(count).unwrap_or(usize::MAX));
        reserved.map_err(|_| Error::OutOfMemory { bytes: count })?;
        bytes.resize(count as usize, 0);
        self.read_exact_at(range.start, &mut bytes)?;
        Ok(bytes)
    }

    /// Fills all of `buffer`, which must lie within the length. It fails if a file has shrunk.
    pub fn read_exact_at(&self, position: u64, buffer: &mut [u8]) -> Result<()> {
        if self.read_at(position, buffer)? < buffer.len() {
            return Err(Error::InputChanged);
        }
        Ok(())
    }

    /// Shows `visit` the bytes of `range` in order, a piece at a time, each with its position.
    pub fn visit(
        &self,
        range: Range<u64>,
        mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let end = range.end.min(self.length());
        let mut buffer = vec![0; end.saturating_sub(range.start).min(CHUNK as u64) as usize];
        for position in (range.start..end).step_by(CHUNK) {
            let piece = &mut buffer[..(end - position).min(CHUNK as u64) as usize];
            self.read_exact_at(position, piece)?;
            visit(position, piece)?;
        }
        Ok(())
    }

    /// Whether `other` has the very same bytes.
    pub fn is_same_as(&self, other: &dyn ReadAt) -> Result<bool> {
        let mut is_same = self.length() == other.length();
        for start in (0..self.length()).step_by(CHUNK) {
            let range = start..start + CHUNK as u64;
            is_same = is_same && self.read(range.clone())? == other.read(range)?;
        }
        Ok(is_same)
    }

    /// Writes all the bytes to `output`.
    pub fn copy_to(&self, output: &mut dyn Write) -> Result<()> {
        self.visit(0..self.length(), |_, piece| {
            output.write_all(piece).map_err(Error::Write)
        })
    }

    /// An input for a codec, which stands at `position` and counts its positions likewise.
    pub fn input(&self, position: u64) -> Input<'_> {
        Input::positioned(self, position)
    }

    /// The bytes of `range`, as far as there are any, with positions that count from its start.
    pub fn part(&self, range: Range<u64>) -> impl ReadAt + '_ {
        Part::new(self, range)
    }
}

impl ReadAt for [u8] {
    fn length(&self) -> u64 {
        self.len() as u64
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let rest = &self[position.min(self.length()) as usize..];
        let count = rest.len().min(buffer.len());
        buffer[..count].copy_from_slice(&rest[..count]);
        Ok(count)
    }
}

macro_rules! read_through {
    ($([$($generics:tt)*] $type:ty;)+) => {$(
        impl<$($generics)*> ReadAt for $type {
            fn length(&self) -> u64 {
                (**self).length()
            }

            fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
                (**self).read_at(position, buffer)
            }

            fn is_data(&self, range: Range<u64>) -> Result<bool> {
                (**self).is_data(range)
            }
        }
    )+};
}

read_through! {
    [] Vec<u8>;
    [T: ReadAt + ?Sized] &T;
    [T: ReadAt + ?Sized] std::sync::Arc<T>;
}

/// A range of other bytes, with positions that count from its start.
#[derive(Clone, Debug)]
pub struct Part<T> {
    pub whole: T,
    pub range: Range<u64>,
}

impl<T: ReadAt> Part<T> {
    pub fn new(whole: T, range: Range<u64>) -> Self {
        let end = range.end.min(whole.length());
        let range = range.start.min(end)..end;
        Self { whole, range }
    }
}

impl<T: ReadAt> ReadAt for Part<T> {
    fn length(&self) -> u64 {
        self.range.end - self.range.start
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let position = position.min(self.length());
        let count = (self.length() - position).min(buffer.len() as u64) as usize;
        self.whole
            .read_at(self.range.start + position, &mut buffer[..count])
    }

    fn is_data(&self, range: Range<u64>) -> Result<bool> {
        let start = self.range.start;
        self.whole.is_data(start + range.start..start + range.end)
    }
}

/// All of an [`Input`], read by position. Threads take turns at it.
#[derive(Debug)]
pub struct SharedInput<'a> {
    input: Mutex<Input<'a>>,
    length: u64,
}

impl<'a> SharedInput<'a> {
    /// Takes `input` from its start. A stream is first copied to a temporary file.
    pub fn new(mut input: Input<'a>) -> Result<Self> {
        let length = measure_all(&mut input)?;
        let input = Mutex::new(input);
        Ok(Self { input, length })
    }

    /// The same for an input that the caller keeps.
    pub(crate) fn borrow(input: &'a mut Input) -> Result<Self> {
        measure_all(input)?;
        Self::new(Input::seekable(Borrowed(input)))
    }

    /// The input itself. Wherever it is left, reading by position goes on working.
    pub fn get_mut(&mut self) -> &mut Input<'a> {
        self.input.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The whole length of an input that may have been used before.
fn measure_all(input: &mut Input) -> Result<u64> {
    if input.position() > 0 {
        input.rewind_to(0)?;
    }
    input.measure()
}

impl ReadAt for SharedInput<'_> {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let count = self.length.saturating_sub(position);
        let count = count.min(buffer.len() as u64) as usize;
        if count == 0 {
            return Ok(0);
        }
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        if input.position() != position {
            input.rewind_to(position)?;
        }
        input.fill(&mut buffer[..count])
    }
}

impl<'a> Input<'a> {
    /// An input that reads `data`. It stands at `position`, and counts its positions likewise.
    pub(crate) fn positioned(data: impl ReadAt + 'a, position: u64) -> Self {
        Self::seekable(Cursor { data, position }).starting_at(position)
    }
}

/// One reader's own position in shared bytes.
struct Cursor<T> {
    data: T,
    position: u64,
}

impl<T: ReadAt> Read for Cursor<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.data.read_at(self.position, buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl<T: ReadAt> Seek for Cursor<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.data.length().checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A measured input that its owner keeps.
struct Borrowed<'b, 'a>(&'b mut Input<'a>);

impl Read for Borrowed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Borrowed<'_, '_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let here = self.0.position();
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => here.checked_add_signed(step),
            SeekFrom::End(step) => (here + self.0.measure()?).checked_add_signed(step),
        };
        self.0
            .rewind_to(position.ok_or(io::ErrorKind::InvalidInput)?)?;
        Ok(self.0.position())
    }
}
