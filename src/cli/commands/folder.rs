//! `retropack extract` and `retropack rebuild`: a game as a folder of files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use retropack::games::{Edit, FolderError, FolderOptions, Image};
use retropack::{Error, Settings, Warning, games};
use serde_json::{Value, json};

use super::game_output::{Backup, GameOutput};
use crate::cli::arguments::{Extract, Rebuild};
use crate::cli::files::image::{Located, about};
use crate::cli::files::place::is_standard_output;
use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::{Exit, Failure};
use crate::cli::reporting::progress::Progress;
use crate::cli::reporting::text::{counted, shown};

/// So many edited files are named when the game is extracted again.
const MOST_NAMED: usize = 10;

pub fn extract(args: Extract, settings: Settings, console: &Console) -> Result<Exit> {
    if args.game.is_dir() {
        let failure = Failure::usage("is a directory, where GAME belongs").about(&args.game);
        bail!(failure.hint("the order is `retropack extract GAME DIR`"));
    }
    let game = Game::open(&args.game)?;
    let mut options = game.options(&[], &settings, console);
    options.pictures = args.png;
    let extracted = games::extract(game.image()?, &args.folder, &options);
    let extracted = match game.source.check_unchanged().and(extracted) {
        Ok(extracted) => extracted,
        Err(error) => return Ok(game.fail(error, &args.folder, console)),
    };
    console.progress.finish();
    for warning in &extracted.warnings {
        console.warn_even_if_quiet(&game.source.label, warning);
    }
    if console.json {
        let edited = extracted.edited.iter().map(|path| path.to_string_lossy());
        console.record(json!({
            "input": args.game.to_string_lossy(),
            "output": args.folder.to_string_lossy(),
            "image": extracted.kind,
            "files": extracted.files,
            "written": extracted.written,
            "edited": Vec::from_iter(edited),
            "warnings": texts(&extracted.warnings),
        }))?;
        return Ok(Exit::Success);
    }
    for path in extracted.edited.iter().take(MOST_NAMED) {
        console.note(&format!("{}: edited, and kept", shown(path)));
    }
    let mut line = format!(
        "{}: {}",
        shown(&args.folder),
        counted(extracted.files, "file")
    );
    if extracted.files == 0 {
        line += "; this file has no table that retropack knows, and no compressed stream";
    } else if extracted.written < extracted.files {
        let (written, edited) = (extracted.written, extracted.edited.len());
        line += &format!(", of which {written} written and {edited} edited");
    }
    console.note(&line);
    Ok(Exit::Success)
}

pub fn rebuild(args: Rebuild, mut settings: Settings, console: &Console) -> Result<Exit> {
    if args.game.is_dir() {
        let failure = Failure::usage("is a directory, where GAME belongs").about(&args.game);
        bail!(failure.hint("the order is `retropack rebuild GAME DIR OUT`"));
    }
    if console.json && is_standard_output(&args.out) {
        bail!(Failure::json_among_data());
    }
    let game = Game::open(&args.game)?;
    let options = game.options(
        &GameOutput::paths(&game.located, &args.out),
        &settings,
        console,
    );
    let rebuilt = match games::rebuild(game.image()?, &args.folder, &options) {
        Ok(rebuilt) => rebuilt,
        Err(error) => return Ok(game.fail(error, &args.folder, console)),
    };
    let (located, source) = (&game.located, &game.source);
    let mut output = GameOutput::open(located, Some(&args.out), source, &[], args.force)?;
    settings.level = args.level();
    output.write(source, &settings, |output| rebuilt.write(output))?;
    let written = output.commit(Backup::OfUnnamedOnly)?;
    console.progress.finish();

    let note = |file: &Path, text: &str| {
        if !console.json {
            console.note(&format!("{}: {text}", shown(file)));
        }
    };
    for edit in &rebuilt.edits {
        for warning in &edit.warnings {
            console.warn_even_if_quiet(&edit.file, warning);
        }
        note(&edit.file, &summary(edit));
    }
    let warnings = [&rebuilt.mended.warnings[..], &written.warnings].concat();
    for part in &rebuilt.mended.parts {
        note(&written.label, &format!("mended {part}"));
    }
    for warning in &warnings {
        console.warn_even_if_quiet(&written.label, warning);
    }
    // A PNG may change its tiles, its map and its palette.
    match rebuilt.edits.chunk_by(|a, b| a.file == b.file).count() as u64 {
        0 => note(
            &written.label,
            "no file is edited, so the game is as it was",
        ),
        count => note(
            &written.label,
            &format!("{} put back; verified", counted(count, "edited file")),
        ),
    }
    if console.json {
        console.record(json!({
            "input": args.game.to_string_lossy(),
            "folder": args.folder.to_string_lossy(),
            "output": args.out.to_string_lossy(),
            "edits": Vec::from_iter(rebuilt.edits.iter().map(to_json)),
            "mended": rebuilt.mended.parts,
            "warnings": texts(&warnings),
        }))?;
    }
    Ok(Exit::Success)
}

