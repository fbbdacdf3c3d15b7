//! Finding the options with which a stream was made, by making it again.

use std::io::{self, Seek};

use super::verify::Comparison;
use crate::base::{
    Codec, Direction, Error, FormatOption, Input, Level, OptionKind, Report, Result, Settings,
    Spool, Value,
};

type Options = Vec<(&'static FormatOption, u64)>;

/// The answer of [`remake`].
#[derive(Clone, Debug)]
pub enum Remade {
    /// These options wrote the stream again, byte for byte.
    Exactly(Recipe),
    /// None did. The closest try first differs at this offset in the input.
    DiffersAt(u64),
}

/// How to compress a stream's data to the same bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recipe {
    /// The format's name.
    pub format: &'static str,
    /// The options, the level among them. None of them can be left out.
    pub options: Vec<(&'static FormatOption, u64)>,
    /// If zeros follow the stream to the end of its file: they fill it up to a multiple of this.
    pub pad_to: Option<u64>,
    /// How many bytes this remakes, those zeros included. Other padding is not remade.
    pub bytes: u64,
}

impl Recipe {
    /// The settings for [`Codec::compress`].
    pub fn settings(&self) -> Settings {
        applied(&Settings::default(), &self.options)
    }

    /// The arguments for `retropack compress`, such as `-f`, `lz10` and `--no-pad`.
    pub fn words(&self) -> Vec<String> {
        let mut words = vec!["-f".into(), self.format.into()];
        for &(option, value) in &self.options {
            words.push(option.flag.into());
            words.extend(match option.kind {
                OptionKind::Switch => None,
                OptionKind::Choice(names) => Some(names[value as usize].into()),
                OptionKind::FourBytes => {
                    Some(String::from_utf8_lossy(&(value as u32).to_be_bytes()).into())
                }
                _ => Some(value.to_string()),
            });
        }
        if let Some(multiple) = self.pad_to {
            words.extend(["--pad".into(), multiple.to_string()]);
        }
        words
    }
}

/// Finds the options with which `codec` writes the stream in `input` again, byte for byte.
///
/// `settings` are those that decompress it, and may have an offset. `input` must stand at or before
/// the stream. A format that stores a file's name is given the stored one.
///
/// ```
/// use retropack::{Input, Remade, Settings, lz10};
///
/// let packed = lz10::Options::new().no_pad(true).compress(b"abracadabra")?;
/// let codec = retropack::find("lz10").unwrap();
/// match retropack::remake(codec, &mut Input::slice(&packed), &Settings::default())? {
///     Remade::Exactly(recipe) => assert_eq!(recipe.words(), ["-f", "lz10", "--no-pad"]),
///     Remade::DiffersAt(offset) => panic!("no options give byte {offset}"),
/// }
/// # Ok::<(), retropack::Error>(())
/// ```
pub fn remake(codec: &dyn Codec, input: &mut Input, settings: &Settings) -> Result<Remade> {
    input.advance_to(settings.offset.unwrap_or(0))?;
    let start = input.position();
    input.measure()?;
    let mut base = Settings::default();
    (base.threads, base.dictionary) = (settings.threads, settings.dictionary.clone());
    base.name = codec.stored_name(input.head()?).map(<[u8]>::to_vec);

    let mut decoding = settings.clone();
    decoding.describe = true;
    let mut data = Spool::default();
    let report = codec.decompress(input, &mut data, &decoding)?;
    data.rewind().map_err(Error::Spool)?;
    // Other data may follow a stream that was not decoded strictly.
    let trailing = report
        .warnings
        .iter()
        .filter_map(|warning| warning.offset());
    let end = trailing.fold(start + report.input_bytes - report.padding_after, u64::min);
    let mut trial = Trial {
        codec,
        base,
        data: Input::seekable(data),
        input,
        start,
        end,
    };

    let stated = stated_options(codec, settings, &report);
    let mut closest = start;
    for options in candidates(codec, &stated, &report) {
        match trial.run(&options)? {
            Tried::Differs(offset) => closest = closest.max(offset),
            Tried::Same(bytes) => {
                let options = trial.without_needless(options, bytes)?;
                let whole = report.input_bytes;
                let is_padded = settings.offset.is_none() && trial.has_zeros(bytes..whole)?;
                return Ok(Remade::Exactly(Recipe {
                    format: codec.spec().name,
                    options,
                    pad_to: is_padded.then(|| multiple_that_pads(bytes, whole)),
                    bytes: if is_padded { whole } else { bytes },
                }));
            }
        }
    }
    Ok(Remade::DiffersAt(closest))
}

/// The options that the stream shows, or that it was decompressed with, in the format's order.
fn stated_options(codec: &dyn Codec, settings: &Settings, report: &Report) -> Options {
    let value = |option: &'static FormatOption| {
        let kept = report.options.iter().find(|kept| kept.0 == option);
        let field = report.fields.iter().find(|field| field.0 == option.name());
        let shown = field.and_then(|field| number_for(option, &field.1));
        let given = settings.get(option);
        let value = kept.map(|kept| kept.1).or(shown).or(given)?;
        (option.kind != OptionKind::Dictionary).then_some((option, value))
    };
    let options = codec.spec().options(Direction::Compress).into_iter();
    options.filter_map(value).collect()
}

