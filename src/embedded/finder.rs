//! Deciding where streams start.
//!
//! A place must pass three tests, each slower and surer than the one before. A format picks the
//! places whose first bytes could start a stream, or a pointer leads to one. The format then vets
//! the place by walking its tokens. Last, the real decoder reads the stream to its end.

use std::ops::Range;

use super::budget::Budget;
use super::picker::{LONGEST_FILL, Picker, Picks};
use super::places::{Place, Places, VETTED_BYTES, Window};
use super::stream::{Embedded, can_embed, has_end_token};
use crate::base::{Codec, Error, Fit, Head, Input, Result, Settings, Starts, Vetted, Warning};
use crate::images::Image;

const USUAL_ALIGN: u64 = 4;
const USUAL_MIN_SIZE: u64 = 64;
/// A start is lax if, after this many bytes, as many again of noise still pass.
const OPENING: usize = 256;

/// What a [`Scanner`](crate::Scanner) looks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScanOptions {
    /// The formats. The default is every one in the table. A format whose header says little, such
    /// as `rle`, is searched for only if it is the only one; otherwise a pointer must lead to it.
    pub formats: Vec<&'static dyn Codec>,
    /// Streams start at multiples of this. The default is 4.
    pub align: u64,
    /// While `align` is 4, a magic number is looked for at every offset, unless this is set.
    pub align_magic: bool,
    /// Streams with less data than this are passed over. The default is 64.
    pub min_size: u64,
    /// The same, if it is less, for a stream that a pointer leads to. The default is 8.
    pub min_pointed_size: u64,
    /// As [`Settings::threads`].
    pub threads: usize,
}

impl Default for ScanOptions {
    fn default() -> Self {
        Self {
            formats: crate::catalog::FORMATS.to_vec(),
            align: USUAL_ALIGN,
            align_magic: false,
            min_size: USUAL_MIN_SIZE,
            min_pointed_size: 8,
            threads: 0,
        }
    }
}

/// A stream that has passed the three tests.
#[derive(Debug)]
pub struct Hit {
    pub stream: Embedded,
    /// Whether it passed only the lighter vetting of an expected stream.
    pub was_expected: bool,
    /// Whether its start would have let anything follow.
    pub is_lax: bool,
    format: usize,
}

/// Which places a search tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Top,
    InDoubtful,
    /// Chance words point among the tokens of a sure stream, so pointers are not followed there.
    InSure,
}

#[derive(Debug)]
pub struct Finder {
    options: ScanOptions,
    picks: Picks,
    /// How many more damaged streams to note among the image's warnings.
    pub damage_to_tell: usize,
    /// In the order of `options.formats`.
    formats: Vec<Format>,
    window: Window,
    settings: Settings,
    /// For a short stream.
    one_thread: Settings,
}

#[derive(Debug, Default)]
struct Format {
    /// By whether the search is inside a hit, and whether the start is lax. What is spent on
    /// doubtful places thus never keeps a sure one from being tried.
    budgets: [[Budget; 2]; 2],
}

impl Finder {
    pub fn new(mut options: ScanOptions) -> Self {
        let is_asked_for = options.formats.len() == 1;
        options.formats.retain(|&codec| can_embed(codec));
        let (mut settings, mut one_thread) = (Settings::default(), Settings::default());
        (settings.threads, one_thread.threads) = (options.threads, 1);
        let picker = Picker {
            formats: options.formats.clone(),
            align: options.align,
            has_magic_anywhere: options.align == USUAL_ALIGN && !options.align_magic,
            is_asked_for,
        };
        Self {
            picks: Picks::new(picker, settings.thread_count()),
            damage_to_tell: 0,
            formats: options.formats.iter().map(|_| Format::default()).collect(),
            options,
            window: Window::default(),
            settings,
            one_thread,
        }
    }

    /// A `stream` that was found some other way, as a hit.
    pub fn adopt(&mut self, image: &mut Image, stream: &Embedded) -> Result<Hit> {
        let bytes = self.window.at(image, stream.place, VETTED_BYTES)?;
        let was_expected = stream.codec.vet(bytes) != Vetted::Likely;
        Ok(Hit {
            stream: stream.clone(),
            was_expected,
            is_lax: stream.packed_bytes > OPENING as u64
                && is_lax(stream.codec, bytes, was_expected),
            format: 0,
        })
    }

    /// Notes that `hit`, and `more` bytes' worth of work on it, have not moved the search on.
    pub fn waste(&mut self, image: &Image, hit: &Hit, depth: Depth, more: u64) {
        let budgets = &mut self.formats[hit.format].budgets[usize::from(depth != Depth::Top)];
        let read = hit.stream.packed_bytes + more;
        budgets[usize::from(hit.is_lax)].waste(hit.stream.place, read, image.length());
    }

