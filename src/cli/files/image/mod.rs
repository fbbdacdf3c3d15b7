//! Finding the file of a ROM or a disc image, which a cue sheet may only name.

mod lock;

use std::path::{Path, PathBuf};

use anyhow::Result;
use retropack::{CueFile, CueSheet, Error, Image, Input};

pub use lock::Lock;

use crate::cli::reporting::failure::Failure;

/// An image as the user named it.
pub struct Located {
    /// The file in which offsets count.
    pub path: PathBuf,
    pub cue: Option<Cue>,
}

/// The sheet that led to an image's file.
pub struct Cue {
    pub path: PathBuf,
    pub sheet: CueSheet,
    pub listing: CueFile,
}

impl Cue {
    /// The sheet's files besides the image's own.
    pub fn other_files(&self) -> impl Iterator<Item = &CueFile> {
        self.sheet
            .files()
            .iter()
            .filter(|&file| *file != self.listing)
    }
}

impl Located {
    /// The image at `path`, or each file with data that the sheet there lists.
    pub fn all(path: &Path) -> Result<Vec<Self>> {
        let Some(sheet) = CueSheet::read(path).map_err(about(path))? else {
            let path = path.into();
            return Ok(vec![Self { path, cue: None }]);
        };
        let locate = |listing: &CueFile| {
            Ok(Self {
                path: listing.locate(path).map_err(about(path))?,
                cue: Some(Cue {
                    path: path.into(),
                    sheet: sheet.clone(),
                    listing: listing.clone(),
                }),
            })
        };
        sheet.data_files().map(locate).collect()
    }

    /// The same, where there must be just one.
    pub fn one(path: &Path) -> Result<Self> {
        let first = Self::all(path)?.remove(0);
        if let Some(cue) = &first.cue {
            cue.sheet.data_file().map_err(about(path))?;
        }
        Ok(first)
    }

    /// The image's file, and then its sheet and the sheet's other files, as far as they are there.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files = vec![self.path.clone()];
        if let Some(cue) = &self.cue {
            files.push(cue.path.clone());
            files.extend(
                cue.other_files()
                    .filter_map(|file| file.locate(&cue.path).ok()),
            );
        }
        files
    }

    /// Opens the image, given the `file` at its path.
    pub fn open<'a>(&self, file: Input<'a>) -> retropack::Result<Image<'a>> {
        match &self.cue {
            Some(cue) => Image::open_listed(file, &cue.listing),
            None => Image::open(file),
        }
    }

    /// Waits until no other run is changing the file, and fails if it must not be changed.
    pub fn lock(&self) -> Result<Lock> {
        if let Some(cue) = &self.cue {
            cue.listing
                .locate_to_write(&cue.path)
                .map_err(about(&cue.path))?;
        }
        Lock::take(&self.path)
    }
}

/// Lays a library's error at the door of `file`.
pub fn about(file: &Path) -> impl Fn(Error) -> Failure + Copy {
    move |error| Failure::from(error).about(file)
}
