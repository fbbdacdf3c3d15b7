//! Cue sheets: the text that lists a CD's files, and the tracks in each.

use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::spelling::{entry_named, in_one_encoding, text_of};
use crate::base::{Error, FormatError, Result, decode_text, has_extension};

/// A sheet of 99 tracks, with a title for each, takes a tenth of this.
const MOST_BYTES: u64 = 256 << 10;
const MOST_TRACKS: usize = 99;

const FILE_TYPES: [&str; 7] = ["BINARY", "MOTOROLA", "WAVE", "AIFF", "MP3", "FLAC", "OGG"];
/// Word processors put in all but the first two pairs, in UTF-8 or in Windows-1252.
const QUOTES: [(&[u8], &[u8]); 6] = [
    (b"\"", b"\""),
    (b"'", b"'"),
    ("“".as_bytes(), "”".as_bytes()),
    ("‘".as_bytes(), "’".as_bytes()),
    (b"\x93", b"\x94"),
    (b"\x91", b"\x92"),
];

/// A `.cue` file. It may have any line endings, letter case, byte-order mark and quotes.
///
/// ```no_run
/// use std::{fs::File, path::Path};
/// use retropack::{CueSheet, Image, Input};
///
/// let path = Path::new("game.cue");
/// let sheet = CueSheet::read(path)?.expect("a cue sheet");
/// let listing = sheet.data_file()?;
/// let file = File::open(listing.locate(path)?)?;
/// let image = Image::open_listed(Input::seekable(file), listing)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct CueSheet {
    /// With no byte-order mark, and in UTF-8 if it came as UTF-16.
    text: Vec<u8>,
    files: Vec<CueFile>,
}

/// A file that a [`CueSheet`] lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CueFile {
    name: Vec<u8>,
    /// Where the text has the name, with its quotes.
    span: Range<usize>,
    tracks: Vec<Track>,
    /// Whether any track follows its first of data, here or in a later file.
    pub(super) has_later_tracks: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Track {
    content: Content,
    /// The sectors of its first index, and of index 1.
    first: Option<u64>,
    start: Option<u64>,
    line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Content {
    Sound,
    RawSectors,
    /// Sectors of 2,048 bytes, as in an `.iso`.
    BareData,
}

/// What is wrong with a cue sheet.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CueError {
    /// A line, counted from 1, breaks a rule.
    #[error("line {0} of the cue sheet {1}")]
    Line(usize, &'static str),
    /// It lists sound only, or nothing.
    #[error("the cue sheet lists no data track")]
    NoData,
    /// So many of its files have data tracks.
    #[error("the cue sheet has data tracks in {0} files")]
    SeveralFiles(usize),
    /// A file is not in the sheet's folder, or below it.
    #[error("the cue sheet names {0:?}, which is outside its folder")]
    Outside(String),
    /// A file is not there.
    #[error("the cue sheet names {0:?}, but there is no such file in its folder")]
    Missing(String),
    /// A file has no data sector where its first data track should start.
    #[error("the cue sheet has a raw data track start at sector {0}, but there is none")]
    NoSector(u64),
    /// A sheet was given where its file is needed.
    #[error("this is a cue sheet, which only lists the files of a CD")]
    NotAnImage,
}

impl FormatError for CueError {
    fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Outside(_) | Self::Missing(_) => {
                "put the file beside the sheet under that name, or give the .bin itself"
            }
            Self::NotAnImage => {
                "give it by a name that ends in .cue, or give the .bin that it lists"
            }
            _ => "the .bin itself can be given in place of the sheet",
        };
        Some(hint.into())
    }
}

