//! An encoder and a decoder that implement `Write`.
//!
//! Both keep [`Write`]'s contract: a call that fails has taken nothing, and output that the sink
//! did not accept is kept for the next call. So a sink may return `WouldBlock`.

use std::fmt;
use std::io::{self, Write};

use crate::base::{Error, Level, Report, Result};
use crate::coding::lzss_3do::{self, BitPacker, BitUnpacker, Rules};

/// The most input that the decoder takes in one call, which bounds what it holds.
const DECODER_CHUNK: usize = 64 << 10;

/// A sink, and the bytes that it has yet to accept.
struct Outbox<W> {
    /// `None` once it has been handed back.
    sink: Option<W>,
    bytes: Vec<u8>,
    sent: usize,
    /// A failure met after input had been taken. The next call reports it.
    deferred: Option<io::Error>,
}

impl<W: Write> Outbox<W> {
    fn new(sink: W) -> Self {
        Self {
            sink: Some(sink),
            bytes: Vec::new(),
            sent: 0,
            deferred: None,
        }
    }

    /// Empties the outbox into the sink. After a failure, it goes on from where it stopped.
    fn send(&mut self) -> io::Result<()> {
        if let Some(error) = self.deferred.take() {
            return Err(error);
        }
        while self.sent < self.bytes.len()
            && let Some(sink) = &mut self.sink
        {
            match sink.write(&self.bytes[self.sent..]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.sent += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.bytes.clear();
        self.sent = 0;
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send()?;
        self.sink.as_mut().map_or(Ok(()), W::flush)
    }

    fn take_sink(&mut self) -> W {
        self.sink.take().expect("only `finish` takes the sink")
    }

    /// Keeps a failure for the next call. `WouldBlock` is stale by then, so that call just tries again.
    fn defer(&mut self, sent: io::Result<()>) {
        self.deferred = sent.err().filter(|e| e.kind() != io::ErrorKind::WouldBlock);
    }
}

/// Compresses what is written to it, in any chunking, on the calling thread.
///
/// Call [`finish`](Encoder::finish) to end the stream and learn whether the sink took it all.
/// Dropping the encoder ends the stream too, except in a panic. If the sink fails then, the stream
/// is left without its end, and no decoder accepts it.
pub struct Encoder<W> {
    inner: lzss_3do::Encoder<BitPacker>,
    outbox: Outbox<W>,
    ended: bool,
    /// [`try_finish`](Self::try_finish), which `Drop` cannot name without a bound on `W`.
    on_drop: fn(&mut Self) -> io::Result<()>,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `sink`.
    pub fn new(sink: W, level: Level) -> Self {
        Self {
            inner: BitPacker::encoder(level),
            outbox: Outbox::new(sink),
            ended: false,
            on_drop: Self::try_finish,
        }
    }

    /// Ends the stream and flushes the sink. If that fails, it may be called again.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if !self.ended {
            self.outbox.bytes.extend(self.inner.code_piece());
            self.ended = true;
        }
        self.flush()
    }

    /// Ends the stream, flushes the sink and returns it. With a sink that may block, first call
    /// [`try_finish`](Self::try_finish) until it succeeds.
    pub fn finish(mut self) -> Result<W> {
        self.try_finish().map_err(Error::Write)?;
        Ok(self.outbox.take_sink())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.ended {
            return Err(io::Error::other("the stream has been finished"));
        }
        self.outbox.send()?;
        let (count, packed) = self.inner.feed(bytes);
        self.outbox.bytes.extend(packed);
        let sent = self.outbox.send();
        self.outbox.defer(sent);
        Ok(count)
    }

    /// Flushes the sink. Input that the encoder holds stays held: the format has no flush point.
    fn flush(&mut self) -> io::Result<()> {
        self.outbox.flush()
    }
}

impl<W> Drop for Encoder<W> {
    fn drop(&mut self) {
        if !self.ended && !std::thread::panicking() {
            // An error that was kept for the next call must not keep the rest from the sink.
            self.outbox.deferred = None;
            let _ = (self.on_drop)(self);
        }
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Decompresses what is written to it, in any chunking.
///
/// Only [`finish`](Decoder::finish) says whether the stream was whole.
pub struct Decoder<W> {
    inner: lzss_3do::Decoder<BitUnpacker>,
    outbox: Outbox<W>,
}

impl<W: Write> Decoder<W> {
    /// A decoder that writes to `sink`.
    pub fn new(sink: W) -> Self {
        Self {
            inner: BitUnpacker::decoder(Rules::default()),
            outbox: Outbox::new(sink),
        }
    }

    /// Checks that the stream has ended, flushes the sink, and returns it with a report.
    /// The report's `input_bytes` is the length of the stream, without what followed it.
    ///
    /// With a sink that may block, first call [`flush`](Write::flush) until it succeeds.
    pub fn finish(mut self) -> Result<(W, Report)> {
        self.flush().map_err(Error::of_write)?;
        Ok((self.outbox.take_sink(), self.inner.finish()?))
    }

    /// Decodes and sends all that the input so far allows.
    fn drain(&mut self) -> io::Result<()> {
        self.outbox.send()?;
        while self.inner.next_output(&mut self.outbox.bytes) {
            self.outbox.send()?;
        }
        Ok(())
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.drain()?;
        let count = bytes.len().min(DECODER_CHUNK);
        self.inner.feed(&bytes[..count]);
        let sent = self.drain();
        self.outbox.defer(sent);
        Ok(count)
    }

    /// Flushes the sink. Output comes in pieces of 256 KiB, and the rest at the end token.
    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.outbox.flush()
    }
}

impl<W> fmt::Debug for Decoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
