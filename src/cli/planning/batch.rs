//! Planning for many files: finding them, and giving each a directory to write to.

use std::fs::Metadata;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use walkdir::{DirEntry, WalkDir};

use super::job::{Job, Target};
use super::{clashes, symbols};
use crate::cli::files::identity::is_same;
use crate::cli::files::output::is_temporary;
use crate::cli::files::place::{directory_of, is_standard};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};

/// A copy of `template` for each file in `inputs` or below them, with its output in `out_dir`,
/// or else beside it.
/// A directory that cannot be listed is reported, and makes the exit code a failure.
pub fn plan(
    template: &Job,
    inputs: &[PathBuf],
    out_dir: Option<&Path>,
    console: &Console,
) -> Result<(Vec<Job>, Exit)> {
    if inputs.iter().any(|input| is_standard(input)) {
        bail!(Failure::usage(
            "--out-dir and --suffix take files and directories, not standard input"
        ));
    }
    let (mut jobs, mut exit) = (Vec::new(), Exit::Success);
    let job = |input: &Path, directory: PathBuf| Job {
        input: input.into(),
        known_size: input
            .symlink_metadata()
            .ok()
            .filter(Metadata::is_file)
            .map(|file| file.len()),
        target: Target::InDirectory(directory),
        ..template.clone()
    };
    for root in inputs {
        let named = job(root, out_dir.unwrap_or(directory_of(root)).into());
        if named.known_size.is_some() || !root.is_dir() {
            jobs.push(named);
            continue;
        }
        let out_dir = out_dir.unwrap_or(root);
        for found in files_below(root, out_dir) {
            match found {
                Ok(path) => {
                    let mut mirrored = out_dir.to_path_buf();
                    mirrored.extend(path.strip_prefix(root).ok().and_then(Path::parent));
                    jobs.push(job(&path, mirrored));
                }
                Err(failure) => exit = console.error(&failure.into(), Some(root)),
            }
        }
    }
    let mut jobs = clashes::keep_apart(jobs, console)?;
    if template.packaging.emit_c {
        symbols::keep_apart(&mut jobs, out_dir.unwrap_or(".".as_ref()), console)?;
    }
    Ok((jobs, exit))
}

/// The files below `root`, by name, without those in `out_dir`. Links to directories are not followed,
/// and pipes and devices are passed over.
fn files_below(root: &Path, out_dir: &Path) -> Vec<Result<PathBuf, Failure>> {
    let is_left_out = |entry: &DirEntry| {
        let is_out_dir = entry.file_type().is_dir() && is_same(entry.path(), out_dir);
        entry.depth() > 0 && (is_out_dir || is_temporary(entry.file_name()))
    };
    let walk = WalkDir::new(root).min_depth(1).sort_by_file_name();
    let mut found = Vec::new();
    for entry in walk.into_iter().filter_entry(|entry| !is_left_out(entry)) {
        match entry {
            Ok(entry) => {
                // A broken link stays in, so that it is reported.
                let path = entry.path();
                if entry.file_type().is_file() || path.is_file() || !path.exists() {
                    found.push(Ok(entry.into_path()));
                }
            }
            Err(error) => {
                let path = error.path().unwrap_or(root).to_path_buf();
                found.push(Err(Failure::io(&path, "list", error.into())));
            }
        }
    }
    found
}