impl CueSheet {
    /// Reads the sheet at `path`. `None` if its name does not end in `.cue`, or it is far too long
    /// to be one.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        let could_be = |file: fs::Metadata| file.is_file() && file.len() <= MOST_BYTES;
        if !has_extension(path, "cue") || !path.metadata().is_ok_and(could_be) {
            return Ok(None);
        }
        let mut text = Vec::new();
        let read = |file: fs::File| file.take(MOST_BYTES).read_to_end(&mut text);
        fs::File::open(path).and_then(read).map_err(Error::Read)?;
        Self::parse(&text).map(Some)
    }

    /// Reads a sheet from its text. It must have a data track.
    pub fn parse(text: &[u8]) -> Result<Self> {
        let unmarked = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        let mut sheet = Self {
            text: decode_text(text).map_or_else(|| unmarked.into(), String::into_bytes),
            files: Vec::new(),
        };
        let (mut start, mut number) = (0, 1);
        for line in sheet.text.split_inclusive(|byte| b"\r\n".contains(byte)) {
            let read = read_line(&mut sheet.files, line, start, number);
            read.map_err(|fault| CueError::Line(number, fault))?;
            start += line.len();
            number += usize::from(!sheet.text[start - 1..].starts_with(b"\r\n"));
        }
        let mut tracks = sheet.files.iter().flat_map(|file| &file.tracks);
        if let Some(track) = tracks.find(|t| t.content != Content::Sound && t.start.is_none()) {
            return Err(CueError::Line(track.line, "has a track with no INDEX 01").into());
        }
        if sheet.data_files().next().is_none() {
            return Err(CueError::NoData.into());
        }
        let mut later = 0;
        for file in sheet.files.iter_mut().rev() {
            let sound = file
                .tracks
                .iter()
                .take_while(|t| t.content == Content::Sound);
            later += file.tracks.len();
            file.has_later_tracks = later > sound.count() + 1;
        }
        Ok(sheet)
    }

    /// Every file, in order.
    pub fn files(&self) -> &[CueFile] {
        &self.files
    }

    /// The files that have a data track.
    pub fn data_files(&self) -> impl Iterator<Item = &CueFile> {
        let is_data = |track: &Track| track.content != Content::Sound;
        self.files
            .iter()
            .filter(move |file| file.tracks.iter().any(is_data))
    }

    /// The one file that has a data track. Almost every disc has just one.
    pub fn data_file(&self) -> Result<&CueFile> {
        match self.data_files().collect::<Vec<_>>()[..] {
            [file] => Ok(file),
            ref files => Err(CueError::SeveralFiles(files.len()).into()),
        }
    }

    /// The text, with other names for those files for which `rename` gives one. A sheet in an old
    /// code page becomes UTF-8 if a new name needs that.
    pub fn renamed(&self, rename: impl Fn(&CueFile) -> Option<OsString>) -> Vec<u8> {
        let (mut pieces, mut end) = (Vec::new(), 0);
        for file in &self.files {
            if let Some(name) = rename(file) {
                pieces.push(self.text[end..file.span.start].to_vec());
                pieces.push([b"\"", name.as_encoded_bytes(), b"\""].concat());
                end = file.span.end;
            }
        }
        pieces.push(self.text[end..].to_vec());
        in_one_encoding(&pieces)
    }
}

impl CueFile {
    /// Its path, given that of its `sheet`. It is never outside the sheet's folder, unless by a link.
    ///
    /// Sheets come from other computers, so letter case and the encoding of accents need not agree,
    /// and of a full path only the last name counts.
    pub fn locate(&self, sheet: &Path) -> Result<PathBuf> {
        let shown = || text_of(&self.name);
        let mut parts: Vec<_> = self.name.split(|byte| b"/\\".contains(byte)).collect();
        let is_full = parts[0].is_empty() || parts[0].ends_with(b":");
        if is_full {
            parts.drain(..parts.len() - 1);
        }
        parts.retain(|part| !matches!(*part, b"" | b"."));
        let outside = || CueError::Outside(shown());
        let missing = || {
            if is_full {
                outside()
            } else {
                CueError::Missing(shown())
            }
        };
        let mut path = sheet.parent().unwrap_or(Path::new("")).to_path_buf();
        for part in parts {
            if part == b".." {
                return Err(outside().into());
            }
            path.push(entry_named(&path, part).ok_or_else(missing)?);
        }
        if !path.is_file() {
            return Err(missing().into());
        }
        Ok(path)
    }

    /// As [`locate`](Self::locate), for a file that is to be overwritten: no link may lead out.
    pub fn locate_to_write(&self, sheet: &Path) -> Result<PathBuf> {
        let path = self.locate(sheet)?;
        let folder = sheet.parent().unwrap_or(Path::new(""));
        let mut steps = path.ancestors().take_while(|step| *step != folder);
        if steps.any(Path::is_symlink) {
            let real = |path: &Path| path.canonicalize().map_err(Error::Read);
            if !real(&path)?.starts_with(real(&folder.join("."))?) {
                return Err(CueError::Outside(text_of(&self.name)).into());
            }
        }
        Ok(path)
    }

