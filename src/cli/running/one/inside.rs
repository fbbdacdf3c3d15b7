//! Facts about a stream inside a larger file: its pointers and its file in an image, or a short
//! header before it.

use retropack::{Codec, Error, FORMATS, Fit, Head, Image, Input, Settings, Starts, Value, Vetted};

use crate::cli::planning::job::Job;

/// A game's own header before a stream is no longer than this.
const LONGEST_HEADER: usize = 256;

/// What an image knows of a stream, for those who only look at it.
#[derive(Default)]
pub struct Surroundings {
    pub fields: Vec<(&'static str, Value)>,
    /// Whether the image's pointers show that it is a stream.
    pub is_listed: bool,
}

impl Surroundings {
    pub fn look_up(image: &mut Image, offset: u64) -> retropack::Result<Self> {
        let found = image.whereabouts(offset)?;
        let pointers = found.pointers.iter().map(|word| format!("{word:#x}"));
        let pointers = pointers.reduce(|list, word| format!("{list} {word}"));
        let texts = [
            ("image", image.kind().map(String::from)),
            ("file", found.file),
            ("pointers", pointers),
        ];
        let field = |(name, text): (_, Option<String>)| Some((name, text?.into()));
        Ok(Self {
            fields: texts.into_iter().filter_map(field).collect(),
            is_listed: found.is_listed,
        })
    }
}

/// For a file in no known format: where a stream starts, if one does just after the file's start.
pub fn short_header_hint(job: &Job, error: &Error, input: &mut Input) -> Option<String> {
    let Error::Unrecognised { resembles } = *error else {
        return None;
    };
    // The middle of a console's stream may well read as another.
    let starts_like_one = resembles
        .and_then(retropack::find)
        .is_some_and(retropack::can_embed);
    if job.settings.offset.is_some() || starts_like_one {
        return None;
    }
    let bytes = input.head().ok()?.bytes;
    let starts = Starts::new(bytes, 1..bytes.len().min(LONGEST_HEADER + 1), 1);
    let mut settings = Settings::default();
    settings.offset = Some(0);
    let first_of = |codec: &&dyn Codec| {
        let is_stream = |&at: &usize| {
            codec.vet(&bytes[at..]) == Vetted::Likely
                && codec.probe(Head::of(&bytes[at..]), &settings) >= Fit::Whole
        };
        let at = codec.find_starts(&starts).into_iter().find(is_stream)?;
        Some((at, codec.spec().name))
    };
    let (at, format) = FORMATS.iter().filter_map(first_of).min()?;
    Some(format!(
        "a stream in the {format} format starts after a header of {at} bytes; use --offset {at}"
    ))
}
