//! The pieces that make up a file. Each is a 4-byte tag, which gives its method and size, and then
//! its bytes.

use super::header::{HEADER_BYTES, unknown};
use crate::base::Result;
use crate::coding::lzss_3do::RING;

/// Every piece but the last gives a multiple of this, so that a slot means the same whether it is
/// counted from the start of the piece, as `rp_unpack` does, or from the start of the data. It is
/// also just what a picture or a sound piece gives.
pub const ALIGNMENT: usize = RING;
pub const TAG_BYTES: u64 = 4;

/// The encoder weighs a bit of the file as this many cycles of unpacking. The drive takes 5 cycles
/// for it, but most unpacking is done while the drive reads.
pub const BIT_PRICE: u32 = 20;

/// What is wrong with a piece.
pub type Fault = &'static str;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Stored,
    Lzss3do,
    /// No data: the reads that the loader should make.
    Reads,
    /// No data: the prefix codes of the picture pieces that follow.
    Codes,
    Picture,
    Sound(Layout),
}

/// How a sound piece takes bytes as samples: signed, big-endian, and with the channels in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub sample_bytes: usize,
    pub channels: usize,
}

impl Layout {
    /// In the order of their methods.
    pub const ALL: [Self; 4] = [
        Self::new(1, 1),
        Self::new(1, 2),
        Self::new(2, 1),
        Self::new(2, 2),
    ];

    const fn new(sample_bytes: usize, channels: usize) -> Self {
        Self {
            sample_bytes,
            channels,
        }
    }
}

/// By number. Version 1 has the first two.
const METHODS: [Method; 9] = [
    Method::Stored,
    Method::Lzss3do,
    Method::Reads,
    Method::Codes,
    Method::Picture,
    Method::Sound(Layout::ALL[0]),
    Method::Sound(Layout::ALL[1]),
    Method::Sound(Layout::ALL[2]),
    Method::Sound(Layout::ALL[3]),
];

/// The method of the piece after `tag`, and the bytes that it takes up.
pub fn read_tag(tag: [u8; 4], version: u8) -> Result<(Method, usize)> {
    let known = if version == 1 {
        &METHODS[..2]
    } else {
        &METHODS
    };
    let method = known.get(usize::from(tag[0]));
    let method = method.ok_or_else(|| unknown("asset3do method", tag[0]))?;
    Ok((*method, (u32::from_be_bytes(tag) & 0xff_ffff) as usize * 4))
}

/// What there is to know about a piece, apart from its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub method: Method,
    /// What it takes up in the file, without its tag.
    pub file_bytes: u64,
    pub plain_bytes: u64,
    /// How far beyond the start of its output it must start, to be unpacked in place.
    pub gap: u64,
    /// What the console takes to unpack it. Moving a stored piece is not counted here.
    pub cycles: u64,
    /// What the Compression Folio would take, if it has the method.
    pub folio_cycles: u64,
}

impl Piece {
    /// A piece that gives no data and takes no time. The other kinds start from this.
    pub fn new(method: Method, file_bytes: usize) -> Self {
        Self {
            method,
            file_bytes: file_bytes as u64,
            plain_bytes: 0,
            gap: 0,
            cycles: 0,
            folio_cycles: 0,
        }
    }

    pub fn stored(bytes: usize) -> Self {
        Self {
            plain_bytes: bytes as u64,
            ..Self::new(Method::Stored, bytes)
        }
    }

    pub fn tag(&self) -> [u8; 4] {
        let number = METHODS.iter().position(|&method| method == self.method);
        let number = number.expect("every method is listed") as u32;
        (number << 24 | (self.file_bytes / 4) as u32).to_be_bytes()
    }

    /// Its bytes and its time together, for choosing between methods.
    pub fn price(&self) -> u64 {
        // Stored neighbours share a tag. Another piece pays for its own, and for splitting them.
        let tags = if self.method == Method::Stored { 0 } else { 2 };
        (self.file_bytes + tags * TAG_BYTES) * 8 * u64::from(BIT_PRICE) + self.cycles
    }
}

/// A piece and its bytes.
#[derive(Clone, Debug)]
pub struct Packed {
    pub piece: Piece,
    pub bytes: Vec<u8>,
}

impl Packed {
    pub fn stored(plain: &[u8]) -> Self {
        Self {
            piece: Piece::stored(plain.len()),
            bytes: plain.to_vec(),
        }
    }
}

/// The length of the file that holds `pieces`.
pub fn file_size(pieces: &[Piece]) -> u64 {
    let with_tag = |piece: &Piece| TAG_BYTES + piece.file_bytes;
    HEADER_BYTES + pieces.iter().map(with_tag).sum::<u64>()
}

/// The least margin with which no piece overwrites input that is still to be read.
pub fn least_margin(pieces: &[Piece]) -> u64 {
    // From the end back: the bytes of the file, and of the data, from this piece's start on.
    let (mut in_file, mut in_data, mut margin) = (0, 0, 0);
    for piece in pieces.iter().rev() {
        in_file += piece.file_bytes;
        in_data += piece.plain_bytes;
        margin = margin.max((in_file + piece.gap).saturating_sub(in_data));
        in_file += TAG_BYTES;
    }
    margin
}