/// GAME, as the user named it.
struct Game<'a> {
    name: &'a Path,
    located: Located,
    source: Source,
}

impl<'a> Game<'a> {
    fn open(name: &'a Path) -> Result<Self> {
        let located = Located::one(name)?;
        let source = Source::open(&located.path)?;
        Ok(Self {
            name,
            located,
            source,
        })
    }

    fn image(&self) -> Result<Image<'_>> {
        let opened = self.located.open(self.source.input(&Progress::default()));
        Ok(opened.map_err(about(&self.source.label))?)
    }

    /// Starts the progress bar too. `outputs` may lie in the folder, as the game's own files may.
    fn options(
        &self,
        outputs: &[PathBuf],
        settings: &Settings,
        console: &Console,
    ) -> FolderOptions {
        let (mut options, progress) = (FolderOptions::default(), console.progress.clone());
        progress.start(self.source.length());
        options.progress = Some(Arc::new(move |bytes| progress.advance(bytes as i64)));
        options.game_name = self
            .name
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        options.others = [&self.located.files()[..], outputs].concat();
        options.threads = settings.threads;
        options
    }

    /// Tells of every cause in `error`.
    fn fail(&self, error: Error, folder: &Path, console: &Console) -> Exit {
        console.progress.finish();
        let Some(FolderError { causes, .. }) = error.own() else {
            let failure = Failure::from(error).about(&self.source.label);
            console.error(&failure.into(), Some(self.name));
            return Exit::Failure;
        };
        for (index, (file, cause)) in causes.iter().enumerate() {
            let mut failure = Failure::new(cause).about(file);
            // A hint that several causes share stands after the last of them.
            let next = causes.get(index + 1).and_then(|next| next.1.advice());
            failure.hint = cause
                .advice()
                .filter(|hint| console.json || next.as_ref() != Some(hint));
            console.error(&failure.into(), Some(file));
        }
        if causes.len() > 1 {
            let count = causes.len();
            console.note(&format!(
                "{}: {count} errors, so nothing was written",
                shown(folder)
            ));
        }
        Exit::Failure
    }
}

fn summary(edit: &Edit) -> String {
    let (plain, stored, old) = (edit.plain_bytes, edit.stored_bytes, edit.old_stored_bytes);
    let mut line = match edit.format {
        Some(format) => format!("{plain} -> {stored} bytes as {format}, where {old} were"),
        None => format!("{stored} bytes, where {old} were"),
    };
    if let Some(part) = edit.part {
        line = format!("its {part}: {line}");
    }
    if let Some(offset) = edit.moved_to {
        let pointers = counted(edit.pointers.len() as u64, "pointer");
        line += &format!("; moved to {offset:#x}, with {pointers}");
    }
    line
}

fn to_json(edit: &Edit) -> Value {
    json!({
        "file": edit.file.to_string_lossy(),
        "part": edit.part,
        "format": edit.format,
        "input_bytes": edit.plain_bytes,
        "output_bytes": edit.stored_bytes,
        "old_output_bytes": edit.old_stored_bytes,
        "moved_to": edit.moved_to,
        "pointers": edit.pointers,
        "warnings": texts(&edit.warnings),
    })
}

fn texts(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(ToString::to_string).collect()
}