    /// Whether the stream at `place` starts with a magic number.
    pub fn is_marked(&mut self, image: &mut Image, codec: &dyn Codec, place: u64) -> Result<bool> {
        let head = Head::of(self.window.at(image, place, 32)?);
        Ok(!has_end_token(codec) && codec.probe(head, &Settings::default()) == Fit::Marked)
    }

    /// A magic number and a sound start are no chance, so the user should hear of the `error`.
    fn tell_of_damage(
        &mut self,
        image: &mut Image,
        codec: &dyn Codec,
        place: u64,
        error: &Error,
    ) -> Result<()> {
        if self.damage_to_tell > 0 && self.is_marked(image, codec, place)? {
            self.damage_to_tell -= 1;
            let (format, offset) = (codec.spec().name, image.offset_of(place)?);
            image.survey.warnings.push(Warning::Caveat(format!(
                "the {format} stream at offset {offset:#x} is left out: {error}"
            )));
        }
        Ok(())
    }

    /// Whether a scan that came to `stream` would take it, whatever its size.
    pub fn would_take(&mut self, image: &mut Image, stream: &Embedded) -> Result<bool> {
        let pointers = image.survey.pointers.as_ref();
        let is_expected = pointers.is_some_and(|all| all.to(stream.place).next().is_some());
        let bytes = self.window.at(image, stream.place, VETTED_BYTES)?;
        let passes = |is_expected| vet(stream.codec, bytes, is_expected) == Vetted::Likely;
        let has_bad_end = stream.overruns && stream.packed_bytes > VETTED_BYTES as u64;
        Ok(!has_bad_end && (passes(false) || is_expected && passes(true)))
    }

    /// Whether a search with no help from pointers finds `stream`.
    pub fn is_searchable(&mut self, image: &mut Image, stream: &Embedded) -> Result<bool> {
        let bytes = self.window.at(image, stream.place, VETTED_BYTES)?;
        let mut starts = Starts::new(bytes, 0..1, 1);
        starts.is_asked_for = self.picks.picker.is_asked_for;
        Ok(stream.plain_bytes >= self.options.min_size
            && !stream.codec.find_starts(&starts).is_empty()
            && stream.codec.vet(bytes) == Vetted::Likely)
    }

    /// The next of `places` that passes the three tests.
    pub fn next_hit(
        &mut self,
        image: &mut Image,
        places: &mut Places,
        depth: Depth,
    ) -> Result<Option<Hit>> {
        loop {
            let is_due = |place: &mut Place| place.at < places.unpicked.start;
            let Some(place) = places.picked.pop_front_if(is_due) else {
                if places.unpicked.is_empty() {
                    return Ok(None);
                }
                self.pick(image, places)?;
                continue;
            };
            let mut formats = match place.format {
                None if depth == Depth::InSure => continue,
                None if !place.at.is_multiple_of(self.options.align) => continue,
                None => 0..self.formats.len(),
                Some(format) => format..format + 1,
            };
            while let Some(format) = self.first_to_pass(image, place, &mut formats, depth)? {
                if let Some(hit) = self.try_place(image, place, format, depth)? {
                    return Ok(Some(hit));
                }
            }
        }
    }

    /// Takes from `formats` up to the first whose vetting `place` passes.
    #[inline]
    fn first_to_pass(
        &mut self,
        image: &mut Image,
        place: Place,
        formats: &mut Range<usize>,
        depth: Depth,
    ) -> Result<Option<usize>> {
        let (length, inside) = (image.length(), usize::from(depth != Depth::Top));
        let bytes = self.window.at(image, place.at, VETTED_BYTES)?;
        for index in formats {
            let budget = &mut self.formats[index].budgets[inside][0];
            if place.at >= budget.resume_at {
                match vet(self.options.formats[index], bytes, place.format.is_none()) {
                    Vetted::Likely => return Ok(Some(index)),
                    Vetted::Unlikely(read) => budget.waste(place.at, read as u64, length),
                }
            }
        }
        Ok(None)
    }

    /// Picks the places in the next window.
    fn pick(&mut self, image: &mut Image, places: &mut Places) -> Result<()> {
        let left = places.unpicked.clone();
        let (end, mut picked) = self.picks.next(image, &mut self.window, left.clone())?;
        if let Some(pointers) = &image.survey.pointers {
            let targets = pointers.targets(left.start..end);
            picked.extend(targets.map(|at| Place { at, format: None }));
        }
        picked.extend(places.picked.drain(..));
        picked.sort();
        picked.dedup();
        (places.picked, places.unpicked.start) = (picked.into(), end);
        Ok(())
    }

