//! `retropack diff` and `retropack apply`: writing a patch file, and applying one.

pub mod report;

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retropack::any::{ReadAt, SharedInput};
use retropack::patches::{self, Format, WrongBase};
use retropack::{Error, Level, Settings};

use crate::cli::arguments::{Apply, Diff};
use crate::cli::files::output::{Destination, Sink, refuse_read_only};
use crate::cli::files::place::{is_standard, is_standard_output};
use crate::cli::files::source::{Source, check_unchanged, peek};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::progress::Progress;
use crate::cli::reporting::text::shown;

pub fn diff(args: Diff, mut settings: Settings, console: &Console) -> Result<Exit> {
    let Some(format) = args.format.or_else(|| Format::of_path(&args.out)) else {
        let failure = Failure::usage("the name does not tell the patch's format").about(&args.out);
        bail!(failure.hint("end it in .bps, .ips, .ups or .xdelta, or give -f FORMAT"));
    };
    if args.best {
        settings.level = Level::Best;
    }
    // A wildcard that matches two patches would have the second replaced.
    if is_patch(&args.new) && !args.force {
        let failure = Failure::new("is a patch, not a game").about(&args.new);
        bail!(failure.hint("the order is OLD NEW OUT; to compare patches, give --force"));
    }
    let sources = open_inputs([&args.old, &args.new], &args.out, args.force, console)?;
    let [old, new] = &sources;
    console.progress.start(new.length());
    let base = Opened::new(old, &Progress::default())?;
    let result = Opened::new(new, &console.progress)?;
    let sink = open_output(&args.out, &[old, new], args.force)?;
    let (made, label) = (
        patches::diff_to(&base, &result, format, &mut sink.writer(), &settings),
        sink.label.clone(),
    );
    // An input that has changed explains any other failure.
    check_unchanged(&sources)?;
    let summary = made.map_err(|error| Failure::coding(error, &label, &label))?;
    sink.commit()?;
    report::warn(&label, &summary, console);
    if console.json {
        let files = [
            ("old", &*args.old),
            ("new", &args.new),
            ("output", &args.out),
        ];
        console.record(report::to_json(&files, &summary))?;
    } else {
        let (old, new, out) = (shown(&old.label), shown(&new.label), shown(&args.out));
        let (bytes, format) = (summary.patch_bytes, format.name());
        console.note(&format!("{old} -> {new}: {out}, {bytes} bytes ({format})"));
        report::note_details(&summary, &settings, console);
    }
    Ok(Exit::Success)
}

pub fn apply(args: Apply, mut settings: Settings, console: &Console) -> Result<Exit> {
    settings.max_output = args.max_output;
    let sources = open_inputs([&args.old, &args.patch], &args.new, args.force, console)?;
    let [old, patch_file] = &sources;
    let patch = read_patch(patch_file).map_err(|failure| {
        if is_patch(&args.old) || is_patch(&args.new) {
            return failure.hint("the patch comes second: retropack apply OLD PATCH NEW");
        }
        failure
    })?;
    let base = Opened::new(old, &Progress::default())?;
    let sink = open_output(&args.new, &[old, patch_file], args.force)?;
    if (is_patch(&args.new) || Format::of_path(&args.new).is_some()) && !args.force {
        let failure = Failure::new("is a patch or is named like one, but would get the game");
        let hint = "apply one patch at a time: retropack apply OLD PATCH NEW; or give --force";
        bail!(failure.about(&args.new).hint(hint));
    }
    let blame = |error: Error| {
        let is_about_base = error.own::<WrongBase>().is_some();
        let culprit = if is_about_base { old } else { patch_file };
        Failure::coding(error, &culprit.label, &sink.label)
    };
    console.progress.start(None);
    // What has gone down a pipe cannot be taken back, so a trial run comes first.
    if !sink.is_staged() {
        patches::apply_to(&base, &patch, &mut io::sink(), &settings).map_err(blame)?;
    }
    let mut writer = console.progress.watch(sink.writer());
    let applied = patches::apply_to(&base, &patch, &mut writer, &settings);
    check_unchanged(&sources)?;
    let (summary, label) = (applied.map_err(blame)?, sink.label.clone());
    sink.commit()?;

    report::warn(&patch_file.label, &summary, console);
    if console.json {
        let files = [
            ("old", &*args.old),
            ("input", &args.patch),
            ("output", &args.new),
        ];
        console.record(report::to_json(&files, &summary))?;
    } else {
        let (old, patch, new) = (shown(&old.label), shown(&patch_file.label), shown(&label));
        let (bytes, format) = (summary.result_bytes.unwrap_or(0), summary.format.name());
        let proof = if summary.checks_result {
            "checksum verified"
        } else {
            "not checked"
        };
        console.note(&format!(
            "{old} + {patch} -> {new}: {bytes} bytes ({format}, {proof})"
        ));
        report::note_details(&summary, &settings, console);
    }
    Ok(Exit::Success)
}

/// All of a patch file. Any other file is refused by its start, since it may be a whole disc.
pub fn read_patch(source: &Source) -> Result<Vec<u8>, Failure> {
    let read = || {
        let (mut input, mut patch) = (source.input(&Progress::default()), Vec::new());
        Format::of_patch(input.head()?.bytes)?;
        input.append(&mut patch, usize::MAX)?;
        Ok(patch)
    };
    read().map_err(|error: Error| Failure::from(error).about(&source.label))
}

fn is_patch(path: &Path) -> bool {
    peek(path, |head| Format::of_patch(head.bytes).is_ok()) == Some(true)
}

fn open_inputs(
    paths: [&PathBuf; 2],
    output: &Path,
    force: bool,
    console: &Console,
) -> Result<[Source; 2]> {
    if paths.iter().all(|path| is_standard(path)) {
        bail!(Failure::usage("only one input can be standard input"));
    }
    if console.json && is_standard_output(output) {
        bail!(Failure::json_among_data());
    }
    for path in paths {
        if !force
            && path
                .extension()
                .is_some_and(|end| end.eq_ignore_ascii_case("cue"))
        {
            let failure = Failure::new("is a cue sheet, but a patch is for one file").about(path);
            bail!(failure.hint("name the disc's .bin; or give --force for the sheet's own text"));
        }
    }
    Ok([Source::open(paths[0])?, Source::open(paths[1])?])
}

fn open_output(path: &Path, sources: &[&Source], force: bool) -> Result<Sink> {
    refuse_read_only(path, force)?;
    let sink = Sink::open(&Destination::replacing(path), sources)?;
    if sink.is_terminal() {
        bail!(Failure::new("binary data is not written to a terminal").about(&sink.label));
    }
    Ok(sink)
}

/// An input that is read by position. The library cannot say which of two inputs it failed to
/// read, so this puts the name in the error.
struct Opened<'a> {
    input: SharedInput<'a>,
    label: &'a Path,
}

impl<'a> Opened<'a> {
    fn new(source: &'a Source, progress: &Progress) -> Result<Self> {
        let (input, label) = (SharedInput::new(source.input(progress)), &*source.label);
        let input = input.map_err(|error| Failure::from(error).about(label))?;
        Ok(Self { input, label })
    }
}

impl ReadAt for Opened<'_> {
    fn length(&self) -> u64 {
        self.input.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> retropack::Result<usize> {
        self.input
            .read_at(position, buffer)
            .map_err(|error| Error::Other {
                message: format!("{}: {error}", shown(self.label)),
                hint: error.advice(),
            })
    }
}
