//! Runs a codec from an open input to an open output, and adds hints to its errors and warnings.

use std::io::{self, Write};

use retropack::{Codec, Error, Fit, Head, Input, Report, Settings, Vetted, Warning};

use crate::cli::files::output::Sink;
use crate::cli::files::source::Source;
use crate::cli::planning::job::Job;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::outcome::padding_warning;
use crate::cli::reporting::text::offset_text;

pub struct Transfer<'a> {
    pub codec: &'a dyn Codec,
    pub settings: &'a Settings,
    pub source: &'a Source,
    /// `None` discards the output.
    pub sink: Option<&'a Sink>,
    /// Whether the image around a stream shows that it is one.
    pub is_vouched_for: bool,
}

impl Transfer<'_> {
    pub fn compress(&self, input: &mut Input, job: &Job) -> Result<Report, Failure> {
        let coded = if job.packaging.is_plain() {
            self.codec
                .compress(input, &mut self.writer(), self.settings)
        } else {
            self.compress_packaged(input, job)
        };
        match coded {
            Err(error @ Error::DoesNotFit { .. }) => {
                let advice = self.advice_on_best(input, &job.packaging);
                Err(self.blame(error).hint(advice))
            }
            coded => self.conclude(coded),
        }
    }

    pub fn decompress(&self, input: &mut Input) -> Result<Report, Failure> {
        let head = input
            .head()
            .map_err(|error| self.blame(error))?
            .bytes
            .to_vec();
        let decoded = self
            .codec
            .decompress(input, &mut self.writer(), self.settings);
        // Behind a magic number, the fault is the stream's and not the offset's.
        let is_marked = || self.codec.probe(Head::of(&head), self.settings) == Fit::Marked;
        let decoded = match decoded {
            Err(error)
                if self.settings.offset.is_some() && error.offset().is_some() && is_marked() =>
            {
                return Err(Failure::from(error).about(&self.source.label));
            }
            decoded => decoded,
        };
        let Some(advice) = self.other_format(&head, &decoded) else {
            let mut report = self.conclude(decoded)?;
            report.warnings.extend(self.doubt_offset(&head, &report));
            if self.sink.is_none() {
                let size = report.input_bytes - report.padding_after;
                let warning = padding_warning(self.codec, size, report.padding_after);
                report.warnings.extend(warning);
            }
            return Ok(report);
        };
        let failure = match decoded {
            Err(error) => self.blame(error),
            Ok(_) => Failure::new(format!("not in the {} format", self.codec.spec().name))
                .about(&self.source.label),
        };
        Err(failure.hint(advice))
    }

    pub(super) fn writer(&self) -> Box<dyn Write + Send + '_> {
        match self.sink {
            Some(sink) => Box::new(sink.writer()),
            None => Box::new(io::sink()),
        }
    }

    fn conclude(&self, coded: retropack::Result<Report>) -> Result<Report, Failure> {
        self.source
            .check_unchanged()
            .and(coded)
            .map_err(|error| self.blame(error))
    }

    fn blame(&self, error: Error) -> Failure {
        match (error, self.sink) {
            (Error::Write(error), Some(sink)) => Failure::io(&sink.label, "write", error),
            // A shorter stream may be an empty one, which zeros read as.
            (error @ Error::TrailingData { offset: 9.. }, _)
                if retropack::can_embed(self.codec) && self.settings.offset.is_none() =>
            {
                let failure = Failure::from(error).about(&self.source.label);
                failure.hint("`--offset 0` reads this stream, and ignores what follows it")
            }
            (error, _) => Failure::at_offset(error, self.settings.offset, Some(self.codec))
                .about(&self.source.label),
        }
    }

    /// With no magic number, a few bytes at many a wrong offset decode. Those who only look at a
    /// stream are told of any doubt, and those who extract one are told if it was empty.
    fn doubt_offset(&self, head: &[u8], report: &Report) -> Option<Warning> {
        let offset = offset_text(self.settings.offset?);
        let is_doubtful = report.output_bytes == 0
            || self.sink.is_none()
                && !self.is_vouched_for
                && self.codec.vet(head) != Vetted::Likely;
        is_doubtful.then(|| {
            Warning::Caveat(format!(
                "the bytes at --offset {offset} decode, but that may be chance; \
                 `retropack scan` lists the likely streams"
            ))
        })
    }

    /// If decoding went badly and `head` belongs to another format, says which.
    fn other_format(&self, head: &[u8], decoded: &retropack::Result<Report>) -> Option<String> {
        // A format with no magic number may take a stranger for a short stream and trailing data.
        let doubtful = |warning: &Warning| !matches!(warning, Warning::Cut { .. });
        let went_badly = match decoded {
            Ok(report) => report.output_bytes == 0 || report.warnings.iter().any(doubtful),
            Err(Error::Read(_) | Error::Write(_) | Error::OutputLimit { .. }) => false,
            Err(_) => true,
        };
        if !went_badly {
            return None;
        }
        let mut settings = self.settings.clone();
        // `head` already starts at the offset.
        settings.offset = settings.offset.and(Some(0));
        match retropack::detect(&mut Input::slice(head), None, &settings) {
            Ok(found) => Some(found.codec.spec().name)
                .filter(|&name| name != self.codec.spec().name)
                .map(|name| {
                    format!("the content fits {name}; use `-f {name}` with `retropack decompress`")
                }),
            Err(foreign @ Error::Foreign { .. }) => Some(foreign.to_string()),
            Err(_) => None,
        }
    }
}
