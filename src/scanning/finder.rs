//! Listing the candidates: the places at which a stream could be.
//!
//! A place must pass three tests, each slower and surer than the one before. A format picks it by
//! its first bytes, or a pointer leads to it. The format then vets it by walking its tokens. Last,
//! the real decoder reads the stream to its end.

use super::options::ScanOptions;
use super::stream::{Embedded, can_embed, decode};
use super::window::{VETTED_BYTES, Window};
use crate::base::{Codec, Error, Fit, Head, Part, ReadAt, Result, Settings, Starts, Vetted};
use crate::images::{Console, Pointers};

/// All the formats look at this much in turn, while it is in the CPU's nearest cache.
const STRETCH: usize = 16 << 10;
/// No stream starts with this many zeros, or bytes of `FF`.
const LONGEST_FILL: usize = 16;
/// The Mega Drive's CPU reads words at even addresses.
const MEGA_DRIVE_ALIGN: u64 = 2;

/// A place that a format has vetted, and what is known of it before it is decoded.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub place: u64,
    /// Its index among the finder's formats.
    pub format: usize,
    /// Whether it passed only the lighter vetting of a place where a stream is expected.
    pub needs_reason: bool,
    /// As [`Codec::evidence`].
    pub evidence: u32,
    /// As [`Window::padding_at`].
    pub padding: u64,
    /// Where the range that it lies in ends.
    limit: u64,
    has_magic: bool,
}

/// A stream that has passed the three tests.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub start: Start,
    pub stream: Embedded,
}

/// A start, with its stream if that ended within the window. Else [`Finder::finish`] decodes it.
pub type Finding = (Start, Option<Embedded>);

