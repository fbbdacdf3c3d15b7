//! Keeping the outputs of a batch apart from each other, and from its inputs.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::job::{Action, Job, Target};
use super::plan::output_path;
use crate::cli::files::identity::FileId;
use crate::cli::files::output::find_aliases;
use crate::cli::files::place::{Place, directory_of};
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
}

/// Drops the jobs whose input an earlier run wrote. Refuses two that would share an output, and
/// one that would write over another's input.
pub fn keep_apart(jobs: Vec<Job>, console: &Console) -> Result<Vec<Job>> {
    let all: Vec<_> = jobs.into_iter().map(Located::new).collect();
    let outputs: HashSet<_> = writers(&all).map(|(_, to)| to.real.clone()).collect();
    let mut kept = Vec::new();
    for located in all {
        if located.reads_earlier_output(&outputs) {
            let name = shown(&located.job.input);
            console.note(&format!("{name}: passed over, as an earlier output"));
        } else {
            kept.push(located);
        }
    }
    if let Some(clash) = shared_output(&kept).or_else(|| overwritten_input(&kept)) {
        bail!(
            Failure::new(clash)
                .hint("nothing was written; give them separate runs and directories")
        );
    }
    Ok(kept.into_iter().map(|located| located.job).collect())
}

impl Located {
    fn new(job: Job) -> Self {
        let output = output_path(&job).map(|named| Output {
            real: real_path(&named),
            named,
        });
        Self {
            input: real_path(&job.input),
            output,
            job,
        }
    }

    /// `outputs` holds the real path of every output of the batch.
    fn reads_earlier_output(&self, outputs: &HashSet<PathBuf>) -> bool {
        let is_an_output = outputs.contains(&self.input);
        if self.job.is_compression() {
            (is_an_output || self.is_named_like_an_output())
                && self.job.could_have_compressed(&self.job.input)
        } else {
            is_an_output && self.output.is_none()
        }
    }

    /// Whether the input has the format's extension, and lies in the directory that the job writes to.
    fn is_named_like_an_output(&self) -> bool {
        let job = &self.job;
        let (Action::Compress(codec), Target::InDirectory(directory)) = (job.action, &job.target)
        else {
            return false;
        };
        job.input.extension() == Some(codec.spec().extension.as_ref())
            && directory_of(&self.input) == real_path(directory)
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
    let (first, second) = find_equal(&paths).or_else(|| find_aliases(&paths))?;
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
    let mut readers = HashMap::new();
    for located in all {
        if let Some(id) = FileId::at(&located.input) {
            readers.insert(id, located);
        }
    }
    for (writer, output) in writers(all) {
        let reader = FileId::at(&output.real).and_then(|id| readers.get(&id));
        if let Some(reader) = reader.filter(|reader| reader.input != writer.input) {
            let (writer, reader) = (shown(&writer.job.input), shown(&reader.job.input));
            return Some(format!("{writer} would be written over the input {reader}"));
        }
    }
    None
}

/// Where `path` leads, even through a link to a file that is yet to be made.
fn real_path(path: &Path) -> PathBuf {
    match Place::of(path) {
        Ok(Place::Name(target)) => resolved(&target),
        _ => resolved(path),
    }
}

/// `path` made absolute and with its links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    match (path.canonicalize(), path.file_name()) {
        (Ok(real), _) => real,
        (Err(_), Some(name)) => resolved(directory_of(path)).join(name),
        (Err(_), None) => path.into(),
    }
}
