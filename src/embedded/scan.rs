//! Finding the compressed streams in a large file.
//!
//! A place must pass three tests, each slower and surer than the one before. A format picks the
//! places whose first bytes could start a stream. It then vets each by walking its tokens. Last,
//! the real decoder reads the stream to its end, and the scan goes on from there.

use std::collections::VecDeque;

use super::stream::Embedded;
use crate::base::{Codec, Error, Input, Result, Settings, Starts, Vetted};
use crate::images::open_image;

/// The places in this much of the input are picked at a time, while it is in the CPU's cache.
const WINDOW: usize = 512 << 10;
/// How much a format is shown when it vets a place.
pub(super) const VETTED_BYTES: usize = 64 << 10;
/// No stream starts with this many bytes of `FF`.
const LONGEST_FILL: usize = 16;
/// A format may read this much for places that come to nothing, and as much again for each 64 KiB
/// of the input. Real files need far less.
const WASTE_ALLOWED: u64 = 1 << 20;

/// What a [`Scanner`] looks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScanOptions {
    /// The formats. The default is every one in the table.
    pub formats: Vec<&'static dyn Codec>,
    /// Streams start at multiples of this. The default is 4.
    pub align: u64,
    /// Streams with less data than this are passed over. The default is 64.
    pub min_size: u64,
    /// As [`Settings::threads`].
    pub threads: usize,
}

impl Default for ScanOptions {
    fn default() -> Self {
        Self {
            formats: crate::catalog::FORMATS.to_vec(),
            align: 4,
            min_size: 64,
            threads: 0,
        }
    }
}

/// Finds the streams in an input, in order, in a few megabytes of memory.
///
/// ```
/// use retropack::{Input, ScanOptions, Scanner, Settings};
///
/// let text = b"You are in a maze of twisty little passages, all alike. ".repeat(4);
/// let packed = retropack::find("lzss3do").unwrap().compress_slice(&text, &Settings::default())?;
/// let rom = [&[0xff; 256][..], &packed, &[0; 100]].concat();
///
/// let mut scanner = Scanner::new(Input::slice(&rom), ScanOptions::default())?;
/// let found = scanner.next_stream()?.unwrap();
/// assert_eq!((found.offset, found.codec.spec().name), (256, "lzss3do"));
/// let mut data = Vec::new();
/// found.extract(scanner.input(), &mut data)?;
/// assert_eq!(data, text);
/// # Ok::<(), retropack::Error>(())
/// ```
#[derive(Debug)]
pub struct Scanner<'a> {
    input: Input<'a>,
    length: u64,
    options: ScanOptions,
    /// Where each format stands, in the order of `options.formats`.
    progress: Vec<FormatProgress>,
    /// The input from `window_start` on: a window, and enough after it to vet its last place.
    buffer: Vec<u8>,
    window_start: u64,
    next_window: u64,
    /// The window's picked places that are yet to be vetted, each with the index of its format.
    picked: VecDeque<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, Default)]
struct FormatProgress {
    /// Places before this are passed over.
    resume_at: u64,
    /// The bytes read for places that came to nothing.
    wasted: u64,
}

impl<'a> Scanner<'a> {
    /// Scans all of `input`. A stream is first copied to a temporary file.
    pub fn new(mut input: Input<'a>, options: ScanOptions) -> Result<Self> {
        if options.align == 0 {
            return Err(Error::OutOfRange {
                option: "--align",
                value: 0,
                min: 1,
                max: u64::MAX,
            });
        }
        Ok(Self {
            length: open_image(&mut input)?,
            input,
            progress: vec![FormatProgress::default(); options.formats.len()],
            options,
            buffer: Vec::new(),
            window_start: 0,
            next_window: 0,
            picked: VecDeque::new(),
        })
    }

