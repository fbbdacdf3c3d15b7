//! Bytes that must wait, because the header before them needs their size or their checksum.

use std::io::{self, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::base::{Error, Result};

/// They wait in memory up to this size, and then in a temporary file.
const THRESHOLD: usize = 6 << 20;

pub struct Spool {
    file: SpooledTempFile,
    size: u64,
}

impl Default for Spool {
    fn default() -> Self {
        Self {
            file: SpooledTempFile::new(THRESHOLD),
            size: 0,
        }
    }
}

impl Spool {
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(spool_error)
    }

    /// Hands `put` all that was written, a piece at a time.
    pub fn replay(&mut self, mut put: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.file.rewind().map_err(spool_error)?;
        let mut chunk = vec![0; self.size.min(256 << 10) as usize];
        loop {
            match self.file.read(&mut chunk).map_err(spool_error)? {
                0 => return Ok(()),
                count => put(&chunk[..count])?,
            }
        }
    }

    /// For an error from work that wrote to a spool: it is not the user's output that has failed.
    pub fn blame(error: Error) -> Error {
        match error {
            Error::Write(cause) => spool_error(cause),
            other => other,
        }
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.size += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn spool_error(cause: io::Error) -> Error {
    Error::Other {
        message: format!("cannot keep part of the output in a temporary file: {cause}"),
        hint: Some("set TMPDIR to a directory with room".into()),
    }
}
