//! Settles a job's format and its output's name, by looking at the start of its input.

use std::fs::File;
use std::path::{Path, PathBuf};

use retropack::{Codec, FORMATS, Fit, Input, Result, Settings};

use super::backup::needs_backup;
use super::job::{Action, Job, Target};
use crate::cli::files::output::{Destination, Replace};
use crate::cli::files::place::is_standard;
use crate::cli::files::source::peek;

pub struct Plan {
    pub codec: &'static dyn Codec,
    pub settings: Settings,
    /// `None` discards the output.
    pub destination: Option<Destination>,
    /// Whether the file that is at the destination must be kept under another name.
    pub needs_backup: bool,
}

impl Plan {
    /// Plans `job`. It looks at the start of `input`, and consumes nothing after the job's offset.
    pub fn new(job: &Job, input: &mut Input) -> Result<Self> {
        let mut settings = job.settings.clone();
        let path = Some(job.input.as_path()).filter(|path| !is_standard(path));
        input.advance_to(settings.offset.unwrap_or(0))?;
        let codec = match job.action {
            Action::Compress(codec) => {
                let name = path.and_then(Path::file_name);
                settings.name = name.map(|name| name.as_encoded_bytes().to_vec());
                codec
            }
            Action::Decompress(Some(codec)) => codec,
            Action::Decompress(None) => {
                let found = retropack::detect(input, path, &settings)?;
                found.codec.spec().check_decompress(&settings)?;
                settings.strict |= found.strict;
                found.codec
            }
        };
        let destination = match (&job.target, path) {
            (Target::Discard, _) => None,
            (Target::Named(path), _) => Some(Destination::replacing(path)),
            (_, None) => Some(Destination::replacing("-".as_ref())),
            (_, Some(_)) => Some(default_destination(job, codec, input)?),
        };
        Ok(Self {
            codec,
            settings,
            destination,
            needs_backup: needs_backup(job, codec),
        })
    }
}

/// Where `job` will write, if that can be told without using up its input.
pub fn output_path(job: &Job) -> Option<PathBuf> {
    let mut input = Input::slice(&[]);
    if !job.is_compression() && job.input.is_file() {
        input = Input::seekable(File::open(&job.input).ok()?);
    }
    Some(Plan::new(job, &mut input).ok()?.destination?.path)
}

fn default_destination(job: &Job, codec: &dyn Codec, input: &mut Input) -> Result<Destination> {
    let mut name = if job.is_compression() {
        codec.spec().compressed_name.apply(&job.input, None)
    } else {
        let stored = codec.stored_name(input.head()?);
        codec.spec().name_decompressed(&job.input, stored)
    };
    let mut path = name.path;
    if let Some(suffix) = &job.suffix {
        path = job.input.clone();
        path.as_mut_os_string().push(suffix);
        name.is_suffixed = true;
    } else if job.packaging.emit_c {
        path.add_extension("c");
    }
    if let Target::InDirectory(directory) = &job.target {
        path = directory.join(path.file_name().unwrap_or_default());
    } else if is_standard(&path) {
        path = Path::new(".").join(path);
    }
    let may_be_shared = job.is_compression() && job.suffix.is_none();
    let is_ours = name.is_suffixed && !(may_be_shared && holds_another_file(&path, job));
    Ok(Destination {
        path,
        replace: if is_ours {
            Replace::Always
        } else {
            job.guessed_name
        },
        is_default: matches!(job.target, Target::Default),
    })
}

/// Whether the file at `path` says that it was made from some other input. `main.compressed` looks
/// like the output for `main`, but may be all that is left of `main.c`.
fn holds_another_file(path: &Path, job: &Job) -> bool {
    let own_name = job.input.file_name().unwrap_or_default().as_encoded_bytes();
    let names_another = peek(path, |head| {
        FORMATS.iter().any(|codec| {
            codec.stored_name(head).is_some_and(|name| name != own_name)
                && codec.probe(head, &Settings::default()) == Fit::Marked
        })
    });
    names_another == Some(true)
}
