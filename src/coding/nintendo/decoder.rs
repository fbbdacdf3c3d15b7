//! The decoder of Nintendo's five LZSS formats. It buffers each lane, decodes the tokens, and
//! checks how the stream ends.

use super::reader::{Dry, Reader, Unread};
use super::{Header, Packing, overflow};
use crate::base::{Error, Input, Output, Report, Result, Settings, Trailer, Warning};
use crate::coding::matching::{Decoded, OutputWindow, Tally, WINDOW};
use crate::coding::pipeline;

/// How much of a lane is read at a time: little at first, since most streams are short.
const FIRST_CHUNK: usize = 512;
const CHUNK: usize = 128 << 10;

/// An encoder may leave this many bytes of any value between two tables, and this many of padding.
const STRAY_GAP: u64 = 32;
const PADDED_GAP: u64 = 2048;

/// What decoding has shown, beyond its report.
pub struct Ending {
    /// It is there if the settings ask for a description.
    pub tally: Option<Tally>,
    /// By how much the tokens run past the header's length.
    pub overflow: u64,
    /// Where the last token ends, counted from the header.
    pub tokens_end: u64,
    /// Whether the flags that the data does not use are 0.
    pub has_clean_flags: bool,
}

/// Decompresses the stream of `header`, at whose start `input` stands. If it has tables, `input`
/// must have been measured.
pub fn decode<P: Packing>(
    input: &mut Input,
    output: &mut Output,
    header: &Header,
    settings: &Settings,
) -> Result<(Report, Ending)> {
    input.advance_to(header.origin + header.starts[0])?;
    let feed = |lane: usize| Feed {
        bytes: Vec::new(),
        used: 0,
        next: header.origin + header.starts[lane],
        limit: header.limit(P::LANES, lane).map(|at| header.origin + at),
    };
    let mut decoder = Decoder {
        header: *header,
        feeds: [0, 1, 2].map(feed),
        reader: Reader::default(),
        window: OutputWindow::new(settings.describe || settings.details),
        written: 0,
        recent: Vec::new(),
    };
    // With a second thread, writing overlaps decoding. Short data is not worth asking for one.
    let threads = if header.length as usize <= CHUNK {
        1
    } else {
        settings.thread_count()
    };
    pipeline::run(
        threads.min(2),
        |decoded| decoder.fill::<P>(input, decoded),
        |_| {},
        |decoded| output.put(decoded),
    )?;
    let (mut report, ending) = decoder.finish::<P>(input, settings)?;
    if settings.details {
        report
            .tables
            .extend(ending.tally.as_ref().map(Tally::table));
    }
    Ok((report.with("length", u64::from(header.length)), ending))
}

/// The part of a lane that is in memory.
struct Feed {
    bytes: Vec<u8>,
    used: usize,
    /// Where `bytes` end in the input.
    next: u64,
    /// Where the next table starts in the input.
    limit: Option<u64>,
}

impl Feed {
    fn unread(&self) -> &[u8] {
        &self.bytes[self.used..]
    }

    /// Where the unread bytes start in the input.
    fn position(&self) -> u64 {
        self.next - self.unread().len() as u64
    }

    /// Whether more lies unread before the next table than an encoder leaves there.
    fn stops_short(&mut self, input: &mut Input) -> Result<bool> {
        let gap = self.limit.map_or(0, |limit| limit - self.position());
        if gap <= STRAY_GAP || gap > PADDED_GAP {
            return Ok(gap > STRAY_GAP);
        }
        while self.refill(input)? {}
        Ok(!Trailer::of(self.unread()).is_padding())
    }

    /// Reads on, and returns whether there was more.
    fn refill(&mut self, input: &mut Input) -> Result<bool> {
        if input.position() != self.next {
            input.rewind_to(self.next)?;
        }
        let room = self.limit.map_or(u64::MAX, |limit| limit - self.next);
        let kept = self.unread().len();
        let chunk = (4 * self.bytes.len()).clamp(FIRST_CHUNK, CHUNK);
        self.bytes.copy_within(self.used.., 0);
        self.bytes.resize(kept + room.min(chunk as u64) as usize, 0);
        let count = input.fill(&mut self.bytes[kept..])?;
        self.bytes.truncate(kept + count);
        self.used = 0;
        self.next += count as u64;
        Ok(count > 0)
    }
}

struct Decoder {
    header: Header,
    feeds: [Feed; 3],
    reader: Reader,
    window: OutputWindow,
    written: u64,
    /// The end of what was written, if an overflow may copy from it.
    recent: Vec<u8>,
}

/// Why decoding from memory has stopped.
enum Stop {
    /// The window is full, or holds the end of the data.
    Ready,
    Dry(usize),
    BeforeStart,
}

impl Decoder {
    /// Decodes a window's worth into `decoded`, and returns whether there is more.
    fn fill<P: Packing>(&mut self, input: &mut Input, decoded: &mut Decoded) -> Result<bool> {
        loop {
            match self.decode::<P>() {
                Stop::Ready => break,
                Stop::Dry(lane) => {
                    if !self.feeds[lane].refill(input)? {
                        return Err(self.ran_out::<P>(lane));
                    }
                }
                Stop::BeforeStart => {
                    return Err(Error::Damaged {
                        offset: self.feeds[P::LANES.links].position(),
                        fault: "a match copies from before the start of the data",
                    });
                }
            }
        }
        let length = u64::from(self.header.length);
        self.window.take(decoded);
        decoded.truncate(length - self.written);
        self.written += decoded.len() as u64;
        if P::MAY_OVERFLOW {
            let last = &decoded[decoded.len().saturating_sub(WINDOW)..];
            self.recent.extend(last);
            self.recent
                .drain(..self.recent.len().saturating_sub(WINDOW));
        }
        Ok(self.written < length)
    }