    /// Decodes a place that has passed the vetting of `format`.
    fn try_place(
        &mut self,
        image: &mut Image,
        place: Place,
        format: usize,
        depth: Depth,
    ) -> Result<Option<Hit>> {
        let (codec, at, length) = (self.options.formats[format], place.at, image.length());
        let (was_expected, inside) = (place.format.is_none(), usize::from(depth != Depth::Top));
        if !was_expected && self.is_padding_before_a_stream(image, at)? {
            return Ok(None);
        }

        // Most streams are short, and a decoder reads far ahead if it can.
        let mut found = self.decode_within(image, codec, at, OPENING)?;
        let bytes = self.window.at(image, at, OPENING)?;
        let is_lax = found.is_none() && is_lax(codec, bytes, was_expected);
        if at < self.formats[format].budgets[inside][usize::from(is_lax)].resume_at {
            return Ok(None);
        }
        for count in [VETTED_BYTES / 8, VETTED_BYTES] {
            if found.is_none() {
                found = self.decode_within(image, codec, at, count)?;
            }
        }
        let budget = &mut self.formats[format].budgets[inside][usize::from(is_lax)];
        let stream = match found {
            Some(stream) => stream,
            None => {
                let mut data = image.data(at);
                match Embedded::decode(codec, &mut data, &mut self.settings) {
                    // Its end was not vetted, and chance tokens seldom add up to the length.
                    Ok(stream) if !stream.overruns => stream,
                    Err(error @ (Error::Read(_) | Error::OutOfMemory { .. })) => return Err(error),
                    failed => {
                        budget.waste(at, data.position().saturating_sub(at), length);
                        drop(data);
                        if let (Err(error), Depth::Top) = (failed, depth) {
                            self.tell_of_damage(image, codec, at, &error)?;
                        }
                        return Ok(None);
                    }
                }
            }
        };

        let mut min_size = self.options.min_size;
        if was_expected {
            min_size = min_size.min(self.options.min_pointed_size);
        } else if depth != Depth::Top {
            min_size = min_size.min(USUAL_MIN_SIZE);
        }
        if stream.plain_bytes < min_size {
            // Without its length word, the same stream may read as a little longer.
            budget.resume_at = at + if was_expected { 0 } else { 5 };
            budget.waste(at, stream.packed_bytes, length);
            return Ok(None);
        }
        Ok(image.is_data(stream.range())?.then_some(Hit {
            is_lax: is_lax && stream.packed_bytes > OPENING as u64,
            stream,
            was_expected,
            format,
        }))
    }

    /// The stream at `place`, if it decodes and ends well within `count` bytes.
    fn decode_within(
        &mut self,
        image: &mut Image,
        codec: &'static dyn Codec,
        place: u64,
        count: usize,
    ) -> Result<Option<Embedded>> {
        let mut data = Input::slice(self.window.at(image, place, count)?).starting_at(place);
        let stream = Embedded::decode(codec, &mut data, &mut self.one_thread).ok();
        // Its padding must be in sight too.
        Ok(stream.filter(|stream| stream.range().end + 16 <= place + count as u64))
    }

    /// Whether `place` is the last of some `FF` padding, with a stream just after it. Those
    /// bytes read as a few literals, and the tokens may then fall into step with the real stream.
    fn is_padding_before_a_stream(&mut self, image: &mut Image, place: u64) -> Result<bool> {
        let follows_fill = place > 0 && self.window.at(image, place - 1, 1)? == [0xff];
        let bytes = self.window.at(image, place, LONGEST_FILL)?;
        let run = bytes.iter().take_while(|&&byte| byte == 0xff).count();
        // One `FF` alone is a common first byte: the flags of eight literals.
        if run == 0 || run == 1 && !follows_fill {
            return Ok(false);
        }
        let bytes = self.window.at(image, place + 1, run + VETTED_BYTES)?;
        for later in self
            .picks
            .picker
            .pick(bytes, place + 1..place + 1 + run as u64)
        {
            let bytes = self.window.at(image, later.at, VETTED_BYTES)?;
            let codec = later.format.map(|format| self.options.formats[format]);
            if codec.is_some_and(|codec| codec.vet(bytes) == Vetted::Likely) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn vet(codec: &dyn Codec, bytes: &[u8], is_expected: bool) -> Vetted {
    if is_expected {
        codec.vet_expected(bytes)
    } else {
        codec.vet(bytes)
    }
}

/// Whether the opening of the stream in `bytes` would pass with noise after it. If so, that the
/// stream's own tokens pass says nothing.
fn is_lax(codec: &dyn Codec, bytes: &[u8], is_expected: bool) -> bool {
    let Some(opening) = bytes.get(..OPENING) else {
        return false;
    };
    // Small bytes would make long matches, which run past the stream's length and so fail.
    let noise = |n: u32| (n * n * n).wrapping_mul(0x9e37_79b1).to_be_bytes()[0] | 0x20;
    let noise = (1..=OPENING as u32).map(noise);
    let control: Vec<_> = opening.iter().copied().chain(noise).collect();
    vet(codec, &control, is_expected) == Vetted::Likely
}
