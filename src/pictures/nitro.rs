//! The DS's graphics files: NCGR for tiles, NCLR for a palette and NSCR for a map.

use std::ops::Range;

use byteorder::{ByteOrder, LE};

use super::layout::MapKind;

/// Where the file, its first block and an NCGR's pixels give their lengths.
const FILE_BYTES: usize = 8;
const BLOCK_BYTES: usize = 0x14;
const PIXEL_BYTES: usize = 0x28;

/// Where an NCGR gives its height in tiles. The width follows.
const HEIGHT: usize = 0x18;

/// What one of the files holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Tiles,
    Palette,
    Map,
}

/// What the header of one of the files says.
#[derive(Debug, Clone)]
pub struct Nitro {
    pub part: Part,
    /// Where the pixels, colours or entries are in the file.
    pub body: Range<usize>,
    pub depth: Option<u8>,
    /// In tiles.
    pub width: Option<usize>,
    pub map_kind: MapKind,
    /// Whether the pixels are in plain rows, not tiles.
    pub is_bitmap: bool,
    /// Whether a map's entries choose among palettes of 256 colours.
    pub has_extended_palette: bool,
}

impl Nitro {
    /// Reads the header of `file`, if it is whole and one of the three.
    pub fn read(file: &[u8]) -> Option<Self> {
        let half = |at| file.get(at..at + 2).map(LE::read_u16);
        let word = |at| file.get(at..at + 4).map(|w| LE::read_u32(w) as usize);
        let plain = |part, start: usize, bytes| {
            let body = start..start.checked_add(bytes)?;
            file.get(body.clone()).map(|_| Self {
                part,
                body,
                depth: None,
                width: None,
                map_kind: MapKind::Text,
                is_bitmap: false,
                has_extended_palette: false,
            })
        };
        let known = |tiles: u16| (tiles != 0 && tiles != 0xffff).then_some(usize::from(tiles));
        match (file.get(..6)?, file.get(0x10..0x14)?) {
            (b"RGCN\xff\xfe", b"RAHC") => Some(Self {
                depth: Some(if half(0x1c)? == 4 { 8 } else { 4 }),
                width: known(half(HEIGHT + 2)?),
                is_bitmap: *file.get(0x24)? == 1,
                ..plain(Part::Tiles, 0x30, word(PIXEL_BYTES)?)?
            }),
            // Many files give a wrong size for the colours, so this goes by the block's.
            (b"RLCN\xff\xfe" | b"RPCN\xff\xfe", b"TTLP") => Some(Self {
                depth: Some(if half(0x18)? == 4 { 8 } else { 4 }),
                ..plain(Part::Palette, 0x28, word(BLOCK_BYTES)?.checked_sub(24)?)?
            }),
            (b"RCSN\xff\xfe", b"NRCS") => Some(Self {
                depth: Some(if half(0x1c)? == 0 { 4 } else { 8 }),
                width: known(half(0x18)? / 8),
                map_kind: match half(0x1e)? {
                    0 => MapKind::Text,
                    1 => MapKind::Affine,
                    _ => MapKind::Rows,
                },
                has_extended_palette: half(0x1c)? == 2,
                ..plain(Part::Map, 0x24, word(0x20)?)?
            }),
            _ => None,
        }
    }

    /// The header of `file` if it is the DS's file for `part`, and where its body is. Any other file
    /// is all body.
    pub(super) fn open(file: &[u8], part: Part) -> (Option<Self>, Range<usize>) {
        let header = Self::read(file).filter(|header| header.part == part);
        let body = header.as_ref().map_or(0..file.len(), |h| h.body.clone());
        (header, body)
    }

    /// Makes an NCGR's header tell of `added` more bytes of pixels, which fill whole rows of tiles.
    pub(super) fn grow(&self, file: &mut [u8], added: usize) {
        for at in [FILE_BYTES, BLOCK_BYTES, PIXEL_BYTES] {
            let bytes = LE::read_u32(&file[at..]).wrapping_add(added as u32);
            LE::write_u32(&mut file[at..], bytes);
        }
        if let Some(row) = self.row_bytes() {
            let height = (self.body.len() + added) / row;
            LE::write_u16(&mut file[HEIGHT..], height as u16);
        }
    }

    /// The bytes in a row of an NCGR's tiles, if it gives its width.
    pub(super) fn row_bytes(&self) -> Option<usize> {
        Some(self.width? * 8 * usize::from(self.depth?))
    }
}

/// How some games hide an NCGR's pixels: each `u16` is XORed with the next of a series of keys.
#[derive(Debug, Clone, Copy)]
pub struct Scrambling {
    key: u16,
    is_backward: bool,
}

impl Scrambling {
    /// Nothing in the file tells of it. But scrambled pixels are noise, in which a word hardly ever
    /// equals the next, while a picture has many such words.
    pub fn detect(pixels: &[u8]) -> Option<Self> {
        let repeats = |bytes: &[u8]| {
            let pairs = bytes.as_chunks::<2>().0.windows(2);
            pairs.filter(|pair| pair[0] == pair[1]).count()
        };
        let (words, as_stored) = (pixels.as_chunks().0, repeats(pixels));
        if as_stored > words.len() / 64 {
            return None;
        }
        let ways = [(words.first()?, false), (words.last()?, true)];
        let ways = ways.map(|(&word, is_backward)| Self {
            key: u16::from_le_bytes(word),
            is_backward,
        });
        ways.into_iter()
            .find(|way| repeats(&way.apply(pixels)) > as_stored + 2)
    }

    /// Scrambles plain pixels, or makes scrambled ones plain.
    pub fn apply(self, pixels: &[u8]) -> Vec<u8> {
        let mut bytes = pixels.to_vec();
        let words = bytes.as_chunks_mut().0;
        let (mut key, last) = (self.key, words.len().saturating_sub(1));
        for step in 0..words.len() {
            let word = &mut words[if self.is_backward { last - step } else { step }];
            *word = (u16::from_le_bytes(*word) ^ key).to_le_bytes();
            key = key.wrapping_mul(0x4e6d).wrapping_add(0x6073);
        }
        bytes
    }

    /// The bytes that hold the key. They come out as zeros, and must go back as zeros.
    pub fn key_place(self, bytes: usize) -> Range<usize> {
        let start = if self.is_backward {
            bytes / 2 * 2 - 2
        } else {
            0
        };
        start..start + 2
    }
}