/// A stream that has a magic number and a sound start, but does not decode: its place, its format
/// and the fault.
pub type Damage = (u64, &'static str, Error);

#[derive(Debug)]
struct Format {
    codec: &'static dyn Codec,
    align: u64,
    /// Whether the console's games use it, so that a pointer is a reason to expect it.
    is_native: bool,
}

#[derive(Debug)]
pub struct Finder {
    formats: Vec<Format>,
    has_magic_anywhere: bool,
    is_asked_for: bool,
}

impl Finder {
    pub fn new(options: &ScanOptions, console: Option<Console>) -> Self {
        let is_asked_for = options.formats.len() == 1;
        let is_mega_drive = console == Some(Console::MegaDrive);
        let format = |&codec: &&'static dyn Codec| {
            let is_segas = codec.spec().origin.contains("Mega Drive");
            let is_native = is_segas == is_mega_drive;
            let align = if is_segas && options.has_usual_align() {
                MEGA_DRIVE_ALIGN
            } else {
                options.align
            };
            (can_embed(codec) && (is_native || !is_segas || is_asked_for)).then_some(Format {
                codec,
                align,
                is_native,
            })
        };
        Self {
            formats: options.formats.iter().filter_map(format).collect(),
            has_magic_anywhere: options.has_usual_align(),
            is_asked_for,
        }
    }

    /// Adds what it finds at the places of `window` to `found`, in order.
    pub fn search(&self, window: &Window, pointers: Option<&Pointers>, found: &mut Vec<Finding>) {
        let (places, earlier) = (&window.piece.places, found.len());
        let mut reads = Reads::default();
        for start in places.clone().step_by(STRETCH) {
            let count = (places.end - start).min(STRETCH as u64) as usize;
            let bytes = window.rest(start);
            // ROMs are often half blank.
            if is_blank(&bytes[..bytes.len().min(count + LONGEST_FILL)]) {
                continue;
            }
            let targets = pointers.map(|all| all.targets(start..start + count as u64));
            let targets: Vec<_> = targets.into_iter().flatten().collect();
            for index in 0..self.formats.len() {
                let mut picked = self
                    .pick(window, index, start, count)
                    .into_iter()
                    .peekable();
                let mut try_at = |place, is_expected| {
                    let finding = self.try_at(window, index, place, is_expected, &mut reads);
                    finding.map(|finding| found.push(finding)).is_some()
                };
                for &target in &targets {
                    let mut is_found = false;
                    while let Some(place) = picked.next_if(|&place| place <= target) {
                        is_found = try_at(place, false) && place == target;
                    }
                    if !is_found {
                        try_at(target, true);
                    }
                }
                for place in picked {
                    try_at(place, false);
                }
            }
        }
        found[earlier..].sort_by_key(|(start, _)| (start.place, start.format));
    }

    /// What it finds at one `place` of `window`, where a stream is expected.
    pub fn expect(&self, window: &Window, place: u64, reads: &mut Reads) -> Vec<Finding> {
        let formats = 0..self.formats.len();
        let found = formats.filter_map(|index| self.try_at(window, index, place, true, reads));
        found.collect()
    }

    /// Those of the `count` places from `start` on whose first bytes suit the format.
    fn pick(&self, window: &Window, index: usize, start: u64, count: usize) -> Vec<u64> {
        let Format { codec, align, .. } = self.formats[index];
        let step = align.min(STRETCH as u64);
        let past_step = (start - window.piece.range.start) % align;
        let mut starts = Starts::new(window.rest(start), 0..count, step as usize);
        starts.first_step = ((align - past_step) % align).min(step) as usize;
        starts.has_magic_anywhere = self.has_magic_anywhere;
        starts.is_asked_for = self.is_asked_for;
        let picked = codec.find_starts(&starts).into_iter();
        picked.map(|at| start + at as u64).collect()
    }

    #[inline]
    fn try_at(
        &self,
        window: &Window,
        index: usize,
        place: u64,
        is_expected: bool,
        reads: &mut Reads,
    ) -> Option<Finding> {
        let (format, bytes) = (&self.formats[index], window.vetted(place));
        let codec = format.codec;
        if is_expected && !format.is_native || reads.are_many(index, place) {
            return None;
        }
        let vetted = if is_expected {
            codec.vet_expected(bytes)
        } else {
            codec.vet(bytes)
        };
        if let Vetted::Unlikely(read) = vetted {
            reads.add(index, place, read as u64);
            return None;
        }
        if is_expected && !(place - window.piece.range.start).is_multiple_of(format.align) {
            return None;
        }
        let data: &dyn ReadAt = window;
        let mut input = data.input(place);
        let stream = decode(codec, &mut input, false).ok();
        let read = stream.as_ref().map(|stream| stream.packed_bytes);
        reads.add(
            index,
            place,
            read.unwrap_or(input.position().saturating_sub(place)),
        );
        let start = Start {
            place,
            format: index,
            needs_reason: is_expected,
            evidence: read.map_or(u32::MAX, |read| read as u32),
            padding: window.padding_at(place),
            limit: window.length(),
            has_magic: stream.is_none()
                && codec.probe(
                    Head::of(&bytes[..bytes.len().min(64)]),
                    &Settings::default(),
                ) == Fit::Marked,
        };
        Some((start, stream))
    }

    /// Makes a candidate of `finding`, if its stream decodes from all of `data`.
    pub fn finish(
        &self,
        data: &dyn ReadAt,
        (start, stream): Finding,
        reads: &mut Reads,
        damaged: &mut Vec<Damage>,
    ) -> Result<Option<Candidate>> {
        let (codec, place) = (self.formats[start.format].codec, start.place);
        let stream = match stream {
            Some(stream) => stream,
            None if reads.are_many(start.format, place) => return Ok(None),
            None => {
                let data: &dyn ReadAt = &Part::new(data, 0..start.limit);
                let mut input = data.input(place);
                let decoded = decode(codec, &mut input, false);
                let read = decoded.as_ref().map(|stream| stream.packed_bytes);
                reads.add(
                    start.format,
                    place,
                    read.unwrap_or(input.position().saturating_sub(place)),
                );
                match decoded {
                    Ok(stream) => stream,
                    Err(error @ (Error::Read(_) | Error::OutOfMemory { .. })) => return Err(error),
                    Err(error) => {
                        damaged.extend(start.has_magic.then(|| (place, codec.spec().name, error)));
                        return Ok(None);
                    }
                }
            }
        };
        let is_sound = ends_well(&stream) && data.is_data(stream.range())?;
        Ok(is_sound.then_some(Candidate { start, stream }))
    }
}

/// The end of a long stream has not been vetted, and chance tokens seldom add up to the length.
pub fn ends_well(stream: &Embedded) -> bool {
    !stream.overruns || stream.packed_bytes <= VETTED_BYTES as u64
}

fn is_blank(bytes: &[u8]) -> bool {
    matches!(bytes, [0 | 0xff, rest @ ..] if bytes.starts_with(rest))
}

/// How far each format has read from the places that it has tried.
///
/// In a long run of literals, every group starts a stream that goes on to the run's end. To keep
/// the time linear, a format skips a place that it has read through [`MOST_READS`] times already.
#[derive(Debug, Default)]
pub struct Reads {
    /// For each format: the ends of the reads that went furthest, the nearest first.
    ends: Vec<[u64; MOST_READS]>,
}

const MOST_READS: usize = 4;
/// The last bytes of a read do not count, since a real stream may be what has stopped it.
const UNCOUNTED_BYTES: u64 = 128;

impl Reads {
    #[inline]
    fn are_many(&self, format: usize, place: u64) -> bool {
        self.ends.get(format).is_some_and(|ends| place < ends[0])
    }

    #[inline]
    fn add(&mut self, format: usize, place: u64, count: u64) {
        if count > UNCOUNTED_BYTES {
            self.ends.resize(self.ends.len().max(format + 1), [0; _]);
            let ends = &mut self.ends[format];
            ends[0] = place + count - UNCOUNTED_BYTES;
            ends.sort_unstable();
        }
    }
}
