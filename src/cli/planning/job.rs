//! What the user wants done to one file. Every command that codes a file describes it this way.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use retropack::{Codec, Head, Settings};

use super::packaging::Packaging;
use crate::cli::arguments::GivenOptions;
use crate::cli::files::dictionary;
use crate::cli::files::output::Replace;
use crate::cli::files::place::{is_standard, is_standard_output};
use crate::cli::files::source::{Source, peek};
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;

#[derive(Clone, Copy)]
pub enum Action {
    Compress(&'static dyn Codec),
    /// With no codec, the content tells which.
    Decompress(Option<&'static dyn Codec>),
}

#[derive(Clone)]
pub enum Target {
    /// The format's default name, beside the input.
    Default,
    /// The format's default name, in this directory.
    InDirectory(PathBuf),
    /// This path, or `-`.
    Named(PathBuf),
    /// Nowhere.
    Discard,
}

#[derive(Clone)]
pub struct Job {
    pub action: Action,
    /// A path, or `-`.
    pub input: PathBuf,
    /// Its size, if planning has seen that it is a regular file and no link. For a batch of small
    /// files, asking the system again is a good part of the work.
    pub known_size: Option<u64>,
    pub target: Target,
    /// What to add to the input's name, in place of the format's own way to name an output.
    pub suffix: Option<String>,
    /// Whether `compress` was not told the format.
    pub format_is_implied: bool,
    /// Whether to find the options that remake the stream, as `--match` asks.
    pub remake: bool,
    pub settings: Settings,
    pub packaging: Packaging,
    /// What to do about a file that has a default name other than the input's plus a suffix.
    pub guessed_name: Replace,
    /// The files that options name. They too must not change, nor be overwritten by the output.
    pub other_inputs: Arc<[Source]>,
}

impl Job {
    /// A job with no input yet, and no output.
    pub fn new(action: Action, settings: Settings) -> Self {
        Self {
            action,
            input: PathBuf::new(),
            known_size: None,
            target: Target::Discard,
            suffix: None,
            format_is_implied: false,
            remake: false,
            settings,
            packaging: Packaging::default(),
            guessed_name: Replace::Never,
            other_inputs: Arc::default(),
        }
    }

    /// Applies `--force`.
    pub fn forced(mut self, force: bool) -> Self {
        if force {
            self.guessed_name = Replace::Always;
        }
        self
    }

    pub fn is_forced(&self) -> bool {
        self.guessed_name == Replace::Always
    }

    pub fn is_compression(&self) -> bool {
        matches!(self.action, Action::Compress(_))
    }

    /// Whether the job compresses, and the file at `path` is in the format that it writes.
    pub fn could_have_compressed(&self, path: &Path) -> bool {
        let Action::Compress(codec) = self.action else {
            return false;
        };
        let fits = |head: Head| {
            self.packaging
                .could_have_written(head, codec, &self.settings)
        };
        peek(path, fits) == Some(true)
    }

    pub fn writes_to_stdout(&self) -> bool {
        match &self.target {
            Target::Named(path) => is_standard_output(path),
            Target::Default => is_standard(&self.input),
            Target::InDirectory(_) | Target::Discard => false,
        }
    }

    /// Gives the job the format options of a command line, and checks that the format takes them.
    pub fn with_options(mut self, options: &GivenOptions, console: &Console) -> Result<Self> {
        for &(option, value) in &options.values {
            option.check(value).map_err(Failure::from)?;
            self.settings.set(option, value);
        }
        if let Some(path) = &options.dictionary {
            let (dictionary, sources) = dictionary::open(path, console)?;
            self.settings.dictionary = Some(Arc::new(dictionary));
            self.other_inputs = sources.into();
        }
        // A format that is yet to be detected is checked then.
        let checked = match self.action {
            Action::Compress(codec) => codec.spec().check_compress(&self.settings),
            Action::Decompress(Some(codec)) => codec.spec().check_decompress(&self.settings),
            Action::Decompress(None) => Ok(()),
        };
        checked.map_err(Failure::from)?;
        Ok(self)
    }
}
