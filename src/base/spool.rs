//! Bytes that are kept to be read again: in memory while they are few, then in a temporary file.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use super::allocation;
use super::error::{Error, Result};

/// All the writing comes first. Then it can be read and sought like a file.
pub(crate) struct Spool {
    store: Store,
    size: u64,
    most_in_memory: usize,
}

enum Store {
    Memory(Cursor<Vec<u8>>),
    File(File),
}

impl Default for Spool {
    fn default() -> Self {
        Self::new(16 << 20)
    }
}

impl Spool {
    pub fn new(most_in_memory: usize) -> Self {
        Self {
            store: Store::Memory(Cursor::default()),
            size: 0,
            most_in_memory,
        }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// Adds `bytes`. If memory is short, it moves to a file early.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.size += bytes.len() as u64;
        match &mut self.store {
            Store::File(file) => file.write_all(bytes).map_err(Error::Spool),
            Store::Memory(memory) => {
                let (held, fits) = (memory.get_mut(), self.size <= self.most_in_memory as u64);
                if !fits || allocation::extend(held, bytes).is_err() {
                    self.store = Store::File(file_of(&[held, bytes]).map_err(Error::Spool)?);
                }
                Ok(())
            }
        }
    }

    /// Hands `put` all that was written, a piece at a time.
    pub fn replay(&mut self, mut put: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.rewind().map_err(Error::Spool)?;
        let mut chunk = vec![0; self.size.min(256 << 10) as usize];
        loop {
            match self.read(&mut chunk).map_err(Error::Spool)? {
                0 => return Ok(()),
                count => put(&chunk[..count])?,
            }
        }
    }
}

fn file_of(parts: &[&[u8]]) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    parts.iter().try_for_each(|part| file.write_all(part))?;
    Ok(file)
}

/// [`Output`](super::Output) passes a failure on as [`Error::Spool`].
impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.put(bytes).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.store {
            Store::Memory(memory) => memory.read(buffer),
            Store::File(file) => file.read(buffer),
        }
    }
}

impl Seek for Spool {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match &mut self.store {
            Store::Memory(memory) => memory.seek(to),
            Store::File(file) => file.seek(to),
        }
    }
}
