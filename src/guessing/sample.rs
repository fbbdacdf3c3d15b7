//! What the guesser is given, and what it answers.

use std::ops::Range;

use crate::pictures::{Console, Layout};

/// The console that data is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Machine {
    /// The Game Boy Advance, and the DS.
    Gba,
    /// The Mega Drive.
    MegaDrive,
    /// The 3DO.
    ThreeDo,
    /// The Nintendo 64, and its successors.
    N64,
}

impl From<Console> for Machine {
    fn from(console: Console) -> Self {
        match console {
            Console::Gba => Self::Gba,
            Console::MegaDrive => Self::MegaDrive,
        }
    }
}

impl Machine {
    /// The machine that a stream is most likely for, by the names of its kind of image and of its
    /// format. Either may be empty.
    pub fn of(image: &str, format: &str) -> Self {
        match (image, format) {
            ("gba" | "ds" | "narc", _) => Self::Gba,
            ("megadrive", _) => Self::MegaDrive,
            ("3do", _) | (_, "lzss3do" | "comp3do" | "asset3do" | "ggc") => Self::ThreeDo,
            ("n64", _) | (_, "yaz0" | "yay0" | "mio0") => Self::N64,
            (_, "kosinski" | "kosinskim" | "nemesis" | "enigma" | "saxman") => Self::MegaDrive,
            _ => Self::Gba,
        }
    }

    /// The console whose tiles it has. The others have none, and are read as the GBA's on request.
    pub(super) fn console(self) -> Console {
        match self {
            Self::MegaDrive => Console::MegaDrive,
            _ => Console::Gba,
        }
    }

    /// The 16-bit numbers of `data`.
    pub(super) fn words(self, data: &[u8]) -> impl Iterator<Item = u16> + Clone {
        data.as_chunks().0.iter().map(move |&pair| match self {
            Self::Gba => u16::from_le_bytes(pair),
            _ => u16::from_be_bytes(pair),
        })
    }
}

/// A stream of a game, or a member of an archive.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sample<'a> {
    /// Where it starts in the ROM or the archive.
    pub offset: u64,
    /// Its path in the archive; empty if it has none.
    pub name: &'a str,
    /// Its data, unpacked.
    pub data: &'a [u8],
    /// The offsets of the pointers to it.
    pub pointers: &'a [u64],
}

impl<'a> Sample<'a> {
    /// Its name without any extensions.
    pub(super) fn stem(&self) -> &'a str {
        let file = self.name.rfind('/').map_or(0, |slash| slash + 1);
        let dot = self.name[file..].find('.');
        dot.map_or(self.name, |dot| &self.name[..file + dot])
    }
}

/// What a sample holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Tiles of 8 by 8 pixels, bare or as an NCGR file.
    Tiles,
    /// A background's map, bare or as an NSCR file.
    Map,
    /// Colours, bare or as an NCLR file.
    Palette,
    /// Pixels in plain rows.
    Bitmap {
        /// Bits a pixel.
        depth: u8,
        /// In pixels.
        width: usize,
    },
    /// A 3DO cel, animation or image, which describes itself.
    Cel,
    /// Text.
    Text {
        /// As the WHATWG's Encoding Standard names it.
        encoding: &'static str,
    },
    /// None of these.
    Unknown,
}

/// The guess for one sample.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guess {
    /// What it holds.
    pub kind: Kind,
    /// The part of its data that is left without a header and a trailer.
    pub body: Range<usize>,
    /// That part made plain, if the game has scrambled it.
    pub unscrambled: Option<Vec<u8>>,
    /// Whether it is an NCGR whose pixels are in plain rows.
    pub is_in_rows: bool,
    /// Whether it is an NSCR whose entries choose among palettes of 256 colours.
    pub has_extended_palette: bool,
    /// How to draw it, if it is tiles or a map.
    pub layout: Layout,
    /// What colours it, if it is tiles, a map or a bitmap.
    pub palette: Option<PaletteAt>,
    /// The index of the sample whose tiles it draws, if it is a map.
    pub tiles: Option<usize>,
}

impl Guess {
    /// The pixels, colours or entries in `data`, the sample's data.
    pub(super) fn content<'a>(&'a self, data: &'a [u8]) -> &'a [u8] {
        (self.unscrambled.as_deref()).unwrap_or(&data[self.body.clone()])
    }
}

/// Where a palette is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PaletteAt {
    /// The index of the sample that holds it, or `None` for uncompressed colours in the ROM.
    pub stream: Option<usize>,
    /// Where that sample or those colours start.
    pub offset: u64,
    /// How many colours it has. For uncompressed ones that is a guess too.
    pub colours: usize,
}
