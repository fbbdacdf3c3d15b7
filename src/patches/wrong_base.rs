//! Saying how a base differs from the one that a patch is for.

use std::fmt;

use super::Fingerprint;
use crate::base::{FormatError, ReadAt, Result};

const COPIER_HEADER: u64 = 512;
/// The first word of a Nintendo 64 ROM in each byte order. XOR an offset with a row's number to
/// get that byte's offset in a `.z64`.
const N64_ORDERS: [(u64, &[u8; 4], &str); 3] = [
    (0, b"\x80\x37\x12\x40", "z64"),
    (1, b"\x37\x80\x40\x12", "v64"),
    (3, b"\x40\x12\x37\x80", "n64"),
];
/// No cartridge is larger, so no longer padding is tried.
const LARGEST_ROM: u64 = 512 << 20;

/// The error of applying a patch to a file that it is not for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrongBase {
    /// How the file differs.
    pub difference: Difference,
    /// The file that was given.
    pub given: Fingerprint,
    /// The file that the patch is for, if it says.
    pub expected: Option<Fingerprint>,
}

/// How a file differs from a patch's base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Difference {
    /// It is the patch's result.
    AlreadyPatched,
    /// It has a header of this many bytes in front of the base.
    ExtraHeader(u64),
    /// It seems to lack the 512 bytes of a copier's header.
    MissingHeader,
    /// It is a Nintendo 64 ROM, and the base has the byte order of this file ending.
    ByteOrder(&'static str),
    /// It is the base without some of its padding.
    Trimmed {
        /// The byte to pad it with.
        byte: u8,
        /// The length to pad it to.
        length: u64,
    },
    /// It goes on after the base, which has this length.
    Padded(u64),
    /// It is a zip or the like, which may hold the base.
    Archive,
    /// It is another revision, region or game.
    Other,
}

impl fmt::Display for WrongBase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.difference {
            Difference::AlreadyPatched => "already patched",
            Difference::ExtraHeader(COPIER_HEADER) => {
                "has a copier header that the patch is not for"
            }
            Difference::ExtraHeader(_) => "has an iNES header that the patch is not for",
            Difference::MissingHeader => "seems to lack the copier header that the patch is for",
            Difference::ByteOrder(_) => {
                "is a Nintendo 64 ROM in another byte order than the patch's"
            }
            Difference::Trimmed { .. } => "is a trimmed ROM, and the patch is for a whole one",
            Difference::Padded(_) => "goes on after the end of the ROM that the patch is for",
            Difference::Archive => "is an archive, not a game",
            Difference::Other if self.expected.is_some() => {
                "is not the file that the patch is for, but another revision, region or game"
            }
            Difference::Other => {
                "is another revision, region or game than the patch is for, or the patch is damaged"
            }
        })?;
        write!(f, ": it has {}", self.given)?;
        match self.expected {
            Some(expected) => write!(f, ", and the patch needs {expected}"),
            None => f.write_str(", and the patch does not say what it needs"),
        }
    }
}

impl std::error::Error for WrongBase {}

impl FormatError for WrongBase {
    fn hint(&self) -> Option<String> {
        Some(match self.difference {
            Difference::AlreadyPatched => "use it as it is, or start from a clean copy".into(),
            Difference::ExtraHeader(bytes) => format!("remove its first {bytes} bytes"),
            Difference::MissingHeader => "put 512 bytes of header, usually zeros, in front".into(),
            Difference::ByteOrder(ending) => format!("convert it to .{ending}"),
            Difference::Trimmed { byte, length } => {
                format!("pad it with {byte:02X} bytes to a length of {length}")
            }
            Difference::Padded(length) => format!("cut it to {length} bytes"),
            Difference::Archive => "unpack the game from it first".into(),
            Difference::Other => "the patch's notes should say which release it needs".into(),
        })
    }
}

/// Fails unless `base` is the file that is `expected`.
pub fn check(base: &dyn ReadAt, expected: Fingerprint, result: Option<Fingerprint>) -> Result<()> {
    let given = Fingerprint::of(base)?;
    if given == expected {
        return Ok(());
    }
    let fits = |file: &dyn ReadAt| {
        Ok(file.length() == expected.length && Fingerprint::of(file)? == expected)
    };
    let difference = match find_difference(base, expected.length, fits)? {
        _ if Some(given) == result => Difference::AlreadyPatched,
        // A header may hold anything, so its absence cannot always be proved.
        Difference::Other
            if given.length % 1024 == 0 && given.length + COPIER_HEADER == expected.length =>
        {
            Difference::MissingHeader
        }
        difference => difference,
    };
    let expected = Some(expected);
    Err(WrongBase {
        difference,
        given,
        expected,
    }
    .into())
}

