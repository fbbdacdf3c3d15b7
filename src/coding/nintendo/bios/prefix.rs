//! The headers that games put before an `lz10` or `lz11` stream.

use std::ops::Range;

use md5::{Digest, Md5};

use super::{MAX_SHORT_LENGTH, Prefix};
use crate::base::{Error, Input, Output, Report, Result, Warning};
use crate::coding::bits::load;
use crate::coding::nintendo::spool::Spool;

/// The fields of an `IMD5` header. Its length and MD5 are those of the bytes after it.
const IMD5_LENGTH: usize = 4;
const IMD5_RESERVED: usize = 8;
const IMD5_DIGEST: Range<usize> = 16..IMD5_SIZE;
const IMD5_SIZE: usize = 32;

impl Prefix {
    /// The prefix that `bytes` start with, among those that streams of type `kind` can have.
    pub(super) fn at_start_of(bytes: &[u8], kind: u8) -> Option<Self> {
        let mut all = Self::ALL.iter().copied();
        all.find(|prefix| prefix.suits(kind) && bytes.starts_with(prefix.magic()))
    }

    pub(super) fn suits(self, kind: u8) -> bool {
        kind == 0x11 || !matches!(self, Self::Type13 | Self::ThreeDs)
    }

    fn magic(self) -> &'static [u8] {
        match self {
            Self::Lz77 => b"LZ77",
            Self::Cmpr => b"CMPR",
            Self::Imd5 => b"IMD5",
            Self::Type13 => b"\x13",
            Self::ThreeDs => b"3DS-LZ\r\n",
        }
    }

    pub(super) fn size(self) -> usize {
        match self {
            Self::Imd5 => IMD5_SIZE + Self::Lz77.size(),
            Self::Type13 => 4,
            _ => self.magic().len(),
        }
    }

    /// Whether `bytes`, which start with the magic number, have the rest of the prefix too.
    pub(super) fn is_whole(self, bytes: &[u8]) -> bool {
        self != Self::Imd5 || bytes[IMD5_SIZE..].starts_with(Self::Lz77.magic())
    }

    /// What the prefix in `bytes` holds that does not follow from data of `length` bytes.
    pub(super) fn reserved(self, bytes: &[u8], length: u32) -> u64 {
        match self {
            Self::Imd5 => u64::from_be_bytes(load(bytes, IMD5_RESERVED)),
            Self::Type13 => {
                let stated = u32::from_le_bytes(load(bytes, 0)) >> 8;
                (stated.wrapping_sub(length) & MAX_SHORT_LENGTH).into()
            }
            _ => 0,
        }
    }

    /// Writes the prefix for `length` bytes of data, and then the stream that `encode` writes.
    pub(super) fn wrap(
        self,
        length: u32,
        reserved: u64,
        output: &mut Output,
        encode: impl FnOnce(&mut Output) -> Result<()>,
    ) -> Result<()> {
        if self == Self::Imd5 {
            return wrap_in_imd5(reserved, output, encode);
        }
        output.put(self.magic())?;
        if self == Self::Type13 {
            if length > MAX_SHORT_LENGTH {
                return Err(Error::TooLarge {
                    limit: "a `13` header takes less than 16 MiB",
                    instead: "split it into smaller files",
                });
            }
            output.put(&length.wrapping_add(reserved as u32).to_le_bytes()[..3])?;
        }
        encode(output)
    }
}

fn wrap_in_imd5(
    reserved: u64,
    output: &mut Output,
    encode: impl FnOnce(&mut Output) -> Result<()>,
) -> Result<()> {
    let mut spool = Spool::default();
    let mut body = Output::new(&mut spool, None);
    Prefix::Lz77
        .wrap(0, 0, &mut body, encode)
        .map_err(Spool::blame)?;
    let length = u32::try_from(body.written()).or(Err(Error::TooLarge {
        limit: "an IMD5 header takes a stream of less than 4 GiB",
        instead: "split it into smaller files",
    }))?;
    let mut digest = Md5::new();
    spool.replay(|bytes| {
        digest.update(bytes);
        Ok(())
    })?;
    let (length, reserved) = (length.to_be_bytes(), reserved.to_be_bytes());
    output.put(&[Prefix::Imd5.magic(), &length, &reserved, &digest.finalize()].concat())?;
    spool.replay(|bytes| output.put(bytes))
}

/// Notes in `report` whether the `IMD5` header at `origin` suits the bytes after it. `input` must
/// have been measured, and is left where it stood.
pub fn check_imd5(input: &mut Input, origin: u64, report: &mut Report) -> Result<()> {
    let position = input.position();
    input.rewind_to(origin)?;
    let header: [u8; IMD5_SIZE] = input.array("inside the header")?;
    let mut left = u32::from_be_bytes(load(&header, IMD5_LENGTH)) as usize;
    let covers_the_stream = (IMD5_SIZE + left) as u64 >= report.input_bytes;
    let (mut digest, mut chunk) = (Md5::new(), Vec::new());
    while left > 0 && input.next_chunk(&mut chunk, left.min(64 << 10))? {
        digest.update(&chunk);
        left -= chunk.len();
    }
    let is_right = left == 0 && digest.finalize()[..] == header[IMD5_DIGEST];
    report.checksummed = is_right && covers_the_stream;
    if !is_right {
        let doubt = "the IMD5 header's length or MD5 is not that of the bytes after it, so the \
                     data may be damaged";
        report.warnings.push(Warning::Caveat(doubt.into()));
    }
    input.rewind_to(position)
}
