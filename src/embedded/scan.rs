//! Listing the compressed streams in an image.

use std::collections::VecDeque;
use std::ops::Range;

use super::finder::{Finder, Hit, ScanOptions};
use super::places::Places;
use super::stream::Embedded;
use crate::base::{Error, Input, Result, Warning};
use crate::images::Image;

/// No more damaged streams than this get a warning.
const MOST_DAMAGED: usize = 100;
/// The list of a ROM's streams is kept in memory. The fullest games have a tenth of this many.
const MOST_LISTED: usize = 100_000;

/// Finds the streams in an image, in order.
///
/// It takes a few megabytes of memory. For a Game Boy Advance ROM it also keeps the pointers, and
/// the whole list: only when all the streams are known can the words inside them be ruled out.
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
/// scanner.image().extract(&found, &mut data)?;
/// assert_eq!(data, text);
/// # Ok::<(), retropack::Error>(())
/// ```
#[derive(Debug)]
pub struct Scanner<'a> {
    image: Image<'a>,
    finder: Finder,
    places: Places,
    /// For an image with pointers: the streams yet to be given.
    listed: Option<VecDeque<Embedded>>,
}

impl<'a> Scanner<'a> {
    /// Scans all of `input`. A stream is first copied to a temporary file.
    pub fn new(input: Input<'a>, options: ScanOptions) -> Result<Self> {
        Self::of_image(Image::open(input)?, options)
    }

    /// Scans an image that is open already, such as one of a cue sheet.
    pub fn of_image(mut image: Image<'a>, options: ScanOptions) -> Result<Self> {
        if options.align == 0 {
            return Err(Error::OutOfRange {
                option: "--align",
                value: 0,
                min: 1,
                max: u64::MAX,
            });
        }
        if let [only] = options.formats[..]
            && only.spec().header_is_last
        {
            let format = only.spec().name;
            return Err(Error::Other {
                message: format!(
                    "{format} cannot be searched for, as nothing marks a stream's start"
                ),
                hint: Some(format!(
                    "if you know a stream's `offset`, read it with `format={format}`"
                )),
            });
        }
        image.take_survey()?;
        let finder = || {
            let mut finder = Finder::new(options.clone());
            finder.damage_to_tell = MOST_DAMAGED;
            finder
        };
        let listed = list_with_pointers(&mut image, finder())?;
        Ok(Self {
            places: Places::of(0..image.length()),
            image,
            finder: finder(),
            listed: listed.map(VecDeque::from),
        })
    }

    /// The image. Reading from it does not disturb the scan.
    pub fn image(&mut self) -> &mut Image<'a> {
        &mut self.image
    }

    /// The image's file, for [`Embedded::extract`].
    pub fn input(&mut self) -> &mut Input<'a> {
        self.image.file()
    }

    /// The next stream, or `None` at the end of the image.
    pub fn next_stream(&mut self) -> Result<Option<Embedded>> {
        if let Some(listed) = &mut self.listed {
            return Ok(listed.pop_front());
        }
        let Some(mut hit) = self.finder.next_stream(&mut self.image, &mut self.places)? else {
            return Ok(None);
        };
        hit.stream.locate(&mut self.image)?;
        Ok(Some(hit.stream))
    }
}

/// What an image says of the stream at some offset.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Whereabouts {
    /// As [`Embedded::pointers`].
    pub pointers: Vec<u64>,
    /// As [`Embedded::file`].
    pub file: Option<String>,
    /// Whether the image has pointers, and a scan of it lists the stream.
    pub is_listed: bool,
}

impl Image<'_> {
    /// Looks up the stream at `offset`. For a Game Boy Advance ROM, that takes a scan.
    pub fn whereabouts(&mut self, offset: u64) -> Result<Whereabouts> {
        self.take_survey()?;
        let place = self.place_of(offset)?;
        let file = self.survey.files.at(place);
        let mut found = Whereabouts {
            file: file.map(|(file, _)| file.path.clone()),
            ..Whereabouts::default()
        };
        let streams = list_with_pointers(self, Finder::new(ScanOptions::default()))?;
        if let Some(stream) = streams
            .into_iter()
            .flatten()
            .find(|stream| stream.place == place)
        {
            (found.pointers, found.is_listed) = (stream.pointers, true);
        }
        Ok(found)
    }
}

/// Every stream of an image, each with the pointers that lead to it. `None` if it has no pointers.
pub(super) fn list_with_pointers(
    image: &mut Image,
    mut finder: Finder,
) -> Result<Option<Vec<Embedded>>> {
    if image.survey.pointers.is_none() {
        return Ok(None);
    }
    let (mut places, mut hits) = (Places::of(0..image.length()), Vec::new());
    while let Some(hit) = finder.next_stream(image, &mut places)? {
        if hits.len() == MOST_LISTED {
            image.survey.pointers = None;
            image.survey.warnings.push(Warning::Caveat(format!(
                "the ROM has over {MOST_LISTED} streams, more than any game, so its pointers are not followed"
            )));
            return Ok(None);
        }
        hits.push(hit);
    }
    let ranges: Vec<_> = hits.iter().map(|hit| hit.stream.range()).collect();

    let mut streams: Vec<Embedded> = Vec::new();
    for Hit {
        mut stream,
        was_expected,
        ..
    } in hits
    {
        let mut follows_a_stream = false;
        if let Some(pointers) = &image.survey.pointers {
            stream.pointers = pointers
                .to(stream.place)
                .filter(|&word| !word_touches(word, &ranges))
                .collect();
            let next = |last: &Embedded| last.range().end.next_multiple_of(pointers.align);
            follows_a_stream = streams.last().map(next) == Some(stream.place);
        }
        let has_reason = follows_a_stream || !stream.pointers.is_empty();
        if !was_expected || has_reason || finder.is_searchable(image, &stream)? {
            stream.locate(image)?;
            streams.push(stream);
        }
    }
    Ok(Some(streams))
}

/// Whether the word at the place `word` has a byte in one of `ranges`, which are in order.
pub(super) fn word_touches(word: u64, ranges: &[Range<u64>]) -> bool {
    let after = ranges.partition_point(|range| range.start < word + 4);
    ranges[..after].last().is_some_and(|range| range.end > word)
}