    /// The sectors of its tracks of raw data, if it has any.
    pub(super) fn raw_tracks(&self) -> Option<Vec<Range<u64>>> {
        let mut ranges = Vec::new();
        for (index, track) in self.tracks.iter().enumerate() {
            if let (Content::RawSectors, Some(start)) = (track.content, track.start) {
                let next = self.tracks[index + 1..].iter().find_map(|next| next.first);
                ranges.push(start..next.unwrap_or(u64::MAX));
            }
        }
        (!ranges.is_empty()).then_some(ranges)
    }
}

/// Takes line `number`, which lies at `start` in the text. Titles, gaps and the like are passed over.
fn read_line(
    files: &mut Vec<CueFile>,
    line: &[u8],
    start: usize,
    number: usize,
) -> Result<(), &'static str> {
    let upper = text_of(line).to_ascii_uppercase();
    let is_gap = |c: char| c.is_whitespace() || "\"'\u{1a}\u{feff}".contains(c);
    let words: Vec<_> = upper
        .split(is_gap)
        .filter(|word| !word.is_empty())
        .collect();
    let tracks = files.iter().map(|file| file.tracks.len()).sum::<usize>();
    match words[..] {
        ["FILE" | "TRACK", ..] if files.len().max(tracks) > MOST_TRACKS => {
            Err("lists more than a CD can hold")
        }
        ["FILE", ..] => {
            files.push(read_file(line, start).ok_or("has FILE with no name")?);
            Ok(())
        }
        ["TRACK", _, mode, ..] => {
            let content = match mode {
                "AUDIO" | "CDG" => Content::Sound,
                "MODE1/2352" | "MODE2/2352" | "CDI/2352" => Content::RawSectors,
                "MODE1/2448" | "MODE2/2448" => Content::RawSectors,
                "MODE1/2048" | "MODE2/2048" => Content::BareData,
                _ => return Err("has a mode other than AUDIO, or sectors of 2352 or 2048 bytes"),
            };
            let file = files.last_mut().ok_or("has a TRACK before any FILE")?;
            file.tracks.push(Track {
                content,
                first: None,
                start: None,
                line: number,
            });
            Ok(())
        }
        ["INDEX", index, time, ..] => {
            let sector = sector_at(time).ok_or("has a time that is not MM:SS:FF")?;
            let index: u8 = index.parse().or(Err("has an INDEX with no number"))?;
            let file = files.last_mut().ok_or("has an INDEX before any FILE")?;
            let mut earlier = file
                .tracks
                .iter()
                .flat_map(|track| [track.first, track.start]);
            if earlier.any(|earlier| earlier > Some(sector)) {
                return Err("has a time that is before an earlier one");
            }
            // A track of sound may run on from the file before.
            if let Some(track) = file.tracks.last_mut() {
                track.first.get_or_insert(sector);
                track.start = track.start.or((index == 1).then_some(sector));
            }
            Ok(())
        }
        ["TRACK" | "INDEX", ..] => Err("is cut short"),
        _ => Ok(()),
    }
}

/// Reads a `FILE` line, which lies at `start` in the text.
fn read_file(line: &[u8], start: usize) -> Option<CueFile> {
    let keyword = line
        .windows(4)
        .position(|w| w.eq_ignore_ascii_case(b"FILE"))?;
    let rest = line[keyword + 4..].trim_ascii_start();
    let start = start + line.len() - rest.len();
    let rest = rest.trim_ascii_end();
    let without_type = FILE_TYPES.iter().find_map(|kind| {
        let (name, last) = rest.split_at_checked(rest.len().checked_sub(kind.len())?)?;
        let is_apart = name.last().is_some_and(|byte| b" \t\"'".contains(byte));
        (is_apart && last.eq_ignore_ascii_case(kind.as_bytes())).then(|| name.trim_ascii_end())
    });
    let quoted = without_type.unwrap_or(rest);
    let name = QUOTES
        .iter()
        .find_map(|(open, close)| quoted.strip_prefix(*open)?.strip_suffix(*close));
    let name = name.unwrap_or(quoted);
    (!name.is_empty()).then(|| CueFile {
        name: name.into(),
        span: start..start + quoted.len(),
        tracks: Vec::new(),
        has_later_tracks: false,
    })
}

/// The sector at a time in minutes, seconds and 75ths.
fn sector_at(time: &str) -> Option<u64> {
    let fields: Option<Vec<u16>> = time.split(':').map(|field| field.parse().ok()).collect();
    match fields?[..] {
        [minutes, seconds @ ..60, frames @ ..75] => {
            Some((u64::from(minutes) * 60 + u64::from(seconds)) * 75 + u64::from(frames))
        }
        _ => None,
    }
}
