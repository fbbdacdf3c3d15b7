//! `retropack.toml`: which game a folder is for, and what the user has said of it.
//!
//! It is the user's file. We write it once, and later only add to it, so their comments stay.

use std::collections::HashSet;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml_edit::{Document, TableLike};

use super::{FolderError, about, complaint};
use crate::base::{Codec, Error, Result, decode_text};
use crate::games::tree::names::{self, MANIFEST};
use crate::images::Image;
use crate::scanning::can_embed;

const VERSION: u64 = 1;
/// That is a hundred times what a game with an entry for each of its pictures needs.
const MOST_BYTES: u64 = 64 << 20;

const EXPLANATION: &str = r#"
# Files here that are yours, and not the game's. `*` stands for any characters.
ignore = []

# To give a stream a name of your own, add an entry like this, and run `retropack extract` again.
# [[item]]
# file = "title.bin"
# at = 0x1a2b0
"#;

#[derive(Debug, Default)]
pub struct Manifest {
    pub path: PathBuf,
    /// `None` if there is no such file yet.
    pub text: Option<String>,
    has_version: bool,
    game: Option<String>,
    bytes: Option<u64>,
    crc32: Option<u64>,
    pub ignore: Vec<String>,
    pub items: Vec<Item>,
    pub free: Vec<Free>,
}

/// Some bytes of the game, as the user names them. With no field at all, they are the whole game.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// The path of a member. `at` then counts in its unpacked data.
    pub member: Option<String>,
    pub at: Option<u64>,
    /// Their length, if they are not compressed.
    pub bytes: Option<u64>,
    pub format: Option<&'static dyn Codec>,
}

/// An `[[item]]`: a file of the user's naming.
#[derive(Clone, Debug, Default)]
pub struct Item {
    pub line: usize,
    pub file: String,
    pub location: Location,
    /// As [`PatchOptions::room`](crate::PatchOptions::room).
    pub room: Option<u64>,
    /// As [`PatchOptions::overwrite_others`](crate::PatchOptions::overwrite_others).
    pub force: bool,
    /// The pointers that get this file as a copy of their own.
    pub pointers: Vec<u64>,
}

/// A `[[free]]`: space that moved streams may use.
#[derive(Clone, Debug)]
pub struct Free {
    pub line: usize,
    pub range: Range<u64>,
    /// Whether it may be used though it is not blank.
    pub force: bool,
}