/// A header field's value as that of `option`.
fn number_for(option: &FormatOption, value: &Value) -> Option<u64> {
    match (option.kind, value) {
        (_, &Value::Number(number)) => Some(number),
        (OptionKind::Choice(names), Value::Text(text)) => {
            Some(names.iter().position(|name| name == text)? as u64)
        }
        _ => None,
    }
}

/// The sets of options to try, the likeliest first.
fn candidates(codec: &dyn Codec, stated: &Options, report: &Report) -> Vec<Options> {
    let guesses = [codec.remakes(report), vec![Vec::new()]].concat();
    let levels = [
        (Level::Default, None),
        (Level::Best, Some((&FormatOption::BEST, 1))),
        (Level::Fast, Some((&FormatOption::FAST, 1))),
    ];
    let mut all = Vec::new();
    for (level, switch) in levels {
        if codec.spec().levels().all(|known| known != level) {
            continue;
        }
        for guess in &guesses {
            let is_kept = |old: &&(&FormatOption, u64)| guess.iter().all(|new| new.0 != old.0);
            let options = switch.iter().chain(guess);
            all.push(
                options
                    .chain(stated.iter().filter(is_kept))
                    .copied()
                    .collect(),
            );
        }
    }
    all
}

fn applied(base: &Settings, options: &Options) -> Settings {
    let mut settings = base.clone();
    for &(option, value) in options {
        settings.set(option, value);
    }
    settings
}

/// The least power of two whose next multiple after `size` is `padded`, or else `padded` itself.
fn multiple_that_pads(size: u64, padded: u64) -> u64 {
    let mut powers = (1..=padded.ilog2()).map(|bits| 1 << bits);
    let found = powers.find(|&multiple| size.next_multiple_of(multiple) == padded);
    found.unwrap_or(padded)
}

enum Tried {
    /// The encoder wrote this many bytes, which are all of the stream.
    Same(u64),
    Differs(u64),
}

/// A stream and its data, on which to try options.
struct Trial<'a, 'b> {
    codec: &'a dyn Codec,
    base: Settings,
    data: Input<'static>,
    input: &'a mut Input<'b>,
    /// Where the stream lies in `input`. An encoder may go on into what was taken for padding.
    start: u64,
    end: u64,
}

impl Trial<'_, '_> {
    /// Compresses the data, as far as its first wrong byte.
    fn run(&mut self, options: &Options) -> Result<Tried> {
        self.data.rewind_to(0)?;
        self.input.rewind_to(self.start)?;
        let mut comparison = Comparison::with(&mut *self.input);
        let settings = applied(&self.base, options);
        let outcome = self
            .codec
            .compress(&mut self.data, &mut comparison, &settings);
        let agreed = comparison.agreed();
        match comparison.take_failure().map_or(outcome, Err) {
            Ok(_) if self.start + agreed >= self.end => Ok(Tried::Same(agreed)),
            Err(Error::Mismatch { offset, .. }) => Ok(Tried::Differs(self.start + offset)),
            Err(error @ (Error::Read(_) | Error::Spool(_) | Error::OutOfMemory { .. })) => {
                Err(error)
            }
            // The encoder stopped early, or these options do not suit the data.
            _ => Ok(Tried::Differs(self.start + agreed)),
        }
    }

    /// `options`, which give `bytes` bytes, without those that make no difference.
    fn without_needless(&mut self, mut options: Options, bytes: u64) -> Result<Options> {
        for index in (0..options.len()).rev() {
            let mut fewer = options.clone();
            fewer.remove(index);
            if matches!(self.run(&fewer)?, Tried::Same(same) if same == bytes) {
                options = fewer;
            }
        }
        Ok(options)
    }

    /// Whether `range`, counted from the start of the stream, is one or more zeros.
    fn has_zeros(&mut self, range: std::ops::Range<u64>) -> Result<bool> {
        if range.is_empty() {
            return Ok(false);
        }
        self.input.rewind_to(self.start + range.start)?;
        let mut rest = io::Read::take(&mut *self.input, range.end - range.start);
        Ok(io::copy(&mut rest, &mut Comparison::with(io::repeat(0))).is_ok())
    }
}
