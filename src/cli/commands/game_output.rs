//! Where a changed game goes: to a file, over the old one, to a new cue sheet and its files, or into
//! a patch file.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail};
use retropack::any::{ReadAt, SharedInput};
use retropack::patches::{self, Format};
use retropack::{CueFile, CueSheet, Error, Input, Settings, Warning};

use crate::cli::files::identity::{FileId, is_same};
use crate::cli::files::image::{Cue, Located, about};
use crate::cli::files::output::{Destination, Replace, Sink, refuse_read_only};
use crate::cli::files::place::directory_of;
use crate::cli::files::source::Source;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::progress::Progress;
use crate::cli::reporting::text::shown;

pub struct GameOutput {
    /// For the changed file, or the patch that makes it.
    data: Sink,
    patch_format: Option<Format>,
    /// Written already: copies of a sheet's other files, and last the new sheet.
    others: Vec<Sink>,
    /// Whether `data` replaces a file that does not look like a changed copy of the image.
    replaces_a_stranger: bool,
    is_forced: bool,
    /// With no OUT: the file that was read, which must still be the one to be replaced.
    in_place_of: Option<FileId>,
    warnings: Vec<Warning>,
}

/// When a file that the output replaces is kept as a backup. The `.bin` of a sheet, which the user
/// has not named, is kept too unless it looks like an earlier output.
#[derive(Clone, Copy)]
pub enum Backup {
    OfUnnamedOnly,
    /// A wildcard may have supplied OUT, as a second file of new data.
    UnlessCopy,
    /// The same as a second game. An earlier output would be a changed copy of the image, written
    /// after this time.
    UnlessCopiedSince(SystemTime),
}

/// An output that has its name.
pub struct Written {
    /// What messages call it.
    pub label: PathBuf,
    /// Where the file that had OUT's name has gone, if it was kept.
    pub backup: Option<PathBuf>,
    pub warnings: Vec<Warning>,
}

impl GameOutput {
    /// Every file that an output named `out` may write.
    pub fn paths(located: &Located, out: &Path) -> Vec<PathBuf> {
        let mut paths = vec![out.to_owned()];
        if located.cue.is_some() && is_sheet(out) {
            paths.push(out.with_extension("bin"));
            let names = located.files().into_iter().skip(2);
            paths.extend(names.map(|it| out.with_file_name(it.file_name().unwrap_or_default())));
        }
        paths
    }

    /// Opens `out`, or with none a replacement for the image. It may be none of the `inputs` either.
    pub fn open(
        located: &Located,
        out: Option<&Path>,
        image: &Source,
        inputs: &[Source],
        force: bool,
    ) -> Result<Self> {
        let Some(out) = out else {
            return Self::open_in_place(&located.path, image, inputs);
        };
        let files = located.files();
        if files.iter().take(2).any(|input| is_same(input, out)) {
            let failure = Failure::new("the output and the input are the same file").about(out);
            bail!(
                failure.hint("name another output; only `patch --in-place` changes a game itself")
            );
        }
        let listed = files
            .iter()
            .skip(1)
            .filter_map(|path| Source::open(path).ok());
        let listed: Vec<_> = listed.collect();
        let sources: Vec<_> = [image].into_iter().chain(inputs).chain(&listed).collect();
        refuse_read_only(out, force)?;
        refuse_misleading_name(out, force)?;
        if out.is_dir() {
            bail!(
                Failure::new("is a directory")
                    .about(out)
                    .hint("name a file")
            );
        }
        let mut output = match &located.cue {
            Some(cue) if is_sheet(out) => Self::open_sheet(cue, out, &sources, force)?,
            None if is_sheet(out) => {
                let failure =
                    Failure::new("a cue sheet is written only if IMAGE is one").about(out);
                bail!(failure.hint("give the .cue as IMAGE, or name a .bin as OUT"));
            }
            _ => Self::of(Sink::open(&Destination::replacing(out), &sources)?),
        };
        if output.data.is_terminal() {
            bail!(Failure::new("an image is not written to a terminal").about(&output.data.label));
        }
        output.patch_format = Format::of_path(out);
        output.replaces_a_stranger = !resembles(&output.data.label, &located.path);
        output.is_forced = force;
        Ok(output)
    }

    fn of(data: Sink) -> Self {
        Self {
            data,
            patch_format: None,
            others: Vec::new(),
            replaces_a_stranger: false,
            is_forced: false,
            in_place_of: None,
            warnings: Vec::new(),
        }
    }

    /// Only a regular file can be changed all at once, by renaming a changed copy over it.
    fn open_in_place(path: &Path, image: &Source, inputs: &[Source]) -> Result<Self> {
        let not_a_file = || Failure::new("--in-place needs a regular file").about(path);
        if image.length().is_none() {
            bail!(not_a_file());
        }
        let sink = Sink::open(&Destination::replacing(path), &Vec::from_iter(inputs))?;
        if !sink.is_staged() {
            bail!(not_a_file());
        }
        let in_place_of = image.id();
        Ok(Self {
            in_place_of,
            ..Self::of(sink)
        })
    }

