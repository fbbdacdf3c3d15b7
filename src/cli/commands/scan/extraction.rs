//! `scan --out-dir`

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::Result;
use retropack::{Embedded, Image};

use crate::cli::commands::record::{Digest, Entry, Record, stream_path};
use crate::cli::files::image::about;
use crate::cli::files::output::{Destination, Replace, Sink, create_directory};
use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;

/// The streams of one image, on their way into a directory.
pub struct Extraction<'a> {
    pub directory: &'a Path,
    pub stem: &'a OsStr,
    pub force: bool,
    pub source: &'a Source,
    pub console: &'a Console,
    pub entries: Vec<Entry>,
    /// Whether a file that differs from its stream has been left there.
    pub has_kept: bool,
}

impl Extraction<'_> {
    pub fn add(&mut self, stream: &Embedded, image: &mut Image) -> Result<PathBuf> {
        if self.entries.is_empty() {
            create_directory(self.directory)?;
        }
        let path = stream_path(self.directory, self.stem, stream);
        // People edit what they extract, and a second scan must not undo that.
        let mut destination = Destination::replacing(&path);
        if !self.force {
            destination.replace = Replace::IfSame;
        }
        let sink = Sink::open(&destination, &[self.source])?;
        let extracted = Digest::of(sink.writer(), |output| image.extract(stream, output));
        let checked = self.source.check_unchanged().and(extracted);
        self.entries.push(Entry {
            offset: stream.offset,
            codec: stream.codec,
            is_raw: stream.is_raw(),
            data: checked.map_err(|error| Failure::coding(error, &self.source.label, &path))?,
        });
        if sink.commit_unless_taken()? {
            let warning = "differs from the stream's data, and is kept; --force would overwrite it";
            self.console.warn_even_if_quiet(&path, warning);
            self.has_kept = true;
        }
        Ok(path)
    }

    /// Writes the record, if there is anything to record.
    pub fn finish(self, image: &mut Image) -> Result<()> {
        if self.entries.is_empty() {
            return Ok(());
        }
        let digest = Digest::of_image(image).map_err(about(&self.source.label))?;
        let mut record = Record::new(self.directory, self.stem, digest);
        match Record::read(&record.path()).ok().flatten() {
            Some(earlier) if earlier.image == digest => record = earlier,
            // The files that were kept must not pass for edits of this image.
            Some(_) if self.has_kept => {
                let warning = "holds files of another image of the same name, so `patch --from` \
                    will not take it for this one; scan into an empty directory";
                self.console.warn_even_if_quiet(self.directory, warning);
                return Ok(());
            }
            _ => {}
        }
        let entries = self.entries.into_iter().map(|entry| (entry.offset, entry));
        record.entries.extend(entries);
        record.write(self.source)
    }
}
