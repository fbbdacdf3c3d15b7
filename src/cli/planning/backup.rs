//! Telling an OUT that the user meant from a second input.
//!
//! When `compress *.cel` matches two files, the shell makes the second one OUT. Scripts that name
//! an OUT must be able to replace it, so the command cannot be refused. The file is kept instead.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use retropack::{Codec, FORMATS, Fit, Settings};

use super::job::{Job, Target};
use crate::cli::files::identity::is_same;
use crate::cli::files::place::{Place, directory_of, is_standard};
use crate::cli::files::source::peek;

/// A file with more data than this is kept without a closer look.
const MOST_CHECKED: u64 = 256 << 20;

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

/// The same for `patch`, where a wildcard for `new` can supply `output`. An earlier output would
/// be as long as the image.
pub fn patch_needs_backup(new: &Path, output: &Path, image_length: Option<u64>) -> bool {
    could_match_one_wildcard(new, output)
        && holds_data(output)
        && output.metadata().ok().map(|old| old.len()) != image_length
}

/// Whether one wildcard, such as `*.gba`, would match both.
pub fn could_match_one_wildcard(input: &Path, output: &Path) -> bool {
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

fn could_be_earlier_output(path: &Path, job: &Job, codec: &dyn Codec) -> bool {
    if job.is_compression() {
        // Two files that are both compressed already come from a slip for `decompress`.
        return job.could_have_compressed(path)
            && !job.could_have_compressed(&job.input)
            && is_encoders_work(path, job, codec);
    }
    let is_plain = peek(path, |head| {
        let fits = |other: &&dyn Codec| other.probe(head, &Settings::default()) >= Fit::Whole;
        // In the input's own format, even a damaged file counts as compressed.
        codec.probe(head, &job.settings) == Fit::No && !FORMATS.iter().any(fits)
    });
    is_plain == Some(true)
}

/// Whether the file at `path`, which starts as one of `codec` does, is surely one.
///
/// Without a magic number, plain data can decode: a light picture reads as literals. So the file
/// must be just what the encoder makes of its data, at one of its levels.
fn is_encoders_work(path: &Path, job: &Job, codec: &dyn Codec) -> bool {
    let mut decoding = job.settings.for_decoding(codec);
    if job.packaging.emit_c || peek(path, |head| codec.probe(head, &decoding)) == Some(Fit::Marked)
    {
        return true;
    }
    (decoding.strict, decoding.max_output) = (true, Some(MOST_CHECKED));
    let remade = || {
        if path.metadata().ok()?.len() > MOST_CHECKED {
            return None;
        }
        let old = fs::read(path).ok()?;
        let data = codec.decompress_slice(&old, &decoding).ok()?;
        let mut settings = job.settings.clone();
        let others = codec.spec().levels().filter(|&l| l != job.settings.level);
        [job.settings.level]
            .into_iter()
            .chain(others)
            .find(|&level| {
                settings.level = level;
                let new = codec.compress_slice(&data, &settings);
                new.is_ok_and(|new| old.starts_with(&new))
            })
    };
    remade().is_some()
}