impl Manifest {
    /// Reads the one in `folder`. It fails with every mistake in it.
    pub fn read(folder: &Path) -> Result<Self> {
        let (path, mut bytes) = (folder.join(MANIFEST), Vec::new());
        let read = |path| File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes);
        let mut manifest = Self::default();
        match { read }(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(about(&path, Error::Read(error))),
            Ok(_) => {
                let text =
                    decode_text(&bytes).ok_or_else(|| complaint("is not text", "save it as UTF-8"));
                let text = text.map_err(|error| about(&path, error))?;
                let mut mistakes = FolderError::default();
                for (line, message) in manifest.parse(&text) {
                    mistakes.add(&path, at_line(line, complaint(message, "")));
                }
                mistakes.check()?;
                manifest.text = Some(text.into());
            }
        }
        Ok(Self { path, ..manifest })
    }

    /// Fills itself in from `text`, and returns each mistake with its line.
    fn parse(&mut self, text: &str) -> Vec<(usize, String)> {
        let mut reader = Reader {
            line_starts: text.match_indices('\n').map(|(at, _)| at + 1).collect(),
            mistakes: Vec::new(),
        };
        let document = match Document::parse(text) {
            Ok(document) => document,
            Err(error) => {
                return vec![(reader.line_of(error.span()), error.message().trim().into())];
            }
        };
        let mut top = reader.entry(document.as_table(), 1);
        let version = top.number("version");
        if let Some(version) = version.filter(|&version| version != VERSION) {
            let message =
                format!("version {version} is not known; a later release wrote this file");
            return vec![(top.line_of("version"), message)];
        }
        (self.has_version, self.game) = (version.is_some(), top.text("game"));
        (self.bytes, self.crc32) = (top.number("bytes"), top.number("crc32"));
        self.ignore = top.list("ignore", "names in quotes", as_text);
        let (items, free) = (top.tables("item"), top.tables("free"));
        top.finish("the top of the file");

        let mut files = HashSet::new();
        for (table, line) in items {
            let mut entry = reader.entry(table, line);
            let item = entry.item();
            if !item.file.is_empty() && !files.insert(names::folded(&item.file)) {
                entry.mistake(
                    "file",
                    "is that of an earlier item, if letter case is ignored",
                );
            }
            entry.finish("an [[item]]");
            self.items.push(item);
        }
        for (table, line) in free {
            let mut entry = reader.entry(table, line);
            entry.require(&["at", "bytes"]);
            let (at, bytes) = (entry.number("at"), entry.number("bytes"));
            let range = at.unwrap_or(0)..at.unwrap_or(0) + bytes.unwrap_or(0);
            let force = entry.flag("force");
            entry.finish("a [[free]]");
            self.free.push(Free { line, range, force });
        }
        reader.mistakes.sort();
        reader.mistakes
    }

    /// Fails unless `image`, whose data has the CRC-32 `crc32`, is the game that this is for.
    pub fn check_game(&self, image: &Image, crc32: u32) -> Result<()> {
        let (bytes, crc32) = (image.length(), u64::from(crc32));
        if self.bytes.is_none_or(|it| it == bytes) && self.crc32.is_none_or(|it| it == crc32) {
            return Ok(());
        }
        let describe = |bytes: Option<u64>, crc32: Option<u64>| {
            let bytes = bytes.map(|bytes| format!("{bytes} bytes"));
            let parts = [bytes, crc32.map(|crc32| format!("CRC-32 {crc32:08x}"))];
            Vec::from_iter(parts.into_iter().flatten()).join(", ")
        };
        let message = format!(
            "this folder is for {} ({}), and the game given is another, or has been changed ({})",
            self.game.as_deref().unwrap_or("another game"),
            describe(self.bytes, self.crc32),
            describe(Some(bytes), Some(crc32)),
        );
        let hint = "give the unchanged game that was extracted; to use the folder with this one, \
                    delete its lines \"bytes\" and \"crc32\", and every file that is no edit";
        Err(about(&self.path, complaint(message, hint)))
    }

    /// Its text with whatever it lacks to say which game it is for. `None` if it lacks nothing.
    pub fn completed(&self, name: &str, image: &Image, crc32: u32) -> Option<String> {
        let name = toml_edit::Value::from(name);
        let lines = [
            (self.has_version, format!("version = {VERSION}\n")),
            (self.game.is_some(), format!("game = {name}\n")),
            (
                self.bytes.is_some(),
                format!("bytes = {}\n", image.length()),
            ),
            (self.crc32.is_some(), format!("crc32 = {crc32:#010x}\n")),
        ];
        let lacking = lines.into_iter().filter(|line| !line.0);
        let start: String = lacking.map(|line| line.1).collect();
        (!start.is_empty()).then(|| start + self.text.as_deref().unwrap_or(EXPLANATION))
    }
}

/// `error`, as one of the entry at `line`.
pub fn at_line(line: usize, error: Error) -> Error {
    let (message, hint) = (format!("line {line}: {error}"), error.advice());
    Error::Other { message, hint }
}

/// Notes the mistakes in a document.
struct Reader {
    line_starts: Vec<usize>,
    mistakes: Vec<(usize, String)>,
}

impl Reader {
    fn line_of(&self, span: Option<Range<usize>>) -> usize {
        let at = span.map_or(0, |span| span.start);
        1 + self.line_starts.partition_point(|&start| start <= at)
    }

    fn entry<'r, 't>(&'r mut self, table: &'t dyn TableLike, line: usize) -> Entry<'r, 't> {
        Entry {
            reader: self,
            table,
            line,
            keys: Vec::new(),
        }
    }
}

/// One table of the document. A value of the wrong type is noted, and then taken as missing.
struct Entry<'r, 't> {
    reader: &'r mut Reader,
    table: &'t dyn TableLike,
    line: usize,
    /// Those that have been asked for. Any other is a mistake.
    keys: Vec<&'static str>,
}

type Value = toml_edit::Value;

fn as_number(value: &Value) -> Option<u64> {
    value.as_integer()?.try_into().ok()
}

fn as_text(value: &Value) -> Option<String> {
    value.as_str().map(String::from)
}

