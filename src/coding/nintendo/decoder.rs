//! Reads lanes from the input, runs their tokens through the window, and judges how it ends.

use super::reader::{Dry, Reader, Unread};
use super::{Header, MatchCode, Packing};
use crate::base::{Error, Input, Output, Report, Result, Settings, Trailer, Warning};
use crate::coding::matching::{Decoded, Tally, Window};
use crate::coding::pipeline;

/// How much of a lane is read at a time.
const CHUNK: usize = 128 << 10;

/// Decompresses the stream of `header`, at whose start `input` stands. If it has tables, `input`
/// must have been measured. The tally is there if the settings ask for a description.
pub fn decode<P: Packing>(
    input: &mut Input,
    output: &mut Output,
    header: &Header,
    settings: &Settings,
) -> Result<(Report, Option<Tally>)> {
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
        window: Window::new(settings.describe || settings.details),
        written: 0,
    };
    // With a second thread, writing overlaps decoding.
    pipeline::run(
        settings.thread_count().min(2),
        |decoded| decoder.fill::<P>(input, decoded),
        |_| {},
        |decoded| output.put(decoded),
    )?;
    let mut report = decoder.finish::<P>(input, settings)?;
    let tally = decoder.window.tally;
    if settings.details {
        report.tables.extend(tally.as_ref().map(Tally::table));
    }
    Ok((report.with("length", u64::from(header.length)), tally))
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

    /// Reads on, and returns whether there was more.
    fn refill(&mut self, input: &mut Input) -> Result<bool> {
        if input.position() != self.next {
            input.rewind_to(self.next)?;
        }
        let room = self.limit.map_or(u64::MAX, |limit| limit - self.next);
        let kept = self.unread().len();
        self.bytes.copy_within(self.used.., 0);
        self.bytes.resize(kept + room.min(CHUNK as u64) as usize, 0);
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
    window: Window,
    written: u64,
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
        Ok(self.written < length)
    }

    /// Decodes what the feeds hold.
    fn decode<P: Packing>(&mut self) -> Stop {
        let Self { window, reader, .. } = self;
        let length = u64::from(self.header.length);
        let mut unread: Unread = self.feeds.each_ref().map(Feed::unread);
        let stop = loop {
            if reader.is_between_groups()
                && let Some(burst) = window.burst(length.saturating_sub(window.length()))
            {
                reader.groups::<P>(&mut unread, burst);
            }
            if window.is_full() || window.length() >= length {
                break Stop::Ready;
            }
            let before = unread;
            match reader.token::<P>(&mut unread) {
                Err(Dry(lane)) => break Stop::Dry(lane),
                Ok(token) if token.is_literal() || token.distance() as u64 <= window.length() => {
                    window.push(token);
                }
                Ok(_) => {
                    unread = before;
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
        let bits = 8 * (end - self.header.origin - self.header.starts[0]);
        let prices = P::Code::PRICES.iter();
        let most = prices.map(|price| bits * price.max_length as u64 / u64::from(price.bits));
        if most.max() < Some(claimed) {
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

    /// Finds the end of the stream, and judges what follows it.
    fn finish<P: Packing>(&mut self, input: &mut Input, settings: &Settings) -> Result<Report> {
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
            ..Report::default()
        };
        if self.window.length() > length.into() {
            // Retail games have such streams, so even a strict decoder takes them.
            report.warnings.push(Warning::LongerThanHeader {
                length: length.into(),
            });
        }
        if settings.offset.is_none() {
            let after = &last.unread()[(report.input_bytes - end) as usize..];
            Trailer::of(after).finish(input, length.into(), settings.strict, &mut report)?;
        }
        Ok(report)
    }
}
