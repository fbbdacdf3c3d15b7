//! `retropack patch`

mod folder;
mod report;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retropack::{Embedded, Error, Mended, Patch, PatchOptions, Patcher, Settings, Warning};

use super::game_output::{Backup, GameOutput};
use crate::cli::arguments;
use crate::cli::files::image::{Located, about};
use crate::cli::files::place::{is_standard, is_standard_output};
use crate::cli::files::source::Source;
use crate::cli::planning::backup::{could_match_one_wildcard, patch_needs_backup};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::progress::Progress;
use crate::cli::reporting::text::spelt;
use report::Done;

/// Where the new data comes from.
#[derive(Clone, Copy)]
enum Changes<'a> {
    File(&'a Path),
    Folder(&'a Path),
}

/// A patch, and the file that its data came from.
struct Made {
    new: PathBuf,
    patch: Patch,
}

pub fn run(args: arguments::Patch, settings: Settings, console: &Console) -> Result<Exit> {
    let (changes, out) = read_usage(&args, console)?;
    let mut options = PatchOptions::default();
    options.offset = args.offset.unwrap_or(0);
    options.format = args.format;
    (options.room, options.may_grow) = (args.room, args.may_grow);
    (options.may_move, options.move_to) = (args.may_move, args.to);
    (options.pad_if_short, options.overwrite_others) = (args.force, args.force);
    options.threads = settings.threads;
    match patch_image(&args, changes, out, &options, &settings, console) {
        Ok(()) => Ok(Exit::Success),
        Err(error) => Ok(console.error(&error, Some(&args.image))),
    }
}

/// What to put in, and where to write unless that is in place.
fn read_usage<'a>(
    args: &'a arguments::Patch,
    console: &Console,
) -> Result<(Changes<'a>, Option<&'a Path>)> {
    let (second, third) = (args.new.as_deref(), args.out.as_deref());
    let (changes, out) = match (&args.from, second) {
        (None, Some(new)) => (Changes::File(new), third),
        // With no NEW, OUT comes second.
        (Some(folder), _) if third.is_none() && second.is_none() == args.in_place => {
            (Changes::Folder(folder), second)
        }
        _ => bail!(Failure::usage(
            "with --from, give IMAGE and then either OUT or --in-place"
        )),
    };
    if args.from.is_some() && args.image.is_dir() {
        let failure = Failure::usage("is a directory, where IMAGE belongs").about(&args.image);
        bail!(failure.hint("the order is `retropack patch --from DIR IMAGE OUT`"));
    }
    let reads_pipe = matches!(changes, Changes::File(new) if is_standard(new));
    if is_standard(&args.image) && (args.in_place || reads_pipe) {
        let failure = Failure::usage("IMAGE must be a file when --in-place is given or NEW is `-`");
        bail!(failure);
    }
    if console.json && out.is_some_and(is_standard_output) {
        bail!(Failure::json_among_data());
    }
    Ok((changes, out))
}

fn patch_image(
    args: &arguments::Patch,
    changes: Changes,
    out: Option<&Path>,
    options: &PatchOptions,
    settings: &Settings,
    console: &Console,
) -> Result<()> {
    let located = Located::one(&args.image)?;
    // Of two runs that had read the same old file, the second would undo the first.
    let lock = args.in_place.then(|| located.lock()).transpose()?;
    let image = match &lock {
        Some(lock) => lock.open(&located.path)?,
        None => Source::open(&located.path)?,
    };
    console.progress.start(image.length());
    let opened = located.open(image.input(&console.progress));
    let mut patcher = opened.and_then(Patcher::new).map_err(about(&image.label))?;

    let (mut inputs, mut backup) = (Vec::new(), Backup::OfUnnamedOnly);
    let made = match changes {
        Changes::File(new) => {
            let source = Source::open(new)?;
            let old = old_stream(&mut patcher, &image, options)?;
            if out.is_some_and(|out| patch_needs_backup(new, out, image.length())) {
                backup = Backup::UnlessCopy;
            }
            let patch = replace(&mut patcher, old, &source, options)?;
            inputs.push(source);
            vec![Made {
                new: new.into(),
                patch,
            }]
        }
        Changes::Folder(folder) => {
            let run = folder::Run {
                folder,
                image: &image,
                out,
                options,
                force: args.force,
                console,
            };
            let made = run.put_back(&mut patcher, &mut inputs)?;
            let scanned = inputs
                .iter()
                .filter_map(|it| it.metadata.as_ref()?.modified().ok());
            if out.is_some_and(|out| !args.force && could_match_one_wildcard(&args.image, out)) {
                backup = scanned.min().map_or(backup, Backup::UnlessCopiedSince);
            }
            made
        }
    };

    let (mut label, mut mended, mut kept) = (image.label.clone(), Mended::default(), None);
    if out.is_some() || patcher.has_changes() {
        let mut output = GameOutput::open(&located, out, &image, &inputs, args.force)?;
        mended = output.write(&image, settings, |output| patcher.write(output))?;
        // Windows does not let an open file be replaced.
        drop(patcher);
        drop(image);
        let written = output.commit(backup)?;
        (label, kept) = (written.label, written.backup);
        mended.warnings.extend(written.warnings);
    }
    if matches!(changes, Changes::Folder(_)) && out.is_none() && !made.is_empty() {
        mended.warnings.push(Warning::Caveat(
            "the directory is now out of date; for more edits, scan this image into an empty one"
                .into(),
        ));
    }
    let done = Done {
        image: &args.image,
        output: out.unwrap_or(&args.image),
        label,
        mended,
        backup: kept,
        is_folder: matches!(changes, Changes::Folder(_)),
    };
    done.tell(&made, console)
}

fn old_stream(patcher: &mut Patcher, image: &Source, options: &PatchOptions) -> Result<Embedded> {
    let blame =
        |error| Failure::at_offset(error, Some(options.offset), options.format).about(&image.label);
    Ok(patcher.stream(options).map_err(blame)?)
}

fn replace(
    patcher: &mut Patcher,
    old: Embedded,
    new: &Source,
    options: &PatchOptions,
) -> Result<Patch> {
    let made = patcher.replace(old.clone(), &mut new.input(&Progress::default()), options);
    let explain = |error: Error| {
        let advice = patcher.advice(&old, &error);
        let mut failure = Failure::from(error).about(&new.label);
        failure.hint = advice.as_deref().map(spelt);
        failure
    };
    Ok(new.check_unchanged().and(made).map_err(explain)?)
}