impl<'t> Entry<'_, 't> {
    fn item(&mut self) -> Item {
        self.require(&["file"]);
        let item = Item {
            line: self.line,
            file: self.path("file").unwrap_or_default(),
            location: Location {
                member: self.text("member").map(|path| path.replace('\\', "/")),
                at: self.number("at"),
                bytes: self.number("bytes"),
                format: self.value(
                    "format",
                    "a console's format in quotes, such as \"lz10\"",
                    |name| crate::catalog::find(name.as_str()?).filter(|&codec| can_embed(codec)),
                ),
            },
            room: self.number("room"),
            force: self.flag("force"),
            pointers: self.list(
                "pointer",
                "the offset of a pointer, or a list of them",
                as_number,
            ),
        };
        let has = |key: &&str| self.table.contains_key(key);
        let for_streams = ["format", "room", "pointer"].into_iter().find(has);
        match (has(&"at"), has(&"bytes"), for_streams) {
            (false, true, _) | (false, _, Some(_)) => self.require(&["at"]),
            (_, true, Some(key)) => {
                self.mistake(key, "is for a stream, and \"bytes\" for plain data")
            }
            _ => {}
        }
        item
    }

    /// A file inside the folder, whose name is good on every system.
    fn path(&mut self, key: &'static str) -> Option<String> {
        let path = self.text(key)?.replace('\\', "/");
        let path = path.trim_start_matches("./");
        let is_absolute = path.starts_with('/') || path.get(1..2) == Some(":");
        if is_absolute || path.split('/').any(|name| name == "..") {
            self.mistake(key, "is outside the folder");
        } else if let Some(name) = path.split('/').find(|name| !names::is_safe(name)) {
            self.mistake(
                key,
                &format!("has the name {name:?}, which is not safe on every system"),
            );
        } else {
            return Some(path.into());
        }
        None
    }

    fn line_of(&self, key: &str) -> usize {
        let span = self.table.key(key).and_then(|key| key.span());
        span.map_or(self.line, |span| self.reader.line_of(Some(span)))
    }

    fn mistake(&mut self, key: &str, what: &str) {
        let mistake = (self.line_of(key), format!("{key:?} {what}"));
        self.reader.mistakes.push(mistake);
    }

    fn require(&mut self, keys: &[&str]) {
        for key in keys.iter().filter(|key| !self.table.contains_key(key)) {
            self.mistake(key, "is missing from this entry");
        }
    }

    fn value<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        read: impl FnOnce(&'t Value) -> Option<T>,
    ) -> Option<T> {
        self.keys.push(key);
        let value = self.table.get(key)?.as_value().and_then(read);
        if value.is_none() {
            self.mistake(key, &format!("must be {expected}"));
        }
        value
    }

    fn number(&mut self, key: &'static str) -> Option<u64> {
        self.value(
            key,
            "a number of 0 or more with no quotes, such as 32 or 0x20",
            as_number,
        )
    }

    fn text(&mut self, key: &'static str) -> Option<String> {
        self.value(key, "text in quotes", as_text)
    }

    fn flag(&mut self, key: &'static str) -> bool {
        self.value(key, "true or false", Value::as_bool) == Some(true)
    }

    /// A list of values, or just one.
    fn list<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        read: fn(&Value) -> Option<T>,
    ) -> Vec<T> {
        let read_all = |value: &Value| match value.as_array() {
            Some(values) => values.iter().map(read).collect(),
            None => read(value).map(|one| vec![one]),
        };
        self.value(key, expected, read_all).unwrap_or_default()
    }

    /// Each `[[key]]`, with its line.
    fn tables(&mut self, key: &'static str) -> Vec<(&'t dyn TableLike, usize)> {
        let line = |span| self.reader.line_of(span);
        if let Some(tables) = self.table.get(key).and_then(|it| it.as_array_of_tables()) {
            let tables = tables.iter().map(|it| (it as _, line(it.span()))).collect();
            self.keys.push(key);
            return tables;
        }
        let inline = |value: &'t Value| Some((value.as_inline_table()? as _, value.span()));
        let all = |value: &'t Value| value.as_array()?.iter().map(inline).collect();
        let tables: Option<Vec<_>> = self.value(key, &format!("written [[{key}]]"), all);
        let located = |(table, span)| (table, self.reader.line_of(span));
        tables.into_iter().flatten().map(located).collect()
    }

    /// Notes every key that has no meaning in `place`.
    fn finish(mut self, place: &str) {
        let known = self.keys.join(", ");
        for (key, _) in self.table.iter() {
            if !self.keys.contains(&key) {
                self.mistake(key, &format!("is not a key of {place}, which has: {known}"));
            }
        }
    }
}
