//! Many files: finding them, keeping their outputs apart, and working on all cores.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use rayon::prelude::*;
use walkdir::WalkDir;

use super::console::{Console, shown};
use super::failure::{Exit, Failure};
use super::job::{Job, Target};
use super::outcome::Outcome;
use super::output::TEMPORARY_PREFIX;
use super::signals;
use super::source::is_standard;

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
            false => !entry
                .file_name()
                .as_encoded_bytes()
                .starts_with(TEMPORARY_PREFIX.as_bytes()),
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

/// Drops the jobs whose input is another's output, left by an earlier run, and refuses two that
/// would share an output.
fn keep_apart(jobs: Vec<Job>, console: &Console) -> Result<Vec<Job>> {
    let locate = |job: Job| {
        (
            resolved(&job.input),
            job.output_path().map(|path| resolved(&path)),
            job,
        )
    };
    let located: Vec<_> = jobs.into_iter().map(locate).collect();
    let outputs = located
        .iter()
        .filter_map(|(input, output, _)| output.as_ref().filter(|&o| o != input));
    let outputs: HashSet<PathBuf> = outputs.cloned().collect();

    let (mut jobs, mut writers) = (Vec::<Job>::new(), HashMap::new());
    for (input, output, job) in located {
        if outputs.contains(&input) {
            console.note(&format!(
                "{}: passed over, as it is another input's output",
                shown(&job.input)
            ));
            continue;
        }
        let other = output
            .clone()
            .and_then(|output| writers.insert(output, jobs.len()));
        if let (Some(other), Some(output)) = (other, output) {
            let (first, second) = (shown(&jobs[other].input), shown(&job.input));
            let failure = Failure::new(format!(
                "{first} and {second} would both be written to {}",
                shown(&output)
            ));
            bail!(failure.hint("nothing was written; give them separate runs and folders"));
        }
        jobs.push(job);
    }
    Ok(jobs)
}

/// `path` with its links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize()
        .unwrap_or_else(|_| match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => resolved(&Path::new(".").join(folder)).join(name),
            _ => path.into(),
        })
}

/// Runs every job, whatever happens to the others, and then tells of each in the order given.
pub fn run(
    mut jobs: Vec<Job>,
    console: &Console,
    mut tell: impl FnMut(&Job, &Outcome) -> Result<()>,
) -> Result<Exit> {
    let threads = jobs
        .first()
        .filter(|_| jobs.len() > 1)
        .map_or(1, |job| job.settings.thread_count());
    if jobs.len() > 1 {
        signals::watch();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(jobs.len()));
    let results: Vec<_> = match (threads > 1).then(|| pool.build()) {
        Some(Ok(pool)) => pool.install(|| in_parallel(&mut jobs, threads, console)),
        _ => jobs.iter().map(|job| job.run(&console.progress)).collect(),
    };
    console.progress.finish();

    let mut exit = Exit::Success;
    for (job, result) in jobs.iter().zip(results) {
        match result {
            Ok(outcome) => {
                outcome
                    .report
                    .warnings
                    .iter()
                    .for_each(|w| console.warn(&outcome.input_label, w));
                tell(job, &outcome)?;
            }
            Err(error) if jobs.len() == 1 => exit = console.error(&error, Some(&job.input)),
            Err(error) => exit = console.error(&error, Some(&job.input)).min(Exit::Failure),
        }
    }
    Ok(exit)
}

fn in_parallel(jobs: &mut [Job], threads: usize, console: &Console) -> Vec<Result<Outcome>> {
    let size = |job: &Job| job.input.metadata().map_or(0, |metadata| metadata.len());
    let mut queue: Vec<_> = jobs
        .iter_mut()
        .enumerate()
        .map(|(index, job)| (size(job), index, job))
        .collect();
    let total: u64 = queue.iter().map(|entry| entry.0).sum();
    console.progress.start(Some(total));
    // The largest go first, so that no core is left with a long file at the end.
    queue.sort_by_key(|entry| Reverse(entry.0));
    let run = |(size, index, job): (u64, usize, &mut Job)| {
        // A file gets threads in proportion to its share of the work.
        job.settings.threads = (threads as f64 * size as f64 / total.max(1) as f64)
            .ceil()
            .max(1.0) as usize;
        (index, job.run(&console.progress))
    };
    let mut results: Vec<_> = queue.into_iter().par_bridge().map(run).collect();
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
