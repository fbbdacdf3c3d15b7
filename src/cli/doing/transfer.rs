//! Running a codec between an open input and output, and judging what it says.

use std::fs::File;
use std::io::{self, Seek, Write};

use retropack::{Codec, Error, Input, Report, Settings, Warning};

use crate::cli::files::output::Sink;
use crate::cli::files::source::Source;
use crate::cli::telling::failure::Failure;

pub struct Transfer<'a> {
    pub codec: &'a dyn Codec,
    pub settings: &'a Settings,
    pub source: &'a Source,
    /// `None` discards the output.
    pub sink: Option<&'a Sink>,
}

impl Transfer<'_> {
    pub fn compress(&self, input: &mut Input, verify: bool) -> Result<Report, Failure> {
        let coded = if verify {
            self.compress_and_verify(input)
        } else {
            self.codec
                .compress(input, &mut self.writer(), self.settings)
        };
        self.conclude(coded)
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
        let Some(advice) = self.other_format(&head, &decoded) else {
            return self.conclude(decoded);
        };
        let failure = match decoded {
            Err(error) => self.blame(error),
            Ok(_) => Failure::new(format!("not in the {} format", self.codec.spec().name))
                .about(&self.source.label),
        };
        Err(failure.hint(advice))
    }

    fn writer(&self) -> Box<dyn Write + Send + '_> {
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
        let output = self.sink.map_or(&self.source.label, |sink| &sink.label);
        Failure::coding(error, &self.source.label, output)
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
                .map(|name| format!("the content fits {name}; use `-f {name}`")),
            Err(foreign @ Error::Foreign { .. }) => Some(foreign.to_string()),
            Err(_) => None,
        }
    }

    /// Nothing reaches a stream or a device until it has been verified.
    fn compress_and_verify(&self, input: &mut Input) -> retropack::Result<Report> {
        if let Some(sink) = self.sink.filter(|sink| sink.is_staged()) {
            return self.compress_and_read_back(input, &sink.file);
        }
        let mut spare = tempfile::tempfile().map_err(Error::Spool)?;
        let report = self.compress_and_read_back(input, &spare)?;
        spare.rewind().map_err(Error::Spool)?;
        io::copy(&mut spare, &mut self.writer()).map_err(Error::Write)?;
        Ok(report)
    }

    fn compress_and_read_back(
        &self,
        input: &mut Input,
        mut packed: &File,
    ) -> retropack::Result<Report> {
        input.measure()?;
        let report = self.codec.compress(input, &mut packed, self.settings)?;
        input.rewind_to(0)?;
        packed.rewind().map_err(Error::Write)?;
        retropack::verify(
            self.codec,
            &mut Input::seekable(packed),
            input,
            self.settings,
            &report,
        )?;
        Ok(report)
    }
}
