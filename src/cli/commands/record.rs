//! What `scan --out-dir` leaves for `patch --from`: which image the files came from, and what each
//! held, by which an edit is told.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use retropack::{Codec, Embedded, Image};
use serde_json::{Value, json};

use crate::cli::files::output::{Destination, Sink};
use crate::cli::files::source::Source;
use crate::cli::reporting::failure::Failure;

/// A record is named `scanned-STEM.json`, and its streams `STEM-OFFSET-FORMAT.bin`.
const PREFIX: &str = "scanned-";
const EXTENSION: &str = "json";
const VERSION: u64 = 1;

/// The length and CRC-32 of some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest {
    bytes: u64,
    crc: u32,
}

impl Digest {
    pub fn of_image(image: &mut Image) -> retropack::Result<Self> {
        let (bytes, crc) = (image.file_length(), image.checksum()?);
        Ok(Self { bytes, crc })
    }

    /// Of what `write` writes, all of which goes on to `output`.
    pub fn of<W: Write, T, E>(
        output: W,
        write: impl FnOnce(&mut Digesting<W>) -> Result<T, E>,
    ) -> Result<Self, E> {
        let digest = Self { bytes: 0, crc: 0 };
        let mut writer = Digesting { output, digest };
        write(&mut writer)?;
        Ok(writer.digest)
    }

    fn from_json(object: &Value) -> Option<Self> {
        Some(Self {
            bytes: object["bytes"].as_u64()?,
            crc: object["crc32"].as_u64()?.try_into().ok()?,
        })
    }
}

pub struct Digesting<W> {
    output: W,
    digest: Digest,
}

impl<W: Write> Write for Digesting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        let mut crc = crc32fast::Hasher::new_with_initial(self.digest.crc);
        crc.update(&bytes[..count]);
        self.digest.crc = crc.finalize();
        self.digest.bytes += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// An extracted stream.
#[derive(Clone, Copy)]
pub struct Entry {
    pub offset: u64,
    pub codec: &'static dyn Codec,
    pub is_raw: bool,
    pub data: Digest,
}

pub struct Record {
    directory: PathBuf,
    pub stem: OsString,
    pub image: Digest,
    pub entries: BTreeMap<u64, Entry>,
}

/// Where the data of `stream` goes.
pub fn stream_path(directory: &Path, stem: &OsStr, stream: &Embedded) -> PathBuf {
    data_path(
        directory,
        stem,
        stream.offset,
        stream.codec,
        stream.is_raw(),
    )
}

fn data_path(
    directory: &Path,
    stem: &OsStr,
    offset: u64,
    codec: &dyn Codec,
    is_raw: bool,
) -> PathBuf {
    let (mut name, raw) = (stem.to_owned(), if is_raw { "-raw" } else { "" });
    name.push(format!("-{offset:#010x}-{}{raw}.bin", codec.spec().name));
    directory.join(name)
}

impl Record {
    pub fn new(directory: &Path, stem: &OsStr, image: Digest) -> Self {
        Self {
            directory: directory.into(),
            stem: stem.into(),
            image,
            entries: BTreeMap::new(),
        }
    }

    pub fn path(&self) -> PathBuf {
        let mut name = OsString::from(PREFIX);
        name.push(&self.stem);
        self.directory.join(name).with_added_extension(EXTENSION)
    }

    pub fn path_of(&self, entry: &Entry) -> PathBuf {
        data_path(
            &self.directory,
            &self.stem,
            entry.offset,
            entry.codec,
            entry.is_raw,
        )
    }

    /// Reads the file at `path`, which is one of a folder's `paths`. `None` if it is the user's own: it
    /// is not named as a record is, or it is no record and no stream is named after it.
    pub fn read_among(path: &Path, paths: &BTreeSet<PathBuf>) -> Result<Option<Self>> {
        let stem = path
            .file_stem()
            .and_then(without_prefix)
            .unwrap_or_default();
        let start = [stem.as_encoded_bytes(), b"-0x"].concat();
        let mut names = paths.iter().filter_map(|path| path.file_name());
        match Self::read(path) {
            Err(_) if !names.any(|name| name.as_encoded_bytes().starts_with(&start)) => Ok(None),
            read => read,
        }
    }

    /// Reads the file at `path`. `None` if it is not named as a record is.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        let name = path
            .file_stem()
            .filter(|_| path.extension() == Some(EXTENSION.as_ref()));
        let Some(stem) = name.and_then(without_prefix).filter(|_| path.is_file()) else {
            return Ok(None);
        };
        let text = fs::read(path).map_err(|error| Failure::io(path, "read", error))?;
        let directory = path.parent().unwrap_or(Path::new(""));
        let record = Self::parse(directory, &stem, &text).ok_or_else(|| {
            let failure = Failure::new("is damaged, or a later release wrote it").about(path);
            failure.hint(
                "`retropack scan --out-dir` writes it again, and keeps the files that you changed",
            )
        })?;
        Ok(Some(record))
    }

    fn parse(directory: &Path, stem: &OsStr, text: &[u8]) -> Option<Self> {
        let object: Value = serde_json::from_str(&retropack::any::decode_text(text)?).ok()?;
        let image = Digest::from_json(&object).filter(|_| object["version"] == VERSION)?;
        let mut record = Self::new(directory, stem, image);
        for stream in object["streams"].as_array()? {
            let entry = Entry {
                offset: stream["offset"].as_u64()?,
                codec: retropack::find(stream["format"].as_str()?)?,
                is_raw: stream["raw"].as_bool()?,
                data: Digest::from_json(stream)?,
            };
            record.entries.insert(entry.offset, entry);
        }
        Some(record)
    }

    pub fn write(&self, image: &Source) -> Result<()> {
        let line = |entry: &Entry| {
            let stream = json!({
                "offset": entry.offset,
                "format": entry.codec.spec().name,
                "raw": entry.is_raw,
                "bytes": entry.data.bytes,
                "crc32": entry.data.crc,
            });
            stream.to_string()
        };
        let lines: Vec<_> = self.entries.values().map(line).collect();
        let (Digest { bytes, crc }, lines) = (self.image, lines.join(",\n"));
        let text = format!(
            "{{\"version\":{VERSION},\"bytes\":{bytes},\"crc32\":{crc},\"streams\":[\n{lines}\n]}}\n"
        );
        let sink = Sink::open(&Destination::replacing(&self.path()), &[image])?;
        sink.put(text.as_bytes())?;
        sink.commit()
    }
}

#[cfg(unix)]
fn without_prefix(name: &OsStr) -> Option<OsString> {
    use std::os::unix::ffi::OsStrExt;
    Some(OsStr::from_bytes(name.as_bytes().strip_prefix(PREFIX.as_bytes())?).into())
}

#[cfg(not(unix))]
fn without_prefix(name: &OsStr) -> Option<OsString> {
    Some(name.to_str()?.strip_prefix(PREFIX)?.into())
}
