//! Compressing new data to take the place of an old stream.

use crate::base::{Capped, Error, Fit, Input, Level, ReadAt, Report, Result, Settings, Warning};
use crate::catalog::verify;
use crate::coding::lzss_3do::tokenwise::FILL;
use crate::scanning::Embedded;

/// No format pads a stream with more zeros than this.
const MOST_PADDING: u64 = 15;

/// The new data, and its latest compressed form.
pub struct Fitting<'f> {
    old: &'f Embedded,
    data: &'f dyn ReadAt,
    settings: Settings,
    /// A stream longer than this is of no use, and is only measured.
    most: u64,
    pub bytes: Vec<u8>,
    report: Report,
}

impl<'f> Fitting<'f> {
    /// Compresses `data` at the default level, with the format and header of `old`.
    pub fn new(old: &'f Embedded, data: &'f dyn ReadAt, threads: usize, most: u64) -> Result<Self> {
        if data.length() == 0 {
            // An empty stream is not told from padding, so it could not be found or patched again.
            let message = "the new data is empty".into();
            let hint = Some("a stream must hold at least one byte".into());
            return Err(Error::Other { message, hint });
        }
        let mut fitting = Self {
            old,
            data,
            settings: old.settings(),
            most: most.saturating_add(MOST_PADDING),
            bytes: Vec::new(),
            report: Report::default(),
        };
        fitting.settings.threads = threads;
        fitting.compress()?;
        Ok(fitting)
    }

    pub fn size(&self) -> u64 {
        self.report.output_bytes
    }

    pub fn level(&self) -> Level {
        self.settings.level
    }

    /// The length of the data as it comes out of the stream, with any zeros that the format adds.
    pub fn decoded_length(&self) -> u64 {
        self.data.length() + self.report.padding
    }

    fn compress(&mut self) -> Result<()> {
        let (mut input, mut output) = (self.data.input(0), Capped::new(self.most));
        let codec = self.old.codec;
        self.report = codec.compress(&mut input, &mut output, &self.settings)?;
        self.bytes = output.into_bytes();
        Ok(())
    }

    /// Makes the stream suit the old one's bytes if it can, and otherwise `room`. Returns whether it
    /// does either.
    pub fn fit(&mut self, room: u64) -> Result<bool> {
        if self.squeeze(self.old.packed_bytes)? {
            return Ok(true);
        }
        self.try_best()?;
        Ok(self.squeeze(self.old.packed_bytes)? || self.squeeze(room)?)
    }

    /// Compresses again with the best level, if the format has one.
    pub fn try_best(&mut self) -> Result<()> {
        let mut levels = self.old.codec.spec().levels();
        if levels.any(|level| level == Level::Best) {
            self.settings.level = Level::Best;
            self.compress()?;
        }
        Ok(())
    }

    /// Makes a stream that is shorter than the old one just as long, if its length matters. After a
    /// failure it is as before.
    pub fn fill_out(&mut self) -> Result<()> {
        if is_read_by_words(self.old) && self.size() < self.old.packed_bytes {
            self.settings.set(&FILL, self.old.packed_bytes);
            self.compress()?;
        }
        Ok(())
    }

    /// Whether the stream takes no more than `room`. Padding that is in the way is cut off.
    fn squeeze(&mut self, room: u64) -> Result<bool> {
        if self.size() <= room {
            return Ok(true);
        }
        if self.size() > self.most.min(room + MOST_PADDING) {
            return Ok(false);
        }
        let (kept, cut) = self.bytes.split_at(room as usize);
        // Zeros may be tokens too.
        let is_whole =
            cut.iter().all(|&byte| byte == 0) && agrees(self.compare(Input::slice(kept)))?;
        if is_whole {
            self.bytes.truncate(room as usize);
            self.report.output_bytes = room;
        }
        Ok(is_whole)
    }

    /// Whether `stream`, which has the bytes of `old`, decodes to `data` and the zeros that its format
    /// would add to that.
    pub fn holds(old: &Embedded, mut stream: Input, data: &dyn ReadAt) -> Result<bool> {
        let report = Report {
            padding: old.plain_bytes - data.length(),
            ..Report::default()
        };
        let (settings, mut data) = (old.settings(), data.input(0));
        let compared = verify(old.codec, &mut stream, &mut data, &settings, &report);
        Ok(agrees(compared)? && (is_read_by_words(old) || report.padding == 0))
    }

    /// Fails unless the new stream decodes to the data.
    pub fn verify(&self) -> Result<()> {
        self.compare(Input::slice(&self.bytes))
    }

    fn compare(&self, mut stream: Input) -> Result<()> {
        let (codec, mut data) = (self.old.codec, self.data.input(0));
        verify(codec, &mut stream, &mut data, &self.settings, &self.report)
    }

    /// What may go wrong in the game, wherever the new stream goes.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        let (old, mut warnings) = (self.old, self.report.warnings.clone());
        warnings.retain(|warning| !matches!(warning, Warning::Padded { .. }));
        let mut warn = |text| warnings.push(Warning::MayBreakGame(text));
        let settings = Settings::default();
        if old.codec.probe(self.data.input(0).head()?, &settings) >= Fit::Whole {
            let format = old.codec.spec().name;
            warn(format!(
                "the new data looks like {format} already, and has now been compressed twice"
            ));
        }
        let (size, old_size) = (self.size(), old.packed_bytes);
        if is_read_by_words(self.old) && size != old_size {
            warn(format!(
                "the stream is now {size} bytes, not {old_size}; the game must pass the new length \
                 to its decoder"
            ));
        }
        Ok(warnings)
    }
}

/// Whether a comparison found no difference. It fails only if that could not be told.
fn agrees(compared: Result<()>) -> Result<bool> {
    match compared {
        Err(error @ (Error::Read(_) | Error::OutOfMemory { .. })) => Err(error),
        compared => Ok(compared.is_ok()),
    }
}

/// Whether `stream` is the 3DO's, whose formats have the option `fill`. Its decoder writes whole
/// words, and the game tells it how many to read.
fn is_read_by_words(stream: &Embedded) -> bool {
    stream.codec.spec().option(FILL.flag).is_some()
}