    /// The input, for [`Embedded::extract`]. Reading from it does not disturb the scan.
    pub fn input(&mut self) -> &mut Input<'a> {
        &mut self.input
    }

    /// The next stream, or `None` at the end of the input.
    pub fn next_stream(&mut self) -> Result<Option<Embedded>> {
        loop {
            while let Some((at, format)) = self.picked.pop_front() {
                if at < WINDOW
                    && let Some(stream) = self.try_place(at, format)?
                {
                    return Ok(Some(stream));
                }
            }
            if self.next_window >= self.length {
                return Ok(None);
            }
            self.pick_in_next_window()?;
        }
    }

    fn pick_in_next_window(&mut self) -> Result<()> {
        let align = self.options.align;
        self.window_start = self.next_window;
        self.input.rewind_to(self.window_start)?;
        self.input
            .next_chunk(&mut self.buffer, WINDOW + VETTED_BYTES)?;
        // The next window tries the last few, but padding at the end of this one needs to see them.
        let places = 0..self.buffer.len().min(WINDOW + LONGEST_FILL);
        let mut starts = Starts::new(&self.buffer, places, align.min(2 * WINDOW as u64) as usize);
        starts.is_asked_for = self.options.formats.len() == 1;

        let mut picked = Vec::new();
        for (format, codec) in self.options.formats.iter().enumerate() {
            let places = codec.find_starts(&starts);
            picked.extend(places.into_iter().map(|at| (at, format)));
        }
        picked.sort();
        self.picked = picked.into();
        self.next_window = self.aligned(self.window_start + WINDOW as u64);
        Ok(())
    }

    /// The first place at or after `offset`.
    fn aligned(&self, offset: u64) -> u64 {
        let aligned = offset.checked_next_multiple_of(self.options.align);
        aligned.unwrap_or(u64::MAX)
    }

    fn try_place(&mut self, at: usize, format: usize) -> Result<Option<Embedded>> {
        let offset = self.window_start + at as u64;
        if offset < self.progress[format].resume_at {
            return Ok(None);
        }
        if let Vetted::Unlikely(read) = self.vet(at, format) {
            self.waste(format, offset, read as u64);
            return Ok(None);
        }
        if self.is_padding_before_a_stream(at) {
            return Ok(None);
        }

        let mut settings = Settings::default();
        (settings.offset, settings.threads) = (Some(offset), self.options.threads);
        let codec = self.options.formats[format];
        let stream = match Embedded::decode(codec, &mut self.input, &settings) {
            Ok(stream) => stream,
            Err(error @ (Error::Read(_) | Error::OutOfMemory { .. })) => return Err(error),
            Err(_) => {
                self.waste(format, offset, self.input.position().saturating_sub(offset));
                return Ok(None);
            }
        };
        let end = stream.offset + stream.packed_bytes;
        if stream.plain_bytes < self.options.min_size {
            // A short stream may well be chance, so it hides nothing of another format.
            self.progress[format].resume_at = end;
            return Ok(None);
        }
        for progress in &mut self.progress {
            progress.resume_at = progress.resume_at.max(end);
        }
        self.next_window = self.next_window.max(self.aligned(end));
        Ok(Some(stream))
    }

    fn vet(&self, at: usize, format: usize) -> Vetted {
        let end = self.buffer.len().min(at + VETTED_BYTES);
        self.options.formats[format].vet(&self.buffer[at..end])
    }

    /// Whether the place is the last of some `FF` padding, with a stream just after it. Those
    /// bytes read as a few literals, and the tokens may then fall into step with the real stream.
    fn is_padding_before_a_stream(&self, at: usize) -> bool {
        let is_fill = |byte: &&u8| **byte == 0xff;
        let run = self.buffer[at..]
            .iter()
            .take(LONGEST_FILL)
            .take_while(is_fill)
            .count();
        // One `FF` alone is a common first byte: the flags of eight literals.
        let follows_fill = self.buffer[..at].last().is_some_and(|byte| is_fill(&byte));
        if run < 2 && !follows_fill {
            return false;
        }
        let later = self.picked.iter().filter(|&&(place, _)| place > at);
        later
            .take_while(|&&(place, _)| place <= at + run)
            .any(|&(place, format)| self.vet(place, format) == Vetted::Likely)
    }

    /// Notes that `read` bytes from `offset` came to nothing. Data with many such places, as in a
    /// long stream that is cut short, would take quadratic time, so past a limit they are skipped.
    fn waste(&mut self, format: usize, offset: u64, read: u64) {
        let progress = &mut self.progress[format];
        progress.wasted += read;
        let allowed = WASTE_ALLOWED + offset * (WASTE_ALLOWED / VETTED_BYTES as u64);
        if progress.wasted > allowed {
            progress.resume_at = offset + read;
        }
    }
}