/// For a patch that checks nothing: fails if `base` is plainly not a game.
pub fn refuse_archive(base: &dyn ReadAt) -> Result<()> {
    if !is_archive(&base.read(0..4)?) {
        return Ok(());
    }
    let (difference, given, expected) = (Difference::Archive, Fingerprint::of(base)?, None);
    Err(WrongBase {
        difference,
        given,
        expected,
    }
    .into())
}

/// Undoes each common difference in turn, until `base` `fits`. It should be `length` bytes long.
pub fn find_difference(
    base: &dyn ReadAt,
    length: u64,
    fits: impl Fn(&dyn ReadAt) -> Result<bool>,
) -> Result<Difference> {
    let (given, magic) = (base.length(), base.read(0..4)?);
    if is_archive(&magic) {
        return Ok(Difference::Archive);
    }
    let same = Altered {
        base,
        length: given,
        front: 0,
        swap: 0,
        fill: 0,
    };
    let mut tries = Vec::new();
    if let Some((own, ..)) = N64_ORDERS.iter().find(|order| magic == order.1) {
        for (other, _, ending) in N64_ORDERS.iter().filter(|order| order.0 != *own) {
            let swap = own ^ other;
            tries.push((Difference::ByteOrder(ending), Altered { swap, ..same }));
        }
    }
    let header = match given % 1024 {
        _ if magic == b"NES\x1a" => Some(16),
        COPIER_HEADER => Some(COPIER_HEADER),
        _ => None,
    };
    if let Some(header) = header
        && fits(&base.part(header..given))?
    {
        return Ok(Difference::ExtraHeader(header));
    }
    if given % 1024 == 0 && given <= LARGEST_ROM {
        let (front, length) = (COPIER_HEADER, given + COPIER_HEADER);
        tries.push((
            Difference::MissingHeader,
            Altered {
                front,
                length,
                ..same
            },
        ));
    }
    // A cartridge is not made many times too large. The limit keeps a false length from costing time.
    if given < length && length <= LARGEST_ROM.min(4 * given) {
        for fill in [0xff, 0] {
            let trimmed = Difference::Trimmed { byte: fill, length };
            tries.push((
                trimmed,
                Altered {
                    length,
                    fill,
                    ..same
                },
            ));
        }
    }
    if given > length {
        tries.push((Difference::Padded(length), Altered { length, ..same }));
    }
    for (difference, altered) in tries {
        if fits(&altered)? {
            return Ok(difference);
        }
    }
    Ok(Difference::Other)
}

/// A view of `base` behind `front` bytes of `fill`, cut or filled to `length`, and with each
/// offset XORed with `swap`.
#[derive(Clone, Copy)]
struct Altered<'a> {
    base: &'a dyn ReadAt,
    length: u64,
    front: u64,
    swap: u64,
    fill: u8,
}

impl ReadAt for Altered<'_> {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> Result<usize> {
        let count = self
            .length
            .saturating_sub(position)
            .min(buffer.len() as u64);
        // Whole words are read, since `swap` moves bytes within them.
        let (start, end) = (position & !3, (position + count).next_multiple_of(4));
        let mut words = vec![self.fill; (end - start) as usize];
        let in_front = self.front.saturating_sub(start).min(end - start) as usize;
        let from = start.saturating_sub(self.front);
        self.base.read_at(from, &mut words[in_front..])?;
        if self.swap != 0 {
            for word in words.as_chunks_mut::<4>().0 {
                *word = [0, 1, 2, 3].map(|at| word[at ^ self.swap as usize]);
            }
        }
        let wanted = &words[(position - start) as usize..][..count as usize];
        buffer[..wanted.len()].copy_from_slice(wanted);
        Ok(count as usize)
    }
}

/// Whether `head` starts a zip, 7z, RAR or gzip file, in which games and patches are passed around.
pub(super) fn is_archive(head: &[u8]) -> bool {
    let magics = [&b"PK\x03\x04"[..], b"7z\xbc\xaf", b"Rar!", b"\x1f\x8b\x08"];
    magics.iter().any(|magic| head.starts_with(magic))
}
