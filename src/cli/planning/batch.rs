//! Planning for many files: finding them, and keeping their outputs apart.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retropack::{Fit, Input};
use walkdir::WalkDir;

use super::job::{Action, Job, Target};
use super::plan::output_path;
use crate::cli::files::output::is_temporary;
use crate::cli::files::source::is_standard;
use crate::cli::telling::console::Console;
use crate::cli::telling::failure::{Exit, Failure};
use crate::cli::telling::text::shown;

/// A copy of `template` for each file in `inputs` or below them, with its output in `out_dir`.
/// A folder that cannot be listed is reported, and makes the exit code a failure.
pub fn plan(
    template: &Job,
    inputs: &[PathBuf],
    out_dir: &Path,
    console: &Console,
) -> Result<(Vec<Job>, Exit)> {
    if inputs.iter().any(|input| is_standard(input)) {
        bail!(Failure::usage(
            "--out-dir takes files and folders, not standard input"
        ));
    }
    let (mut jobs, mut exit) = (Vec::new(), Exit::Success);
    let job = |input: &Path, folder: PathBuf| Job {
        input: input.into(),
        target: Target::InFolder(folder),
        ..template.clone()
    };
    for root in inputs {
        if !root.is_dir() {
            jobs.push(job(root, out_dir.into()));
            continue;
        }
        for found in files_below(root, out_dir) {
            match found {
                Ok(path) => {
                    let below = path.strip_prefix(root).ok().and_then(Path::parent);
                    jobs.push(job(&path, out_dir.join(below.unwrap_or("".as_ref()))));
                }
                Err(failure) => exit = console.error(&failure.into(), Some(root)),
            }
        }
    }
    Ok((keep_apart(jobs, console)?, exit))
}

/// The files below `root`, by name, without those in `out_dir`. Links to folders are not followed,
/// and pipes and devices are passed over.
fn files_below(root: &Path, out_dir: &Path) -> Vec<Result<PathBuf, Failure>> {
    let walk = WalkDir::new(root).min_depth(1).sort_by_file_name();
    let wanted = walk
        .into_iter()
        .filter_entry(|entry| match entry.file_type().is_dir() {
            true => {
                entry.depth() == 0
                    || !same_file::is_same_file(entry.path(), out_dir).unwrap_or(false)
            }
            false => !is_temporary(entry.file_name()),
        });
    let file = |entry: Result<walkdir::DirEntry, walkdir::Error>| match entry {
        // A broken link stays in, so that it is reported.
        Ok(entry) => entry
            .path()
            .metadata()
            .map_or(true, |m| m.is_file())
            .then(|| Ok(entry.into_path())),
        Err(error) => {
            let path = error.path().unwrap_or(root).to_path_buf();
            Some(Err(Failure::io(&path, "list", error.into())))
        }
    };
    wanted.filter_map(file).collect()
}

/// Drops the jobs whose input an earlier run wrote. Refuses two that would share an output, and
/// one that would write over another's input.
fn keep_apart(jobs: Vec<Job>, console: &Console) -> Result<Vec<Job>> {
    let locate = |job: Job| {
        (
            resolved(&job.input),
            output_path(&job).map(|path| resolved(&path)),
            job,
        )
    };
    let mut located: Vec<_> = jobs.into_iter().map(locate).collect();
    let outputs: HashSet<_> = located.iter().filter_map(|entry| entry.1.clone()).collect();
    located.retain(|(input, output, job)| {
        let is_leftover = match job.is_compression() {
            true => is_compressed_in_place(job) || outputs.contains(input) && is_compressed(job),
            false => outputs.contains(input) && output.is_none(),
        };
        if is_leftover {
            console.note(&format!(
                "{}: passed over, as an earlier output",
                shown(&job.input)
            ));
        }
        !is_leftover
    });

    let readers: HashMap<_, _> = located.iter().map(|(input, _, job)| (input, job)).collect();
    let mut writers = HashMap::new();
    for (input, output, job) in &located {
        let Some(output) = output else { continue };
        let name = shown(&job.input);
        let clash = match (writers.insert(output, job), readers.get(output)) {
            (Some(other), _) => format!(
                "{} and {name} would both be written to {}",
                shown(&other.input),
                shown(output)
            ),
            (_, Some(other)) if output != input => format!(
                "{name} would be written over the input {}",
                shown(&other.input)
            ),
            _ => continue,
        };
        bail!(Failure::new(clash).hint("nothing was written; give them separate runs and folders"));
    }
    Ok(located.into_iter().map(|entry| entry.2).collect())
}

/// Whether the input is already in the format that the job would give it.
fn is_compressed(job: &Job) -> bool {
    let (Action::Compress { codec, .. }, true) = (job.action, job.input.is_file()) else {
        return false;
    };
    let fits = |file| {
        Input::stream(file)
            .head()
            .is_ok_and(|head| codec.probe(head, &job.settings) >= Fit::Whole)
    };
    File::open(&job.input).is_ok_and(fits)
}

/// Whether it also has that format's extension, and lies in the folder that the job writes to.
fn is_compressed_in_place(job: &Job) -> bool {
    let (Action::Compress { codec, .. }, Target::InFolder(folder)) = (job.action, &job.target)
    else {
        return false;
    };
    job.input
        .extension()
        .is_some_and(|extension| extension == codec.spec().extension)
        && resolved(&job.input).parent() == Some(&resolved(folder))
        && is_compressed(job)
}

/// `path` with its links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize()
        .unwrap_or_else(|_| match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => resolved(&Path::new(".").join(folder)).join(name),
            _ => path.into(),
        })
}
