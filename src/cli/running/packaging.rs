//! Compressing with checks and additions: `--verify`, `--max-output`, `--pad` and `--emit`.
//!
//! The data goes to a file first, so nothing reaches a stream or a device until it has passed.

use std::fs::File;
use std::io::{self, Read, Seek};

use retropack::{Error, Input, Level, Report, Result};

use super::c_source;
use super::transfer::Transfer;
use crate::cli::planning::job::Job;
use crate::cli::planning::packaging::Packaging;
use crate::cli::reporting::outcome::padding_warning;

impl Transfer<'_> {
    pub(super) fn compress_packaged(&self, input: &mut Input, job: &Job) -> Result<Report> {
        let packaging = &job.packaging;
        if let Some(sink) = self
            .sink
            .filter(|sink| sink.is_staged() && !packaging.emit_c)
        {
            return self.compress_into(&sink.file, input, packaging);
        }
        let mut spare = tempfile::tempfile().map_err(Error::Spool)?;
        let report = self.compress_into(&spare, input, packaging)?;
        spare.rewind().map_err(Error::Spool)?;
        let written = if packaging.emit_c {
            let (symbol, format) = (packaging.symbol_for(&job.input), self.codec.spec().name);
            c_source::write(spare, &symbol, format, &report, self.writer())
        } else {
            io::copy(&mut spare, &mut self.writer()).map(drop)
        };
        written.map_err(Error::Write)?;
        Ok(report)
    }

    fn compress_into(
        &self,
        mut file: &File,
        input: &mut Input,
        packaging: &Packaging,
    ) -> Result<Report> {
        input.measure_up_to(self.codec.spec().max_input)?;
        let mut report = self.codec.compress(input, &mut file, self.settings)?;
        let size = size_within_budget(report.output_bytes, packaging)?;
        let padding = size - report.output_bytes;
        io::copy(&mut io::repeat(0).take(padding), &mut file).map_err(Error::Write)?;
        report
            .warnings
            .extend(padding_warning(self.codec, report.output_bytes, padding));
        report.output_bytes = size;

        // Not every stream can take padding, and the surest way to tell is to read it back.
        if packaging.verify || padding > 0 {
            input.rewind_to(0)?;
            file.rewind().map_err(Error::Write)?;
            let mut packed = Input::seekable(file);
            match retropack::verify(self.codec, &mut packed, input, self.settings, &report) {
                Err(error) if padding > 0 && !matches!(error, Error::Read(_)) => {
                    return Err(Error::Other {
                        message: format!("with the zeros of --pad it cannot be read back: {error}"),
                        hint: Some("leave out --pad".into()),
                    });
                }
                verified => verified?,
            }
        }
        Ok(report)
    }

    /// For output that did not fit: whether `--best` would.
    pub(super) fn advice_on_best(&self, input: &mut Input, packaging: &Packaging) -> String {
        let spec = self.codec.spec();
        if self.settings.level == Level::Best {
            return "that is already with --best; make the data shorter".into();
        }
        if !spec.levels().any(|level| level == Level::Best) {
            return format!("{} has no --best; make the data shorter", spec.name);
        }
        let mut settings = self.settings.clone();
        settings.level = Level::Best;
        let size = input
            .rewind_to(0)
            .and_then(|()| self.codec.compress(input, &mut io::sink(), &settings))
            .and_then(|report| size_within_budget(report.output_bytes, packaging));
        match size {
            Ok(size) => format!("--best would fit, in {size} bytes"),
            Err(Error::DoesNotFit { size, room }) => format!(
                "--best would not fit either: it takes {size} bytes, {} too many",
                size - room
            ),
            Err(_) => "--best may fit".into(),
        }
    }
}

/// The size of a stream of `size` bytes with its padding, if the budget allows that.
fn size_within_budget(size: u64, packaging: &Packaging) -> Result<u64> {
    let padded = size.checked_next_multiple_of(packaging.pad_to.unwrap_or(1));
    let size = padded.unwrap_or(u64::MAX);
    match packaging.budget {
        Some(room) if size > room => Err(Error::DoesNotFit { size, room }),
        _ => Ok(size),
    }
}
