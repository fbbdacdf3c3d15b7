//! Telling an OUT that the user meant from a second input.
//!
//! When `compress *.cel` matches two files, the shell makes the second one OUT. Scripts that name
//! an OUT must be able to replace it, so the command cannot be refused. The file is kept instead.

use std::ffi::OsStr;
use std::fs::File;
use std::path::Path;

use retropack::{Codec, Fit, Input};

use super::job::{Job, Target};
use crate::cli::files::identity::is_same;
use crate::cli::files::place::{Place, directory_of};
use crate::cli::files::source::is_standard;

/// Whether the file that `job` would replace, writing with `codec`, must be kept.
pub fn needs_backup(job: &Job, codec: &dyn Codec) -> bool {
    let Target::Named(output) = &job.target else {
        return false;
    };
    !job.is_forced()
        && could_match_one_wildcard(&job.input, output)
        && holds_data(output)
        && !could_be_earlier_output(output, job, codec)
}

fn could_match_one_wildcard(input: &Path, output: &Path) -> bool {
    let extension = |path: &Path| path.extension().map(OsStr::to_ascii_lowercase);
    !is_standard(input)
        && !is_standard(output)
        && extension(input) == extension(output)
        && is_same(directory_of(input), directory_of(output))
}

fn holds_data(path: &Path) -> bool {
    matches!(Place::of(path), Ok(Place::Name(_)))
        && path
            .metadata()
            .is_ok_and(|old| old.is_file() && old.len() > 0)
}

/// Compressing leaves a file in the job's format, and decompressing one that is in no format.
fn could_be_earlier_output(path: &Path, job: &Job, codec: &dyn Codec) -> bool {
    let Ok(mut old) = File::open(path).map(Input::stream) else {
        return false;
    };
    let Ok(head) = old.head() else {
        return false;
    };
    let fit = codec.probe(head, &job.settings.for_decoding(codec));
    if job.is_compression() {
        return fit >= Fit::Whole;
    }
    // The name is left out of it, as an earlier output has that too.
    fit < Fit::Whole && retropack::detect(&mut old, None, &Default::default()).is_err()
}
