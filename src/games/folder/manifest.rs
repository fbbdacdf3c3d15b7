//! `retropack.toml`: which game a folder is for, and what the user has said of it.
//!
//! It is the user's file. We write it once, and later only add to it, so their comments stay.

use std::collections::HashSet;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use toml_edit::Document;

use super::reader::{Entry, Reader, as_number, as_text};
use super::{FolderError, about, complaint};
use crate::base::{Codec, Error, Result, decode_text};
use crate::games::tree::names::{self, MANIFEST};
use crate::images::Image;
use crate::pictures::{Console, Kind, Layout, MapKind};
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
    pub game: Option<String>,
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
    /// How its data is drawn, if the file is a PNG of it.
    pub drawing: Option<Drawing>,
}

/// The keys of an `[[item]]` that is a picture.
#[derive(Clone, Debug)]
pub struct Drawing {
    /// The game, not the entry, gives its console.
    pub layout: Layout,
    pub palette: Option<Location>,
    pub map: Option<Location>,
    pub frame: Option<usize>,
}

/// A `[[free]]`: space that moved streams may use.
#[derive(Clone, Debug)]
pub struct Free {
    pub line: usize,
    pub at: u64,
    pub bytes: u64,
    /// Whether it may be used though it is not blank.
    pub force: bool,
}

impl Manifest {
    /// Reads the one in `folder`. It fails with every mistake in it.
    pub fn read(folder: &Path) -> Result<Self> {
        let (path, mut bytes) = (folder.join(MANIFEST), Vec::new());
        let read = |path| File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes);
        match { read }(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(_) if folder.is_file() => {
                return Err(about(
                    folder,
                    complaint("is a file, where the folder belongs", ""),
                ));
            }
            Err(error) => return Err(about(&path, Error::Read(error))),
            Ok(_) => {
                let text =
                    decode_text(&bytes).ok_or_else(|| complaint("is not text", "save it as UTF-8"));
                let text = text.map_err(|error| about(&path, error))?;
                return Self::of(path, text);
            }
        }
        Ok(Self {
            path,
            ..Self::default()
        })
    }

    /// The one that `text` would be in the file at `path`.
    pub fn of(path: PathBuf, text: String) -> Result<Self> {
        let (mut manifest, mut mistakes) = (Self::default(), FolderError::default());
        for (line, message) in manifest.parse(&text) {
            mistakes.add(&path, at_line(line, complaint(message, "")));
        }
        mistakes.check()?;
        let text = Some(text);
        Ok(Self {
            path,
            text,
            ..manifest
        })
    }

    /// Fills itself in from `text`, and returns each mistake with its line.
    fn parse(&mut self, text: &str) -> Vec<(usize, String)> {
        let mut reader = Reader::new(text);
        let document = match Document::parse(text) {
            Ok(document) => document,
            Err(error) => {
                let cause = error.message().trim();
                let message =
                    format!("{cause} (write an offset as 0x1a2b0, and a path as \"a/b.bin\")");
                return vec![(reader.line_of(error.span()), message)];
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
            let item = item(&mut entry);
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
            let (at, bytes) = (at.unwrap_or(0), bytes.unwrap_or(0));
            let force = entry.flag("force");
            entry.finish("a [[free]]");
            self.free.push(Free {
                line,
                at,
                bytes,
                force,
            });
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

fn item(entry: &mut Entry) -> Item {
    entry.require(&["file"]);
    let mut item = Item {
        line: entry.line,
        file: entry.path("file").unwrap_or_default(),
        location: Location {
            member: entry.text("member").map(|path| path.replace('\\', "/")),
            at: entry.number("at"),
            bytes: entry.number("bytes"),
            format: entry.value(
                "format",
                "a console's format in quotes, such as \"lz10\"",
                |name| crate::catalog::find(name.as_str()?).filter(|&codec| can_embed(codec)),
            ),
        },
        room: entry.number("room"),
        force: entry.flag("force"),
        pointers: entry.list(
            "pointer",
            "the offset of a pointer, or a list of them",
            as_number,
        ),
        drawing: None,
    };
    let drawing = drawing(entry, &item.location);
    // A game may have PNGs of its own, which an item only renames.
    let is_png = |name: &str| Kind::of(name) == Some(Kind::Png);
    if is_png(&item.file) && !item.location.member.as_deref().is_some_and(is_png) {
        item.drawing = Some(drawing);
    } else if let Some(key) = PICTURE_KEYS.iter().find(|key| entry.has(key)) {
        entry.mistake(key, "is for a picture, whose file ends in .png");
    }
    let has = |key: &&str| entry.has(key);
    let for_streams = ["format", "room", "pointer"].into_iter().find(has);
    match (has(&"at"), has(&"bytes"), for_streams) {
        (false, true, _) | (false, _, Some(_)) => entry.require(&["at"]),
        (_, true, Some(key)) => entry.mistake(key, "is for a stream, and \"bytes\" for plain data"),
        _ => {}
    }
    item
}

const PICTURE_KEYS: [&str; 12] = [
    "depth",
    "width",
    "column",
    "row",
    "first_row",
    "tile_base",
    "map_kind",
    "palette",
    "palette_bytes",
    "map",
    "map_bytes",
    "frame",
];

/// The keys of a picture whose own data is at `location`.
fn drawing(entry: &mut Entry, location: &Location) -> Drawing {
    let map_kind = entry.value(
        "map_kind",
        "\"text\", \"rows\" or \"affine\"",
        |value| match value.as_str()? {
            "text" => Some(MapKind::Text),
            "rows" => Some(MapKind::Rows),
            "affine" => Some(MapKind::Affine),
            _ => None,
        },
    );
    let depth = entry.value("depth", "4 or 8", |value| {
        as_number(value).filter(|depth| [4, 8].contains(depth))
    });
    let usual_depth = if map_kind == Some(MapKind::Affine) {
        8
    } else {
        4
    };
    let mut layout = Layout::new(Console::Gba, depth.unwrap_or(usual_depth) as u8, 0);
    layout.map_kind = map_kind.unwrap_or_default();
    let mut within = |key, range: RangeInclusive<usize>| {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        let read = |value: &_| {
            as_number(value)?
                .try_into()
                .ok()
                .filter(|n| range.contains(n))
        };
        entry.value(key, &expected, read)
    };
    layout.width = within("width", 1..=0xffff).unwrap_or(0);
    layout.column = within("column", 1..=0xffff).unwrap_or(1);
    layout.row = within("row", 0..=255).unwrap_or(0);
    layout.first_row = within("first_row", 0..=15).unwrap_or(0);
    layout.tile_base = within("tile_base", 0..=2047).unwrap_or(0);
    let frame = within("frame", 0..=u32::MAX as usize);

    let mut part = |key, length_key| {
        let mut part = entry.value(key, "an offset, or a member's path in quotes", |value| {
            let member = as_text(value).map(|path| path.replace('\\', "/"));
            let at = as_number(value);
            (member.is_some() || at.is_some()).then(|| Location {
                member: member.or(location.member.clone()),
                at,
                ..Location::default()
            })
        });
        match (entry.number(length_key), &mut part) {
            (None, _) => {}
            (bytes, Some(part)) if part.at.is_some() => part.bytes = bytes,
            _ => entry.mistake(length_key, &format!("needs an offset as {key:?}")),
        }
        part
    };
    Drawing {
        layout,
        palette: part("palette", "palette_bytes"),
        map: part("map", "map_bytes"),
        frame,
    }
}
