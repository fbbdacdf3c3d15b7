//! What Sega's Mega Drive formats share: finding where a stream ends, its padding, and detection.
//!
//! None of them has a magic number, and most do not store their packed length. So each format has
//! a [`Walk`], which checks a stream and finds its end without writing any data. That serves for
//! detection and scans, and a decoder is then given only a stream that is known to be sound.

pub mod kosinski;

pub use super::nintendo::bios::NO_PAD;
use crate::base::{
    Error, Fit, FormatError, Head, Input, Level, Output, Report, Result, Settings, Trailer,
};

/// Checks the stream that some bytes start with. After a fault, the outline covers what came before.
pub type Walk = fn(&[u8], &mut Outline) -> Result<(), Fault>;

/// What a [`Walk`] learns of a stream.
#[derive(Clone, Copy, Default)]
pub struct Outline {
    /// The stream's length, without padding.
    pub end: usize,
    /// How many zeros Sega's encoder writes after it, in a format that has padding.
    pub padding: Option<usize>,
    /// The length of the data.
    pub length: u64,
    /// Whether it has the marks of an encoder's work, which other files are unlikely to have.
    pub is_telling: bool,
}

/// Why some bytes do not start with a whole, sound stream.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// They end too early, at a place such as `inside the header`.
    Cut(&'static str),
    /// A rule is broken, which shows at this offset in them.
    Broken(usize, &'static str),
}

impl Fault {
    /// The error for `count` bytes that start at `origin` in the input.
    pub fn to_error(self, origin: u64, count: usize) -> Error {
        match self {
            Self::Cut(place) => Error::Truncated {
                offset: origin + count as u64,
                place,
            },
            Self::Broken(at, fault) => Error::Damaged {
                offset: origin + at as u64,
                fault,
            },
        }
    }
}

impl Outline {
    /// How many bytes of padding follow the stream in `bytes`, unless some are missing or not zero.
    fn padding_in(&self, bytes: &[u8]) -> Option<usize> {
        let padding = bytes[self.end..].get(..self.padding.unwrap_or(0))?;
        let is_zeros = padding.iter().all(|&byte| byte == 0);
        is_zeros.then_some(padding.len())
    }
}

/// Reads a stream, has `unpack` decode it once `walk` has found it sound, and judges what follows.
pub fn decode(
    input: &mut Input,
    settings: &Settings,
    walk: Walk,
    unpack: impl FnOnce(&[u8], &Outline) -> Result<Report>,
) -> Result<Report> {
    let (mut bytes, outline) = read_stream(input, settings, walk)?;
    let mut report = unpack(&bytes[..outline.end], &outline)?;
    if settings.offset.is_some() {
        // Among other data, zeros after a stream may belong to what follows. They are not counted,
        // and so a stream that takes this one's place must have none either.
        report.input_bytes = outline.end as u64;
        report.options.extend(outline.padding.map(|_| (&NO_PAD, 1)));
        return Ok(report);
    }
    input.append(&mut bytes, outline.padding.unwrap_or(0))?;
    let padding = outline.padding_in(&bytes);
    if padding.is_none() {
        report.options.push((&NO_PAD, 1));
    }
    let trailer = Trailer::of(&bytes[outline.end + padding.unwrap_or(0)..]);
    trailer.finish(input, outline.length, settings.strict, &mut report)?;
    Ok(report)
}

/// Reads more and more of `input`, until that holds a whole stream.
fn read_stream(input: &mut Input, settings: &Settings, walk: Walk) -> Result<(Vec<u8>, Outline)> {
    let origin = input.position();
    let limit = settings.max_output.unwrap_or(u64::MAX);
    let mut bytes = Vec::new();
    // Most of what a scan tries is short, or fails early.
    let mut wanted = settings.offset.map_or(256 << 10, |_| 1 << 10);
    loop {
        let has_more = input.append(&mut bytes, wanted)?;
        let mut outline = Outline::default();
        match walk(&bytes, &mut outline) {
            Ok(()) => return Ok((bytes, outline)),
            Err(_) if outline.length > limit => return Err(Error::OutputLimit { limit }),
            Err(Fault::Cut(_)) if has_more => wanted = 3 * bytes.len(),
            Err(fault) => return Err(fault.to_error(origin, bytes.len())),
        }
    }
}

/// How well `head` fits the format that `walk` checks.
pub fn fit(head: Head, settings: &Settings, walk: Walk) -> Fit {
    let mut outline = Outline::default();
    match walk(head.bytes, &mut outline) {
        _ if !outline.is_telling => Fit::No,
        Err(Fault::Cut(_)) if !head.complete => Fit::Whole,
        Err(_) => Fit::Start,
        Ok(()) if settings.offset.is_some() => Fit::Whole,
        Ok(()) => {
            let end = outline.end + outline.padding_in(head.bytes).unwrap_or(0);
            Trailer::of(&head.bytes[end..]).fit(outline.length)
        }
    }
}

/// All of `input`, or as much as shows that it has more than `most` bytes.
pub fn read_data(input: &mut Input, most: usize) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    input.append(&mut data, most.saturating_add(1))?;
    Ok(data)
}

/// Writes a stream, and the `padding` zeros that Sega's encoder adds unless the settings drop them.
pub fn write_padded(
    output: &mut Output,
    mut stream: Vec<u8>,
    padding: usize,
    settings: &Settings,
) -> Result<Report> {
    if settings.level != Level::Best && settings.get(&NO_PAD).is_none() {
        stream.resize(stream.len() + padding, 0);
    }
    output.put(&stream)?;
    Ok(Report::default())
}

/// Data whose length the console's decoder cannot give.
#[derive(Debug, thiserror::Error)]
#[error("the input has {length} bytes, but {reason}")]
pub struct UnfitLength {
    length: usize,
    reason: &'static str,
    hint: &'static str,
}

impl UnfitLength {
    pub fn error(length: usize, reason: &'static str, hint: &'static str) -> Error {
        Error::from(Self {
            length,
            reason,
            hint,
        })
    }
}

impl FormatError for UnfitLength {
    fn hint(&self) -> Option<String> {
        Some(self.hint.into())
    }
}
