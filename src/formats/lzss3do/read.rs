//! A decoder that implements `Read`.

use std::fmt;
use std::io::{self, BufRead, Read};

use crate::base::Report;
use crate::coding::lzss_3do::{self, BitUnpacker, Rules};

/// How much is asked of the source at a time.
const CHUNK: usize = 64 << 10;

/// Decompresses what it reads from a source, which it reads to its end.
///
/// A stream that is cut short or damaged gives an error of kind `InvalidData`, with this crate's
/// [`Error`](crate::Error) inside. An error of the source is passed on, and the read may be tried
/// again.
///
/// ```
/// use std::io::Read;
/// use retropack::{Level, lzss3do};
///
/// let packed = lzss3do::compress(b"abracadabra!", Level::Best);
/// let mut text = String::new();
/// lzss3do::read::Decoder::new(&packed[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "abracadabra!");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    source: R,
    inner: lzss_3do::Decoder<BitUnpacker>,
    chunk: Vec<u8>,
    /// Output, of which the first `used` bytes have been handed out.
    decoded: Vec<u8>,
    used: usize,
    report: Option<Report>,
}

impl<R: Read> Decoder<R> {
    /// A decoder that reads from `source`.
    pub fn new(source: R) -> Self {
        Self {
            source,
            inner: BitUnpacker::decoder(Rules::default()),
            chunk: vec![0; CHUNK],
            decoded: Vec::new(),
            used: 0,
            report: None,
        }
    }

    /// Once a read has returned 0: the stream's length, and any warnings, such as of data after it.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_ref()
    }

    /// Returns the source.
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.used == self.decoded.len() && self.report.is_none() {
            self.used = 0;
            if self.inner.next_output(&mut self.decoded) {
                continue;
            }
            match self.source.read(&mut self.chunk)? {
                0 => self.report = Some(self.inner.finish()?),
                count => self.inner.feed(&self.chunk[..count]),
            }
        }
        Ok(&self.decoded[self.used..])
    }

    fn consume(&mut self, count: usize) {
        self.used = self.decoded.len().min(self.used + count);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
