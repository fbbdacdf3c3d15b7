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
use crate::cli::reporting::text::{shell_word, shown};

const AFTER_IN_PLACE: &str =
    "if the image has been patched since, scan it into an empty directory and edit there";
/// So many files that are left out are named.
const MOST_NAMED: usize = 5;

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
    /// The records that it has read are added to `inputs`.
    pub fn put_back(&self, patcher: &mut Patcher, inputs: &mut Vec<Source>) -> Result<Vec<Made>> {
        let cannot_read = |error| Failure::io(self.folder, "read the directory", error);
        let listed = fs::read_dir(self.folder).map_err(cannot_read)?;
        let listed = listed.map(|entry| Ok(entry?.path()));
        let paths: BTreeSet<_> = listed.collect::<io::Result<_>>().map_err(cannot_read)?;
        let records = paths
            .iter()
            .filter_map(|path| Record::read_among(path, &paths).transpose());
        let records: Vec<_> = records.collect::<Result<_>>()?;
        for record in &records {
            inputs.push(Source::open(&record.path())?);
        }
        let digest = Digest::of_image(patcher.image()).map_err(about(&self.image.label))?;

        let (mut made, mut failed) = (Vec::new(), 0);
        let archive = patcher
            .image()
            .as_archive()
            .map_err(about(&self.image.label))?;
        let chosen = match (self.choose(&records, digest), archive) {
            (Err(_), Some(archive)) => bail!(about(&self.image.label)(archive)),
            (chosen, _) => chosen?,
        };
        self.warn_of_strays(&records, &paths);
        for record in chosen {
            if record.image != digest {
                let warning = "is not the image that was scanned: only files that have changed since \
                    the scan are put in, and whatever else differs, such as an earlier patch, stays";
                self.console.warn_even_if_quiet(&self.image.label, warning);
            }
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
            None if self.folder.join("retropack.toml").exists() => {
                Failure::new("was written by `extract`, not by a scan")
                    .hint("put its edits back with `retropack rebuild GAME DIR OUT`")
            }
            None => Failure::new("holds no record of a scan").hint(format!(
                "`retropack scan --out-dir {} {}` writes one, and keeps the files that you changed",
                shell_word(self.folder),
                shell_word(&self.image.label)
            )),
            Some(record) => Failure::new(format!(
                "came from a scan of {}, and {image} is another game, or has changed since",
                shown(record.stem.as_ref())
            ))
            .hint(format!("patch the image that was scanned; {AFTER_IN_PLACE}; --force takes an image in which the edited streams are as scanned")),
        };
        bail!(failure.about(self.folder))
    }

    /// An edit that was saved under another name, or in a folder, would be left out without a word.
    fn warn_of_strays(&self, records: &[Record], paths: &BTreeSet<PathBuf>) {
        let mut known = BTreeSet::new();
        for record in records {
            known.insert(record.path());
            known.extend(record.entries.values().map(|entry| record.path_of(entry)));
        }
        let is_stray = |path: &&PathBuf| {
            let is_hidden = path
                .file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            let is_page = path.extension().is_some_and(|end| end == "html");
            let mut images = self.out.into_iter().chain([self.image.label.as_path()]);
            !is_hidden && !is_page && !images.any(|image| is_same(image, path))
        };
        let mut strays = paths.difference(&known).filter(is_stray);
        for stray in strays.by_ref().take(MOST_NAMED) {
            let warning = "is not a name that the scan wrote, and is left out";
            self.console.warn_even_if_quiet(stray, warning);
        }
        if let count @ 1.. = strays.count() {
            self.console
                .warn_even_if_quiet(self.folder, format!("so are {count} more"));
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
                bail!(Failure::new(message).about(path).hint(AFTER_IN_PLACE));
            }
        }
        replace(patcher, old, &Source::open(path)?, &options).map(Some)
    }
}
