//! A game as a folder of files. The game is a path, or bytes in memory.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use retropack::any::{Input, Settings, SharedInput};
use retropack::games::{self, CueSheet, FolderOptions, Image, Rebuilt};
use retropack::patches::{self, Format};
use retropack::{Error, Result, Warning};

use crate::errors::raise;
use crate::{Coded, Collected, buffer};

enum Game {
    Path(PathBuf),
    Bytes(PyBackedBytes),
}

impl Game {
    fn new(game: &Bound<PyAny>) -> PyResult<Self> {
        match game.extract::<PathBuf>() {
            Ok(path) => Ok(Self::Path(path)),
            Err(_) => buffer(game).map(Self::Bytes),
        }
    }

    /// The game's file, and the sheet that names it, if the path is that of one.
    fn file(&self) -> Result<(Input<'_>, Option<CueSheet>)> {
        let path = match self {
            Self::Bytes(bytes) => return Ok((Input::slice(bytes), None)),
            Self::Path(path) => path,
        };
        let sheet = CueSheet::read(path)?;
        let listed = sheet.as_ref().map(|sheet| sheet.data_file()?.locate(path));
        let file = File::open(listed.transpose()?.as_ref().unwrap_or(path));
        Ok((Input::seekable(file.map_err(Error::Read)?), sheet))
    }

    fn image(&self) -> Result<Image<'_>> {
        match self.file()? {
            (file, Some(sheet)) => Image::open_listed(file, sheet.data_file()?),
            (file, None) => Image::open(file),
        }
    }

    fn options(&self, threads: usize) -> FolderOptions {
        let mut options = FolderOptions::default();
        options.threads = threads;
        if let Self::Path(path) = self {
            options.game_name = path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into();
            options.others.push(path.clone());
            let sheet = CueSheet::read(path).ok().flatten();
            let listed = sheet.iter().flat_map(CueSheet::files);
            options
                .others
                .extend(listed.filter_map(|file| file.locate(path).ok()));
        }
        options
    }
}

/// The counts of all files and of those written, the edited ones, and the warnings.
type Extracted = (u64, u64, Vec<PathBuf>, Vec<String>);

#[pyfunction]
pub fn extract(
    game: &Bound<PyAny>,
    folder: PathBuf,
    png: bool,
    threads: usize,
) -> PyResult<Extracted> {
    let (py, game) = (game.py(), Game::new(game)?);
    let done = py.detach(|| {
        let mut options = game.options(threads);
        options.pictures = png;
        games::extract(game.image()?, &folder, &options)
    });
    let done = done.map_err(|error| raise(py, error))?;
    let warnings = done.warnings.iter().map(Warning::to_string).collect();
    Ok((done.files, done.written, done.edited, warnings))
}

/// With `files`, which are OUT and a temporary file beside it, the result goes into the second, and
/// no bytes are returned.
#[pyfunction]
pub fn rebuild<'py>(
    game: &Bound<'py, PyAny>,
    folder: PathBuf,
    files: Option<(PathBuf, PathBuf)>,
    threads: usize,
) -> PyResult<Coded<'py>> {
    let (py, game, mut collected) = (game.py(), Game::new(game)?, Collected::default());
    let warnings = py.detach(|| {
        let mut options = game.options(threads);
        if let Some((out, _)) = &files {
            refuse_input(out, &options.others)?;
            options.others.push(out.clone());
        }
        let rebuilt = games::rebuild(game.image()?, &folder, &options)?;
        let mut warnings = warnings_of(&rebuilt);
        let Some((out, temporary)) = &files else {
            return rebuilt.write(&mut collected).map(|()| warnings);
        };
        let mut file = File::create(temporary).map_err(Error::Write)?;
        rebuilt.write(&mut file)?;
        if let Some(format) = Format::of_path(out) {
            let new = Input::seekable(File::open(temporary).map_err(Error::Read)?);
            let (old, new) = (SharedInput::new(game.file()?.0)?, SharedInput::new(new)?);
            let (mut patch, mut settings) = (Vec::new(), Settings::default());
            settings.threads = threads;
            let summary = patches::diff_to(&old, &new, format, &mut patch, &settings)?;
            warnings.extend(summary.warnings.iter().map(Warning::to_string));
            fs::write(temporary, patch).map_err(Error::Write)?;
        }
        Ok(warnings)
    });
    let warnings = warnings.map_err(|error| raise(py, error))?.into_iter();
    Ok((
        collected.into_bytes(py)?,
        warnings.map(|it| (it, false)).collect(),
    ))
}

fn refuse_input(out: &Path, inputs: &[PathBuf]) -> Result<()> {
    let out = out.canonicalize().ok();
    if out.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == out) {
        let message = "the output and the game are the same file".into();
        return Err(Error::Other {
            message,
            hint: None,
        });
    }
    Ok(())
}

fn warnings_of(rebuilt: &Rebuilt) -> Vec<String> {
    let of_edits = rebuilt.edits.iter().flat_map(|edit| {
        let named = |warning| format!("{}: {warning}", edit.file.display());
        edit.warnings.iter().map(named)
    });
    let of_game = rebuilt.mended.warnings.iter().map(Warning::to_string);
    of_edits.chain(of_game).collect()
}
