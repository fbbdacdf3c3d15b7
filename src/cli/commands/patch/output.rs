//! Where a patched image goes. One that came by a cue sheet may go to a new sheet and its files.

use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retropack::{CueFile, CueSheet};

use crate::cli::files::identity::is_same;
use crate::cli::files::image::{Cue, Located, about};
use crate::cli::files::output::{Destination, Replace, Sink};
use crate::cli::files::place::{directory_of, is_standard};
use crate::cli::files::source::Source;
use crate::cli::reporting::failure::Failure;

pub struct Output {
    /// For the patched file.
    pub data: Sink,
    /// Written already: copies of a sheet's other files, and last the new sheet.
    others: Vec<Sink>,
}

impl Output {
    /// Opens `out`, or with none a replacement for the image.
    pub fn open(
        located: &Located,
        out: Option<&Path>,
        image: &Source,
        new: Option<&Source>,
        force: bool,
    ) -> Result<Self> {
        let Some(out) = out else {
            return Ok(Self::of(open_in_place(&located.path, image, new)?));
        };
        let sheet = located.cue.as_ref().map(|cue| &cue.path);
        if [&located.path]
            .into_iter()
            .chain(sheet)
            .any(|input| is_same(input, out))
        {
            let failure = Failure::new("the output and the input are the same file");
            bail!(
                failure
                    .about(out)
                    .hint("to change IMAGE itself, use --in-place")
            );
        }
        let mut sources: Vec<_> = [image].into_iter().chain(new).collect();
        let listed = located.cue.as_ref().map(listed_files).unwrap_or_default();
        sources.extend(&listed);
        let is_sheet = out
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("cue"));
        if let Some(cue) = located.cue.as_ref().filter(|_| is_sheet) {
            return Self::open_sheet(cue, out, &sources, force);
        }
        if is_sheet {
            let failure = Failure::new("a cue sheet is written only if IMAGE is one").about(out);
            bail!(failure.hint("give the .cue as IMAGE, or name a .bin as OUT"));
        }
        refuse_read_only(out, force)?;
        let sink = Sink::open(&Destination::replacing(out), &sources)?;
        if sink.is_terminal() {
            bail!(Failure::new("an image is not written to a terminal").about(&sink.label));
        }
        Ok(Self::of(sink))
    }

    fn of(data: Sink) -> Self {
        let others = Vec::new();
        Self { data, others }
    }

    /// The patched file takes the name of the sheet `out`. The others stay shared with the old
    /// sheet, unless the new one is in another folder.
    fn open_sheet(cue: &Cue, out: &Path, sources: &[&Source], force: bool) -> Result<Self> {
        // The user has not named these files, so they replace only what an earlier run wrote.
        let unnamed = |path: &Path, may_replace: bool| {
            let mut destination = Destination::replacing(path);
            if !may_replace && !force {
                destination.replace = Replace::IfSame;
            }
            Sink::open(&destination, sources)
        };
        let data_path = out.with_extension("bin");
        refuse_read_only(out, force)?;
        refuse_read_only(&data_path, force)?;
        let earlier = CueSheet::read(out).ok().flatten();
        let earlier = earlier.and_then(|sheet| sheet.data_file().ok()?.locate(out).ok());
        let is_ours = earlier.is_some_and(|earlier| is_same(&earlier, &data_path));
        let mut output = Self::of(unnamed(&data_path, is_ours)?);

        let mut paths = vec![(&cue.listing, data_path)];
        if !is_same(directory_of(&cue.path), directory_of(out)) {
            for file in cue.other_files() {
                let source = Source::open(&file.locate(&cue.path).map_err(about(&cue.path))?)?;
                let path = out.with_file_name(source.label.file_name().unwrap_or_default());
                if paths.iter().any(|(_, taken)| *taken == path) {
                    let failure = Failure::new("two of the cue sheet's files would have this name");
                    bail!(failure.about(&path).hint("name another output"));
                }
                let sink = unnamed(&path, false)?;
                let copied = io::copy(&mut source.file(), &mut sink.writer());
                copied.map_err(|error| Failure::io(&source.label, "copy", error))?;
                output.others.push(sink);
                paths.push((file, path));
            }
        }
        let text = cue.sheet.renamed(|file: &CueFile| {
            let (_, path) = paths.iter().find(|(listed, _)| *listed == file)?;
            path.file_name().map(Into::into)
        });
        let sink = Sink::open(&Destination::replacing(out), sources)?;
        sink.put(&text)?;
        output.others.push(sink);
        Ok(output)
    }

    /// What messages call the whole.
    pub fn label(&self) -> &PathBuf {
        &self.others.last().unwrap_or(&self.data).label
    }

    /// Gives every file its name. Returns where the file that had OUT's has gone, if it was kept.
    pub fn commit(self, needs_backup: bool) -> Result<Option<PathBuf>> {
        let mut sinks = self.others;
        sinks.insert(0, self.data);
        let named = sinks.pop().expect("there is the data");
        sinks.into_iter().try_for_each(Sink::commit)?;
        if needs_backup {
            return named.commit_with_backup();
        }
        named.commit().map(|()| None)
    }
}

/// People make their clean copy of a game read-only, and a rename would replace it all the same.
fn refuse_read_only(path: &Path, force: bool) -> Result<(), Failure> {
    let is_read_only = |found: Metadata| found.is_file() && found.permissions().readonly();
    if force || is_standard(path) || !path.metadata().is_ok_and(is_read_only) {
        return Ok(());
    }
    let failure = Failure::new("is read-only").about(path);
    Err(failure.hint("name another output, or give --force"))
}

/// The files of a sheet that are there. No output may replace one.
fn listed_files(cue: &Cue) -> Vec<Source> {
    let open = |file: &CueFile| Source::open(&file.locate(&cue.path).ok()?).ok();
    cue.other_files().filter_map(open).collect()
}

/// Only a regular file can be changed all at once, by renaming a patched copy over it.
fn open_in_place(path: &Path, image: &Source, new: Option<&Source>) -> Result<Sink> {
    let not_a_file = || Failure::new("--in-place needs a regular file").about(path);
    if image.length().is_none() {
        bail!(not_a_file());
    }
    let sink = Sink::open(&Destination::replacing(path), new.as_slice())?;
    if !sink.is_staged() {
        bail!(not_a_file());
    }
    Ok(sink)
}
