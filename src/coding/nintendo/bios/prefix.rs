//! The headers that games put before an `lz10` or `lz11` stream.

use std::ops::Range;

use md5::{Digest, Md5};

use super::{MAX_SHORT_LENGTH, PREFIX, Prefix};
use crate::base::allocation::VecWriter;
use crate::base::{Error, FormatOption, Input, Output, Report, Result, Spool, Warning};
use crate::coding::bits::load;
use crate::coding::nintendo::walk::walk_while;
use crate::coding::nintendo::{Header, MatchCode, Packing};

/// The fields of an `IMD5` header. Its length and MD5 are those of the bytes after it.
const IMD5_LENGTH: usize = 4;
const IMD5_RESERVED: usize = 8;
const IMD5_DIGEST: Range<usize> = 16..IMD5_SIZE;
const IMD5_SIZE: usize = 32;

/// The field of a report that counts the bytes which an `IMD5` header covers after the stream.
pub const IMD5_SURPLUS: &str = "imd5_surplus";

impl Prefix {
    /// The prefix that `bytes` start with, among those that streams of type `kind` can have.
    pub(crate) fn at_start_of(bytes: &[u8], kind: u8) -> Option<Self> {
        let mut all = Self::ALL.iter().copied();
        all.find(|prefix| prefix.suits(kind) && bytes.starts_with(prefix.magic()))
    }

    pub(crate) fn suits(self, kind: u8) -> bool {
        kind == 0x11 || self != Self::Type13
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

    pub(crate) fn size(self) -> usize {
        match self {
            Self::Imd5 => IMD5_SIZE + Self::Lz77.size(),
            Self::Type13 => 4,
            _ => self.magic().len(),
        }
    }

    /// Whether `bytes`, which start with the magic number, have the rest of the prefix too.
    pub(crate) fn is_whole(self, bytes: &[u8]) -> bool {
        self != Self::Imd5 || bytes[IMD5_SIZE..].starts_with(Self::Lz77.magic())
    }

    /// What the prefix in `bytes` holds as [`RESERVED`](crate::coding::nintendo::RESERVED) counts
    /// it, before data of `length` bytes.
    pub(crate) fn reserved(self, bytes: &[u8], length: u32) -> u64 {
        match self {
            Self::Imd5 => u64::from_be_bytes(load(bytes, IMD5_RESERVED)),
            Self::Type13 => {
                let stated = u32::from_le_bytes(load(bytes, 0)) >> 8;
                (stated.wrapping_sub(length) & MAX_SHORT_LENGTH).into()
            }
            _ => 0,
        }
    }

    /// Writes the prefix, and then the stream of the format `P` that `encode` writes.
    pub(crate) fn wrap<P: Packing>(
        self,
        header: &Header,
        reserved: Option<u64>,
        output: &mut Output,
        encode: impl FnOnce(&mut Output) -> Result<()>,
    ) -> Result<Option<Warning>> {
        match self {
            Self::Type13 => return wrap_in_13::<P>(header, reserved, output, encode),
            Self::Imd5 => wrap_in_imd5(reserved.unwrap_or(0), output, encode)?,
            _ => {
                output.put(self.magic())?;
                encode(output)?;
            }
        }
        Ok(None)
    }
}

/// The size after the `13` is that of the buffer in which the file is unpacked in place, unless
/// `spare` says by how much it exceeds the data's length.
fn wrap_in_13<P: Packing>(
    header: &Header,
    spare: Option<u64>,
    output: &mut Output,
    encode: impl FnOnce(&mut Output) -> Result<()>,
) -> Result<Option<Warning>> {
    let too_large = Error::TooLarge {
        limit: "a `13` header takes less than 16 MiB, with the room to unpack it in place",
        instead: "split it into smaller files",
    };
    if header.length > MAX_SHORT_LENGTH {
        return Err(too_large);
    }
    let mut stream = Vec::new();
    encode(&mut Output::new(&mut VecWriter(&mut stream), None))?;
    let needed = in_place_size::<P>(&stream, header, Prefix::Type13.size());
    let stated = match spare {
        Some(spare) => header.length.wrapping_add(spare as u32) & MAX_SHORT_LENGTH,
        None if needed > MAX_SHORT_LENGTH as usize => return Err(too_large),
        None => needed as u32,
    };
    output.put(Prefix::Type13.magic())?;
    output.put(&stated.to_le_bytes()[..3])?;
    output.put(&stream)?;
    Ok(((stated as usize) < needed).then(|| {
        Warning::MayBreakGame(format!(
            "the `13` header gives {stated} bytes, but a game that unpacks in place needs \
             {needed}; leave out `reserved`"
        ))
    }))
}

/// The least buffer at whose end a file can lie, while it is unpacked to the buffer's start. The
/// file is a prefix of `prefix_size` bytes and then `stream`.
fn in_place_size<P: Packing>(stream: &[u8], header: &Header, prefix_size: usize) -> usize {
    let (mut read, mut written) = (prefix_size + header.starts[0] as usize, 0);
    let (mut tokens, mut most_ahead) = (0, 0);
    walk_while::<P>(stream, header, |token| {
        let flag_byte = usize::from(tokens % 8 == 0);
        tokens += 1;
        read += flag_byte + P::Code::size(token);
        written += token.length();
        most_ahead = most_ahead.max(written.saturating_sub(read));
        true
    });
    prefix_size + stream.len() + most_ahead
}

/// The size of the prefix that the options in a report name, or 0 if they name none.
pub fn prefix_bytes(options: &[(&FormatOption, u64)]) -> u64 {
    let named = options.iter().find(|row| row.0.flag == PREFIX.flag);
    Prefix::of(named.map(|row| row.1)).map_or(0, Prefix::size) as u64
}

fn wrap_in_imd5(
    reserved: u64,
    output: &mut Output,
    encode: impl FnOnce(&mut Output) -> Result<()>,
) -> Result<()> {
    let mut spool = Spool::default();
    let mut body = Output::new(&mut spool, None);
    body.put(Prefix::Lz77.magic())?;
    encode(&mut body)?;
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
    let covered = (IMD5_SIZE + left) as u64;
    let (mut digest, mut chunk) = (Md5::new(), Vec::new());
    while left > 0 && input.next_chunk(&mut chunk, left.min(64 << 10))? {
        digest.update(&chunk);
        left -= chunk.len();
    }
    let is_right = left == 0 && digest.finalize()[..] == header[IMD5_DIGEST];
    report.checksummed = is_right && covered >= report.input_bytes;
    if is_right && covered > report.input_bytes {
        let surplus = covered - report.input_bytes;
        report.fields.push((IMD5_SURPLUS, surplus.into()));
    }
    if !is_right {
        let doubt = "the IMD5 header's length or MD5 is not that of the bytes after it, so the \
                     data may be damaged";
        report.warnings.push(Warning::Caveat(doubt.into()));
    }
    input.rewind_to(position)
}