    /// Decodes what the feeds hold.
    fn decode<P: Packing>(&mut self) -> Stop {
        let Self { window, reader, .. } = self;
        let length = u64::from(self.header.length);
        let mut unread: Unread = self.feeds.each_ref().map(Feed::unread);
        let stop = loop {
            if reader.is_between_groups() {
                let wanted = length.saturating_sub(window.length());
                if window.is_young() {
                    reader.groups::<P, true>(&mut unread, window, wanted.min(WINDOW as u64));
                } else {
                    reader.groups::<P, false>(&mut unread, window, wanted);
                }
            }
            if window.is_full() || window.length() >= length {
                break Stop::Ready;
            }
            let (before, has_flags) = (unread, reader.is_between_groups());
            match reader.token::<P>(&mut unread) {
                Err(Dry(lane)) => break Stop::Dry(lane),
                Ok(token) if token.is_literal() || token.distance() as u64 <= window.length() => {
                    window.push(token);
                }
                Ok(_) => {
                    // The fault is at the match, which comes after its group's flags.
                    unread = before;
                    unread[P::LANES.flags] = &before[P::LANES.flags][usize::from(has_flags)..];
                    break Stop::BeforeStart;
                }
            }
        };
        let left = unread.map(<[u8]>::len);
        for (feed, left) in self.feeds.iter_mut().zip(left) {
            feed.used = feed.bytes.len() - left;
        }
        stop
    }

    /// The error for a lane that has ended before the data has.
    fn ran_out<P: Packing>(&self, lane: usize) -> Error {
        let Feed { next, limit, .. } = self.feeds[lane];
        let claimed = u64::from(self.header.length);
        let end = self.feeds.iter().map(|feed| feed.next).fold(next, u64::max);
        if !self.header.could_fit::<P>(end - self.header.origin) {
            Error::CannotHold {
                claimed,
                what: "bytes of data",
                offset: end,
            }
        } else if limit == Some(next) {
            Error::Damaged {
                offset: next,
                fault: "a table runs into the next one before the data is complete",
            }
        } else {
            Error::Truncated {
                offset: next,
                place: "before the data is complete",
            }
        }
    }

    /// Moves past the tokens of an [`overflow`], if there is one, and returns how much they give.
    fn skip_overflow<P: Packing>(&mut self, input: &mut Input, settings: &Settings) -> Result<u64> {
        let is_whole_input = settings.offset.is_none();
        if self.written == 0 || !is_whole_input && self.reader.has_clean_flags() {
            return Ok(0);
        }
        let feed = &mut self.feeds[0];
        while feed.unread().len() < overflow::MOST_BYTES && feed.refill(input)? {}
        let end = overflow::End {
            reader: self.reader,
            unread: &feed.unread()[..feed.unread().len().min(overflow::MOST_BYTES)],
            recent: &self.recent,
            overrun: (self.window.length() - self.written) as usize,
            is_whole_input,
        };
        let (tokens, size) = end.tokens::<P>().unwrap_or_default();
        feed.used += size;
        if let Some(tally) = &mut self.window.tally {
            tokens.iter().for_each(|&token| tally.add(token));
        }
        Ok(tokens.iter().map(|token| token.length() as u64).sum())
    }

    /// Finds the end of the stream, and judges what follows it.
    fn finish<P: Packing>(
        &mut self,
        input: &mut Input,
        settings: &Settings,
    ) -> Result<(Report, Ending)> {
        let mut overflow = self.window.length() - self.written;
        if P::MAY_OVERFLOW {
            overflow += self.skip_overflow::<P>(input, settings)?;
        }
        let mut warnings = Vec::new();
        if settings.offset.is_some() {
            // Stray bytes that read as a header would claim all that lies between their tables.
            for feed in &mut self.feeds[..P::LANES.count()] {
                if feed.stops_short(input)? {
                    let offset = feed.position();
                    warnings.push(Warning::TrailingData { offset });
                }
            }
        }
        let Header { origin, length, .. } = self.header;
        let last = self.feeds[..P::LANES.count()].iter_mut();
        let last = last.max_by_key(|feed| (feed.position(), feed.limit.is_none()));
        let last = last.expect("there is a lane");
        let may_lack_padding = (last.unread().len() as u64) + 1 < P::PADDED_TO;
        if may_lack_padding || input.position() != last.next {
            last.refill(input)?;
        }
        let end = last.position() - origin;
        let mut report = Report {
            input_bytes: Header::padded_size::<P>(end, last.unread()),
            warnings,
            ..Report::default()
        };
        if overflow > 0 {
            // Retail games have such streams, so even a strict decoder takes them.
            report.warnings.push(Warning::LongerThanHeader {
                length: length.into(),
            });
        }
        if settings.offset.is_none() {
            let after = &last.unread()[(report.input_bytes - end) as usize..];
            Trailer::of(after).finish(input, length.into(), settings.strict, &mut report)?;
        }
        let ending = Ending {
            tally: self.window.tally,
            overflow,
            tokens_end: end,
            has_clean_flags: self.reader.has_clean_flags(),
        };
        Ok((report, ending))
    }
}
