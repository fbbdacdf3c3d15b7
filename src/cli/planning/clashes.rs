//! Keeping the outputs of a batch apart from each other, and from its inputs.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::canonical::CanonicalPaths;
use super::job::{Action, Job, Target};
use super::plan::output_path;
use crate::cli::files::identity::FileId;
use crate::cli::files::output::find_same_name;
use crate::cli::files::place::directory_of;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::text::shown;

/// A job, and where its files really are.
struct Located {
    job: Job,
    input: PathBuf,
    /// `None` if the job is bound to fail, or reads a pipe.
    output: Option<Output>,
}

struct Output {
    /// The path as the user would write it.
    named: PathBuf,
    real: PathBuf,
    /// Whether anything has that name already, if only a broken link.
    is_taken: bool,
}

/// Drops the jobs whose input an earlier run wrote. Refuses two that would share an output, and
/// one that would write over another's input.
pub fn keep_apart(jobs: Vec<Job>, console: &Console) -> Result<Vec<Job>> {
    let mut canonical = CanonicalPaths::default();
    let locate = |job| Located::new(job, &mut canonical);
    let all: Vec<_> = jobs.into_iter().map(locate).collect();
    let outputs: HashSet<_> = writers(&all).map(|(_, to)| to.real.clone()).collect();
    let mut kept = Vec::new();
    for located in all {
        if located.reads_earlier_output(&outputs, &mut canonical) {
            let name = shown(&located.job.input);
            console.note(&format!("{name}: passed over, as an earlier output"));
        } else {
            kept.push(located);
        }
    }
    let apart = "nothing was written; give them separate runs and directories";
    if let Some(clash) = shared_output(&kept) {
        bail!(Failure::new(clash).hint(apart));
    }
    if let Some(clash) = overwritten_input(&kept) {
        let hint = format!("{apart}, or delete that input if a run with other options left it");
        bail!(Failure::new(clash).hint(hint));
    }
    Ok(kept.into_iter().map(|located| located.job).collect())
}

impl Located {
    fn new(job: Job, canonical: &mut CanonicalPaths) -> Self {
        let output = output_path(&job).map(|named| {
            let is_taken = named.symlink_metadata().is_ok();
            Output {
                real: canonical.file(&named, is_taken),
                named,
                is_taken,
            }
        });
        Self {
            input: canonical.file(&job.input, job.known_size.is_none()),
            output,
            job,
        }
    }

    /// `outputs` holds the real path of every output of the batch.
    fn reads_earlier_output(
        &self,
        outputs: &HashSet<PathBuf>,
        canonical: &mut CanonicalPaths,
    ) -> bool {
        let is_an_output = outputs.contains(&self.input);
        if self.job.is_compression() {
            (is_an_output || self.is_named_like_an_output(canonical))
                && self.job.could_have_compressed(&self.job.input)
        } else {
            is_an_output && self.output.is_none()
        }
    }

    /// Whether the input ends as an output would, and lies in the directory that the job writes to.
    fn is_named_like_an_output(&self, canonical: &mut CanonicalPaths) -> bool {
        let job = &self.job;
        let (Action::Compress(codec), Target::InDirectory(directory)) = (job.action, &job.target)
        else {
            return false;
        };
        let ends_so = match &job.suffix {
            Some(suffix) => !suffix.is_empty() && job.input.to_string_lossy().ends_with(suffix),
            None => job.input.extension() == Some(codec.spec().extension.as_ref()),
        };
        ends_so && directory_of(&self.input) == canonical.directory(directory)
    }
}

/// The jobs whose output is known, each with that output.
fn writers(all: &[Located]) -> impl Iterator<Item = (&Located, &Output)> {
    all.iter()
        .filter_map(|located| Some((located, located.output.as_ref()?)))
}

/// Describes two jobs that would write one file, if there are any.
fn shared_output(all: &[Located]) -> Option<String> {
    let writers: Vec<_> = writers(all).collect();
    let paths: Vec<_> = writers.iter().map(|(_, to)| to.real.as_path()).collect();
    let (first, second) = find_equal(&paths).or_else(|| find_same_name(&paths))?;
    let ((first, output), (second, _)) = (writers[first], writers[second]);
    Some(format!(
        "{} and {} would both be written to {}",
        shown(&first.job.input),
        shown(&second.job.input),
        shown(&output.named)
    ))
}

/// The positions of two equal paths, the earlier first.
fn find_equal(paths: &[&Path]) -> Option<(usize, usize)> {
    let mut seen = HashMap::new();
    for (position, path) in paths.iter().enumerate() {
        if let Some(earlier) = seen.insert(path, position) {
            return Some((earlier, position));
        }
    }
    None
}

/// Describes a job that would replace another's input, if there is one. A job that would replace
/// its own fails alone, when it is run.
fn overwritten_input(all: &[Located]) -> Option<String> {
    // When no output exists yet, the inputs need not be looked at.
    let readers: LazyCell<HashMap<_, _>, _> = LazyCell::new(|| {
        let ids = all.iter().map(|located| FileId::at(&located.input));
        ids.zip(all).collect()
    });
    for (writer, output) in writers(all).filter(|(_, output)| output.is_taken) {
        let reader = FileId::at(&output.real).and_then(|id| readers.get(&Some(id)));
        if let Some(reader) = reader.filter(|reader| reader.input != writer.input) {
            let (writer, reader) = (shown(&writer.job.input), shown(&reader.job.input));
            return Some(format!("{writer} would be written over the input {reader}"));
        }
    }
    None
}
