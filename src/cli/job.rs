//! One file's work, from its name to its committed output. Every command that codes a file does it through here.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use retropack::{Codec, Input, Settings};

use super::coder::Coder;
use super::console::Console;
use super::dictionary;
use super::failure::Failure;
use super::outcome::Outcome;
use super::output::{Destination, Replace, Sink};
use super::progress::Progress;
use super::signals;
use super::source::{Source, is_standard};

#[derive(Clone, Copy)]
pub enum Action {
    Compress {
        codec: &'static dyn Codec,
        verify: bool,
    },
    /// With no codec, the content tells which.
    Decompress(Option<&'static dyn Codec>),
}

#[derive(Clone)]
pub enum Target {
    /// The format's default name, beside the input.
    Default,
    /// The format's default name, in this folder.
    InFolder(PathBuf),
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
    pub target: Target,
    pub settings: Settings,
    /// What to do about a file that has a default name other than the input's plus a suffix.
    pub guessed_name: Replace,
    /// The file behind the settings' dictionary, which is an input too.
    pub dictionary: Option<PathBuf>,
}

/// What the input's content settles.
struct Plan {
    codec: &'static dyn Codec,
    settings: Settings,
    destination: Option<Destination>,
}

impl Job {
    /// A job with no input yet, and no output.
    pub fn new(action: Action, settings: Settings) -> Self {
        Self {
            action,
            input: PathBuf::new(),
            target: Target::Discard,
            settings,
            guessed_name: Replace::Never,
            dictionary: None,
        }
    }

    /// Applies `--force`.
    pub fn forced(mut self, force: bool) -> Self {
        if force {
            self.guessed_name = Replace::Always;
        }
        self
    }

    pub fn is_compression(&self) -> bool {
        matches!(self.action, Action::Compress { .. })
    }

    pub fn writes_to_stdout(&self) -> bool {
        match &self.target {
            Target::Named(path) => ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"]
                .iter()
                .any(|name| path == Path::new(name)),
            Target::Default => is_standard(&self.input),
            Target::InFolder(_) | Target::Discard => false,
        }
    }

    /// Opens the dictionary at `path`, if one is named, and then checks that the format which the
    /// user chose takes every setting.
    pub fn with_dictionary(mut self, path: Option<&Path>, console: &Console) -> Result<Self> {
        if let Some(path) = path {
            self.settings.dictionary = Some(Arc::new(dictionary::open(path, console)?));
            self.dictionary = Some(path.into());
        }
        let checked = match self.action {
            Action::Compress { codec, .. } => codec.spec().check_compress(&self.settings),
            Action::Decompress(Some(codec)) => codec.spec().check_decompress(&self.settings),
            Action::Decompress(None) => Ok(()),
        };
        checked.map_err(Failure::from)?;
        Ok(self)
    }

    /// Where the job will write, if that can be told without using up its input.
    pub fn output_path(&self) -> Option<PathBuf> {
        let needs_content = !self.is_compression() && self.input.is_file();
        let file = needs_content
            .then(|| File::open(&self.input))
            .transpose()
            .ok()?;
        let mut input = file.map_or(Input::slice(&[]), Input::seekable);
        Some(self.plan(&mut input).ok()?.destination?.path)
    }

    /// Does the job. `progress` counts the input's bytes.
    pub fn run(&self, progress: &Progress) -> Result<Outcome> {
        let source = Source::open(&self.input)?;
        progress.expect(source.length());
        let mut input = source.input(progress);
        let planned = self.plan(&mut input);
        let mut plan = planned.map_err(|error| Failure::from(error).about(&source.label))?;
        if source.is_small() {
            // Even asking how many cores there are would show.
            plan.settings.threads = plan.settings.threads.max(1);
        }
        let sink = plan.destination.as_ref().map(|to| self.open(to, &source));
        let sink = sink.transpose()?;

        let output_label = sink.as_ref().map(|sink| sink.label.clone());
        let coder = Coder {
            codec: plan.codec,
            settings: &plan.settings,
            source: &source,
            sink: sink.as_ref(),
        };
        let report = match self.action {
            Action::Compress { verify, .. } => coder.compress(&mut input, verify),
            Action::Decompress(_) => coder.decompress(&mut input),
        }?;
        sink.map(Sink::commit).transpose()?;
        Ok(Outcome {
            codec: plan.codec,
            input_label: source.label.clone(),
            output: plan.destination.map(|to| to.path).zip(output_label),
            report,
        })
    }

    fn plan(&self, input: &mut Input) -> retropack::Result<Plan> {
        let mut settings = self.settings.clone();
        let path = Some(self.input.as_path()).filter(|path| !is_standard(path));
        input.advance_to(settings.offset.unwrap_or(0))?;
        let codec = match self.action {
            Action::Compress { codec, .. } => {
                let name = path.and_then(Path::file_name);
                settings.name = name.map(|name| name.as_encoded_bytes().to_vec());
                codec
            }
            Action::Decompress(Some(codec)) => codec,
            Action::Decompress(None) => {
                let found = retropack::detect(input, path, &settings)?;
                settings.strict |= found.strict;
                found.codec
            }
        };
        let destination = match (&self.target, path) {
            (Target::Discard, _) => None,
            (Target::Named(path), _) => Some(Destination::replacing(path)),
            (_, None) => Some(Destination::replacing("-".as_ref())),
            (target, Some(path)) => {
                let mut name = match self.is_compression() {
                    true => codec.spec().compressed_name.apply(path, None),
                    false => {
                        let stored = codec.stored_name(input.head()?);
                        codec.spec().decompressed_name.apply(path, stored)
                    }
                };
                if let Target::InFolder(folder) = target {
                    name.path = folder.join(name.path.file_name().unwrap_or_default());
                } else if is_standard(&name.path) {
                    name.path = Path::new(".").join(name.path);
                }
                Some(Destination {
                    path: name.path,
                    replace: if name.is_suffixed {
                        Replace::Always
                    } else {
                        self.guessed_name
                    },
                })
            }
        };
        Ok(Plan {
            codec,
            settings,
            destination,
        })
    }

    fn open(&self, destination: &Destination, source: &Source) -> Result<Sink> {
        if let Target::InFolder(folder) = &self.target {
            let created = std::fs::create_dir_all(folder);
            created.map_err(|error| Failure::io(folder, "create the folder", error))?;
        }
        if self.settings.cycles.is_some() {
            // Forced cycles can make long work of a small file.
            signals::watch();
        }
        let dictionary = self
            .dictionary
            .as_deref()
            .filter(|path| path.is_file())
            .map(Source::open);
        let dictionary = dictionary.transpose()?;
        let sink = Sink::open(
            destination,
            &[source].into_iter().chain(&dictionary).collect::<Vec<_>>(),
        )?;
        if self.is_compression() && sink.is_terminal() && self.guessed_name != Replace::Always {
            let failure = Failure::new("compressed data is not written to a terminal");
            bail!(
                failure
                    .about(&sink.label)
                    .hint("redirect it, name a file, or use --force")
            );
        }
        Ok(sink)
    }
}
