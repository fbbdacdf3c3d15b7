//! `patch --from`: putting back the files of `scan --out-dir` that have changed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Result, bail};
use retropack::{Patch, PatchOptions, Patcher};

use super::{Made, old_stream, replace};
use crate::cli::commands::record::{Digest, Entry, Record};
use crate::cli::files::identity::is_same;
use crate::cli::files::image::about;
use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::text::shown;

pub struct Run<'a> {
    pub folder: &'a Path,
    pub image: &'a Source,
    pub out: Option<&'a Path>,
    pub options: &'a PatchOptions,
    pub force: bool,
    pub console: &'a Console,
}

impl Run<'_> {
    /// Gives `patcher` every change. If any fails, it tells of each that does, and fails.
    pub fn put_back(&self, patcher: &mut Patcher) -> Result<Vec<Made>> {
        let cannot_read = |error| Failure::io(self.folder, "read the directory", error);
        let listed = fs::read_dir(self.folder).map_err(cannot_read)?;
        let listed = listed.map(|entry| Ok(entry?.path()));
        let paths: BTreeSet<_> = listed.collect::<io::Result<_>>().map_err(cannot_read)?;
        let records = paths
            .iter()
            .filter_map(|path| Record::read(path).transpose());
        let records: Vec<_> = records.collect::<Result<_>>()?;
        let digest = Digest::of_image(patcher.image()).map_err(about(&self.image.label))?;

        let (mut made, mut failed) = (Vec::new(), 0);
        for record in self.choose(&records, digest)? {
            self.warn_of_strays(record, &paths);
            for entry in record.entries.values() {
                let new = record.path_of(entry);
                // A file that was deleted is no edit.
                if !paths.contains(&new) {
                    continue;
                }
                match self.put_one_back(patcher, entry, &new, record.image == digest) {
                    Ok(patch) => made.extend(patch.map(|patch| Made { new, patch })),
                    Err(error) => {
                        self.console.error(&error, Some(&new));
                        failed += 1;
                    }
                }
            }
        }
        if failed > 0 {
            let changed = failed + made.len();
            let files = if changed == 1 { "file" } else { "files" };
            let message = format!(
                "{failed} of {changed} changed {files} cannot be put back, so nothing was written"
            );
            bail!(Failure::new(message).about(self.folder));
        }
        Ok(made)
    }

    /// The records of the image that has `digest`.
    fn choose<'r>(&self, records: &'r [Record], digest: Digest) -> Result<Vec<&'r Record>> {
        let mut chosen: Vec<_> = records
            .iter()
            .filter(|record| record.image == digest)
            .collect();
        if chosen.is_empty() && self.force {
            let is_meant = |record: &&Record| {
                records.len() == 1 || self.image.label.file_name() == Some(&record.stem)
            };
            chosen.extend(records.iter().find(is_meant));
        }
        if !chosen.is_empty() {
            return Ok(chosen);
        }
        let image = shown(&self.image.label);
        let failure = match records.first() {
            None => Failure::new("holds no record of a scan").hint(format!(
                "`retropack scan --out-dir {} {image}` writes one, and keeps the files that you changed",
                shown(self.folder)
            )),
            Some(record) => Failure::new(format!(
                "came from a scan of {}, and {image} is another game, or has changed since",
                shown(record.stem.as_ref())
            ))
            .hint("patch the image that was scanned; --force takes another in which the edited streams are the same"),
        };
        bail!(failure.about(self.folder))
    }

    /// An edit that was saved under another name would be left out without a word.
    fn warn_of_strays(&self, record: &Record, paths: &BTreeSet<PathBuf>) {
        let known: BTreeSet<_> = record
            .entries
            .values()
            .map(|entry| record.path_of(entry))
            .collect();
        let start = format!("{}-0x", record.stem.to_string_lossy());
        let is_alike = |path: &&PathBuf| {
            let name = path.file_name().unwrap_or_default();
            name.to_string_lossy().starts_with(&start)
        };
        let mut strays = paths.difference(&known).filter(is_alike);
        if let Some(first) = strays.next() {
            let others = match strays.count() {
                0 => String::new(),
                count => format!(", as are {count} more"),
            };
            let warning = format!("is not a name that the scan wrote, and is left out{others}");
            self.console.warn(first, warning);
        }
    }

    /// The patch for the file at `path`, if that has changed.
    fn put_one_back(
        &self,
        patcher: &mut Patcher,
        entry: &Entry,
        path: &Path,
        is_same_image: bool,
    ) -> Result<Option<Patch>> {
        if self.out.is_some_and(|out| is_same(out, path)) {
            let failure = Failure::new("the output and the input are the same file");
            bail!(failure.about(path).hint("name another output"));
        }
        let source = Source::open(path)?;
        let data = Digest::of(io::sink(), |output| io::copy(&mut source.file(), output));
        let data = data.map_err(|error| Failure::io(path, "read", error))?;
        if data == entry.data {
            return Ok(None);
        }
        let mut options = self.options.clone();
        (options.offset, options.format) = (entry.offset, Some(entry.codec));
        let old = old_stream(patcher, self.image, &options)?;
        if !is_same_image {
            let there = Digest::of(io::sink(), |output| patcher.image().extract(&old, output));
            let there = there.map_err(about(&self.image.label))?;
            if there != entry.data && there != data {
                let image = shown(&self.image.label);
                let message = format!("{image} has other data at this offset than the scan found");
                bail!(Failure::new(message).about(path));
            }
        }
        replace(patcher, old, &Source::open(path)?, &options).map(Some)
    }
}
