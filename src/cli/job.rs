//! Compressing or decompressing one file. Every command that codes a file does it through here.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use retropack::{Codec, Error, Input, Report, Settings, Warning};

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
            Target::Named(path) => is_standard(path) || path == Path::new("/dev/stdout"),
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

        let mut writer: Box<dyn Write + Send> = match &sink {
            Some(sink) => Box::new(sink.writer()),
            None => Box::new(io::sink()),
        };
        let mut head = None;
        let coded = match self.action {
            Action::Compress { verify: true, .. } => {
                let staged = sink.as_ref().filter(|sink| sink.is_staged());
                plan.compress_and_verify(&mut input, &mut writer, staged.map(|sink| &sink.file))
            }
            Action::Compress { .. } => plan.codec.compress(&mut input, &mut writer, &plan.settings),
            Action::Decompress(_) => {
                input
                    .head()
                    .map(|head| head.bytes.to_vec())
                    .and_then(|bytes| {
                        head = Some(bytes);
                        plan.codec
                            .decompress(&mut input, &mut writer, &plan.settings)
                    })
            }
        };
        drop(writer);
        let output_label = sink.as_ref().map(|sink| sink.label.clone());
        let advice = head.and_then(|head| plan.other_format(&head, &coded));
        let report = source.check_unchanged().and(coded).map_err(|error| {
            Failure::coding(
                error,
                &source.label,
                &output_label.clone().unwrap_or_default(),
            )
        });
        let report = match (report, advice) {
            (report, None) => report?,
            (Err(failure), Some(advice)) => bail!(failure.hint(advice)),
            (Ok(_), Some(advice)) => {
                let failure = Failure::new(format!("not in the {} format", plan.codec.spec().name));
                bail!(failure.about(&source.label).hint(advice))
            }
        };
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
                settings.strict = found.strict;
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

impl Plan {
    /// If decoding went badly and `head` belongs to another format, says which.
    fn other_format(&self, head: &[u8], decoded: &retropack::Result<Report>) -> Option<String> {
        // A format with no magic number may take a stranger for a short stream and trailing data.
        let doubtful = |warning: &Warning| !matches!(warning, Warning::Cut { .. });
        let went_badly = match decoded {
            Ok(report) => report.output_bytes == 0 || report.warnings.iter().any(doubtful),
            Err(Error::Read(_) | Error::Write(_) | Error::OutputLimit { .. }) => false,
            Err(_) => true,
        };
        let mut settings = self.settings.clone();
        settings.offset = settings.offset.and(Some(0));
        match went_badly.then(|| retropack::detect(&mut Input::slice(head), None, &settings))? {
            Ok(found) => Some(found.codec.spec().name)
                .filter(|&name| name != self.codec.spec().name)
                .map(|name| format!("the content fits {name}; use `-f {name}`")),
            Err(foreign @ Error::Foreign { .. }) => Some(foreign.to_string()),
            Err(_) => None,
        }
    }

    /// Nothing reaches a stream or a device until it has been verified. `staged` is the file
    /// behind `writer`, if that can be read back unseen.
    fn compress_and_verify(
        &self,
        input: &mut Input,
        writer: &mut (dyn Write + Send),
        staged: Option<&File>,
    ) -> retropack::Result<Report> {
        let spare = staged
            .is_none()
            .then(tempfile::tempfile)
            .transpose()
            .map_err(Error::Spool)?;
        let mut packed = staged.or(spare.as_ref()).expect("one of the two is there");
        input.measure()?;
        let report = self.codec.compress(input, &mut packed, &self.settings)?;
        input.rewind_to(0)?;
        packed.rewind().map_err(Error::Write)?;
        let mut written = Input::seekable(packed);
        retropack::verify(self.codec, &mut written, input, &self.settings, &report)?;
        if staged.is_none() {
            let copied = packed.rewind().and_then(|()| io::copy(&mut packed, writer));
            copied.map_err(Error::Write)?;
        }
        Ok(report)
    }
}
