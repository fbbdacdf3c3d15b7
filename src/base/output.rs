//! The writer that a codec is given, which counts bytes and enforces `max_output`.

use std::fmt;
use std::io::{self, Write};

use super::allocation;
use super::error::{Error, Result};

/// What a codec writes to. It counts the bytes and enforces the caller's limit.
pub struct Output<'a> {
    sink: &'a mut (dyn Write + Send),
    /// Small pieces that are yet to go to the sink. They may fill its capacity.
    gathered: Vec<u8>,
    written: u64,
    limit: u64,
}

impl<'a> Output<'a> {
    pub(crate) fn new(sink: &'a mut (dyn Write + Send), limit: Option<u64>) -> Self {
        Self {
            sink,
            gathered: Vec::new(),
            written: 0,
            limit: limit.unwrap_or(u64::MAX),
        }
    }

    /// Has a small file's header, body and padding go to the sink in one write, at the
    /// [finish](Self::finish).
    pub(super) fn gathering(mut self) -> Self {
        self.gathered.reserve_exact(8 << 10);
        self
    }

    /// Writes all of `bytes`. There may be no buffer, so write large pieces.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.len() as u64 > self.limit - self.written {
            return Err(Error::OutputLimit { limit: self.limit });
        }
        self.written += bytes.len() as u64;
        if self.gathered.len() + bytes.len() <= self.gathered.capacity() {
            self.gathered.extend(bytes);
            return Ok(());
        }
        self.send_gathered()?;
        self.sink.write_all(bytes).map_err(Error::of_write)
    }

    fn send_gathered(&mut self) -> Result<()> {
        let sent = self.sink.write_all(&self.gathered);
        self.gathered.clear();
        sent.map_err(Error::of_write)
    }

    /// The number of bytes written so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// Flushes the sink and returns the number of bytes written.
    pub(crate) fn finish(mut self) -> Result<u64> {
        self.send_gathered()?;
        self.sink.flush().map_err(Error::of_write)?;
        Ok(self.written)
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output")
            .field("written", &self.written)
            .finish_non_exhaustive()
    }
}

/// A sink that keeps only as much as there is room for. It serves to see how an output starts,
/// or by how much it is too large, without holding it all.
pub(crate) struct Capped {
    bytes: Vec<u8>,
    room: u64,
}

impl Capped {
    pub fn new(room: u64) -> Self {
        let bytes = Vec::new();
        Self { bytes, room }
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left = self.room - self.bytes.len() as u64;
        let kept = &bytes[..left.min(bytes.len() as u64) as usize];
        allocation::extend(&mut self.bytes, kept)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