    /// The changed file takes the name of the sheet `out`. The others stay shared with the old
    /// sheet, unless the new one is in another folder.
    fn open_sheet(cue: &Cue, out: &Path, sources: &[&Source], force: bool) -> Result<Self> {
        // The user has not named these files, so they replace only what the sheet at `out` lists.
        let unnamed = |path: &Path, may_replace: bool| {
            let mut destination = Destination::replacing(path);
            if !may_replace && !force {
                destination.replace = Replace::IfSame;
            }
            Sink::open(&destination, sources)
        };
        let data_path = out.with_extension("bin");
        refuse_read_only(&data_path, force)?;
        let earlier = CueSheet::read(out).ok().flatten();
        let earlier = earlier.and_then(|sheet| sheet.data_file().ok()?.locate(out).ok());
        let is_listed = earlier.is_some_and(|earlier| is_same(&earlier, &data_path));
        let mut output = Self::of(unnamed(&data_path, is_listed)?);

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

    /// Has `write` write the changed `image`. For a patch file, that goes to a temporary file, and the
    /// difference to the output.
    pub fn write<T>(
        &mut self,
        image: &Source,
        settings: &Settings,
        write: impl FnOnce(&mut dyn Write) -> retropack::Result<T>,
    ) -> Result<T> {
        let written = match self.patch_format {
            None => write(&mut self.data.writer()),
            Some(_) if image.length().is_none() => {
                bail!(
                    Failure::new("a patch file needs the game as a regular file")
                        .about(&image.label)
                )
            }
            Some(format) => self.write_patch(format, image, settings, write),
        };
        let checked = image.check_unchanged().and(written);
        Ok(checked.map_err(|error| Failure::coding(error, &image.label, &self.data.label))?)
    }

    fn write_patch<T>(
        &mut self,
        format: Format,
        image: &Source,
        settings: &Settings,
        write: impl FnOnce(&mut dyn Write) -> retropack::Result<T>,
    ) -> retropack::Result<T> {
        let beside = tempfile::tempfile_in(directory_of(&self.data.label));
        let mut changed = beside.map_err(Error::Write)?;
        let result = write(&mut changed)?;
        let mut old = image.file();
        io::Seek::rewind(&mut old).map_err(Error::Read)?;
        io::Seek::rewind(&mut changed).map_err(Error::Read)?;
        let old = SharedInput::new(image.input(&Progress::default()))?;
        let new = SharedInput::new(Input::seekable(changed))?;
        let summary = patches::diff_to(&old, &new, format, &mut self.data.writer(), settings)?;
        self.warnings = summary.warnings;
        Ok(result)
    }

    /// Gives every file its name.
    pub fn commit(self, backup: Backup) -> Result<Written> {
        let label = self.others.last().unwrap_or(&self.data).label.clone();
        // Where there are no locks, another run may have replaced the file meanwhile.
        if self.in_place_of.is_some() && self.in_place_of != FileId::at(&label) {
            bail!(about(&label)(Error::InputChanged));
        }
        let modified = self
            .data
            .label
            .metadata()
            .and_then(|found| found.modified());
        let is_sheet = !self.others.is_empty();
        let keeps = match backup {
            Backup::OfUnnamedOnly => is_sheet && self.replaces_a_stranger && !self.is_forced,
            Backup::UnlessCopy => self.replaces_a_stranger,
            Backup::UnlessCopiedSince(time) => {
                modified.is_ok_and(|modified| modified <= time || self.replaces_a_stranger)
            }
        };
        let mut written = Written {
            label,
            backup: None,
            warnings: self.warnings,
        };
        for sink in [self.data].into_iter().chain(self.others) {
            if !keeps || !sink.label.is_file() {
                sink.commit()?;
            } else if let Some(kept) = sink.commit_with_backup()? {
                written.warnings.push(Warning::Caveat(format!(
                    "the file that was replaced may not have been an earlier output, so it is kept as {}",
                    shown(&kept)
                )));
                written.backup.get_or_insert(kept);
            }
        }
        Ok(written)
    }
}

/// A whole game under such a name could be published by one who takes it for a patch.
fn refuse_misleading_name(path: &Path, force: bool) -> Result<(), Failure> {
    const ENDINGS: [&str; 14] = [
        "7z", "aps", "bsdiff", "bsp", "delta", "diff", "ebp", "isp", "patch", "ppf", "rup", "xd",
        "xdelta3", "zip",
    ];
    let ending = path.extension().unwrap_or_default();
    if force
        || !ENDINGS
            .iter()
            .any(|known| ending.eq_ignore_ascii_case(known))
    {
        return Ok(());
    }
    let failure =
        Failure::new("would hold the whole game, which its name does not say").about(path);
    Err(failure
        .hint("a patch file ends in .bps, .ips, .ups, .xdelta or .vcdiff; --force writes the game"))
}

fn is_sheet(path: &Path) -> bool {
    path.extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("cue"))
}

/// Whether the file at `path` has the bytes of `image` in at least a quarter of some samples. Samples
/// of padding say nothing, and do not count.
fn resembles(path: &Path, image: &Path) -> bool {
    const SAMPLES: u64 = 64;
    const BYTES: u64 = 32;
    let open = |path: &Path| {
        let file = path.is_file().then(|| File::open(path).ok())??;
        SharedInput::new(Input::seekable(file)).ok()
    };
    let (Some(one), Some(other)) = (open(path), open(image)) else {
        return false;
    };
    let (one, other): (&dyn ReadAt, &dyn ReadAt) = (&one, &other);
    let (mut same, mut counted) = (0, 0);
    for start in (0..SAMPLES).map(|index| other.length() * index / SAMPLES) {
        let [a, b] = [one, other].map(|it| it.read(start..start + BYTES).unwrap_or_default());
        if a != b || a.iter().any(|&byte| byte != a[0]) {
            (same, counted) = (same + u64::from(a == b), counted + 1);
        }
    }
    4 * same >= counted
}
