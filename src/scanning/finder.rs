//! Listing the candidates: the places at which a stream could be.
//!
//! A place must pass three tests, each slower and surer than the one before. A format picks it by
//! its first bytes, or a pointer leads to it. The format then vets it by walking its tokens. Last,
//! the real decoder reads the stream to its end.

use std::ops::Range;

use super::candidate::{Candidate, Finding, Reason, Start};
use super::options::ScanOptions;
use super::reads::{Reads, SHORT_READ};
use super::stream::{can_embed, decode};
use super::window::{Piece, Window};
use crate::base::{Codec, ReadAt, Result, Starts, Vetted};
use crate::images::{Console, Pointers};

/// All the formats look at this much in turn, while it is in the CPU's nearest cache.
const STRETCH: usize = 16 << 10;
/// No stream starts with this many zeros, or bytes of `FF`.
const LONGEST_FILL: usize = 16;
/// The Mega Drive's CPU reads words at even addresses.
const MEGA_DRIVE_ALIGN: u64 = 2;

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
            let is_segas = codec.spec().is_for_mega_drive;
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

    pub fn codec(&self, start: Start) -> &'static dyn Codec {
        self.formats[start.format].codec
    }

    /// Adds what it finds at the places of `window` to `found`, in order.
    pub fn search(&self, window: &Window, pointers: Option<&Pointers>, found: &mut Vec<Finding>) {
        let (Piece { places, range }, earlier) = (&window.piece, found.len());
        let mut reads = Reads::default();
        for place in pointers.iter().flat_map(|all| all.targets(places.clone())) {
            for start in self.expected(place, range, Reason::Pointer) {
                self.try_start(window, start, &mut reads, found);
            }
        }
        let pointed: Vec<_> = found[earlier..].iter().map(Finding::key).collect();

        let mut reads = Reads::default();
        for first in places.clone().step_by(STRETCH) {
            let count = (places.end - first).min(STRETCH as u64) as usize;
            let bytes = window.rest(first);
            // ROMs are often half blank.
            if is_blank(&bytes[..bytes.len().min(count + LONGEST_FILL)]) {
                continue;
            }
            for format in 0..self.formats.len() {
                for start in self.pick(window, format, first, count) {
                    if pointed.binary_search(&(start.place, format)).is_err() {
                        self.try_start(window, start, &mut reads, found);
                    }
                }
            }
        }
        found[earlier..].sort_by_key(Finding::key);
    }

    /// What to try at a `place` in `range`, where there is a `reason` to expect a stream.
    pub fn expected(
        &self,
        place: u64,
        range: &Range<u64>,
        reason: Reason,
    ) -> impl Iterator<Item = Start> {
        let formats = self.formats.iter().enumerate();
        let past_start = place - range.start;
        let formats =
            formats.filter(move |(_, it)| it.is_native && past_start.is_multiple_of(it.align));
        formats.map(move |(format, _)| Start {
            place,
            format,
            reason,
        })
    }

    /// Whether `start` would have been found with no reason to expect a stream there.
    pub fn would_pick(&self, window: &Window, start: Start) -> bool {
        let mut picked = self.pick(window, start.format, start.place, 1);
        picked.any(|start| self.vet(start, window.vetted(start.place)) == Vetted::Likely)
    }

    /// Those of the `count` places from `first` on whose first bytes suit the format.
    fn pick(
        &self,
        window: &Window,
        format: usize,
        first: u64,
        count: usize,
    ) -> impl Iterator<Item = Start> {
        let Format { codec, align, .. } = self.formats[format];
        let step = align.min(STRETCH as u64);
        let past_step = (first - window.piece.range.start) % align;
        let mut starts = Starts::new(window.rest(first), 0..count, step as usize);
        starts.first_step = ((align - past_step) % align).min(step) as usize;
        starts.has_magic_anywhere = self.has_magic_anywhere;
        starts.is_asked_for = self.is_asked_for;
        codec.find_starts(&starts).into_iter().map(move |at| Start {
            place: first + at as u64,
            format,
            reason: Reason::Picked,
        })
    }

    fn vet(&self, start: Start, bytes: &[u8]) -> Vetted {
        match start.reason {
            Reason::Pointer | Reason::Follows => self.codec(start).vet_expected(bytes),
            Reason::Picked => self.codec(start).vet(bytes),
        }
    }

    /// Adds to `found` what `window` alone shows of `start`, unless that is no stream.
    #[inline(always)]
    fn try_start(
        &self,
        window: &Window,
        start: Start,
        reads: &mut Reads,
        found: &mut Vec<Finding>,
    ) {
        let is_undecided = if reads.are_many(start) {
            let bytes = window.vetted(start.place);
            let vetted = self.vet(start, &bytes[..bytes.len().min(SHORT_READ)]);
            !matches!(vetted, Vetted::Unlikely(read) if read < SHORT_READ / 2)
        } else if self.passes(window, start, reads) {
            let candidate = self.decode(window, window, start, reads);
            candidate.map(|it| found.push(Finding::Found(it))).is_err()
        } else {
            false
        };
        if is_undecided {
            found.push(Finding::Undecided(start, window.piece.range.clone()));
        }
    }

    /// Whether `start` passes its format's vetting.
    #[inline(always)]
    pub fn passes(&self, window: &Window, start: Start, reads: &mut Reads) -> bool {
        let vetted = self.vet(start, window.vetted(start.place));
        if let Vetted::Unlikely(read) = vetted {
            reads.add(start, start.place + read as u64);
        }
        vetted == Vetted::Likely
    }

    /// Decodes from `data` the stream at `start`, which has passed in `window`.
    pub fn decode(
        &self,
        window: &Window,
        data: &dyn ReadAt,
        start: Start,
        reads: &mut Reads,
    ) -> Result<Candidate> {
        let (codec, mut input) = (self.codec(start), data.input(start.place));
        let stream = decode(codec, &mut input, false);
        let end = stream.as_ref().map(|stream| stream.range().end);
        reads.add(start, end.unwrap_or(input.position()));
        Ok(Candidate {
            start,
            stream: stream?,
            evidence: codec.evidence(window.vetted(start.place)),
            padding: window.padding_at(start.place),
        })
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    matches!(bytes, [0 | 0xff, rest @ ..] if bytes.starts_with(rest))
}
