//! The header of the file, and those of its windows.

use std::ops::Range;

use super::MAGIC;
use super::codes::{integer, push_integer};
use crate::base::{Error, Result, allocation};
use crate::patches::Fingerprint;
use crate::patches::fields::Fields;

/// The flags of the file.
const HAS_COMPRESSOR: u8 = 1;
const HAS_CODE_TABLE: u8 = 2;
const HAS_APPLICATION_HEADER: u8 = 4;

/// The flags of a window.
const FROM_BASE: u8 = 1;
const FROM_RESULT: u8 = 2;
const HAS_CHECKSUM: u8 = 4;

/// The most that any release of xdelta3 puts in a window.
const LONGEST_PIECE: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compressor {
    Djw = 1,
    Lzma = 2,
}

pub struct Header<'a> {
    pub compressor: Option<Compressor>,
    pub application: &'a [u8],
    windows: Fields<'a>,
}

pub struct Window<'a> {
    /// The part of the base that it copies from.
    pub segment: Range<u64>,
    /// The length of its piece of the result.
    pub length: usize,
    pub adler: Option<u32>,
    /// The data, the instructions and the addresses, each with whether it is compressed.
    pub sections: [(Fields<'a>, bool); 3],
}

fn unsupported(feature: &str) -> Error {
    Error::Other {
        message: format!("this xdelta patch uses {feature}, which is not supported"),
        hint: None,
    }
}

impl<'a> Header<'a> {
    pub fn read(patch: &'a [u8]) -> Result<Self> {
        let mut fields = Fields::after(MAGIC, patch);
        let flags = fields.byte()?;
        fields.require(flags < 8, "the header has an unknown flag")?;
        let compressor = match (flags & HAS_COMPRESSOR != 0)
            .then(|| fields.byte())
            .transpose()?
        {
            None => None,
            Some(1) => Some(Compressor::Djw),
            Some(2) => Some(Compressor::Lzma),
            Some(16) => return Err(unsupported("the secondary compressor FGK")),
            Some(_) => return Err(fields.damaged("the secondary compressor is unknown")),
        };
        if flags & HAS_CODE_TABLE != 0 {
            return Err(unsupported("a code table of its own"));
        }
        let application = match flags & HAS_APPLICATION_HEADER {
            0 => &[],
            _ => integer(&mut fields).and_then(|length| fields.take(length))?,
        };
        // Even an empty result has a window.
        fields.clone().byte()?;
        Ok(Self {
            compressor,
            application,
            windows: fields,
        })
    }

    /// The windows in order. Stop at the first error.
    pub fn windows(&self) -> impl Iterator<Item = Result<Window<'a>>> {
        let mut fields = self.windows.clone();
        std::iter::from_fn(move || (!fields.is_empty()).then(|| Window::read(&mut fields)))
    }

    /// The base and the result, if [`begin`] wrote the application header.
    pub fn fingerprints(&self) -> Option<(Fingerprint, Fingerprint)> {
        let parse = |text: &str| {
            let (length, crc) = text.split_once(':').filter(|(_, crc)| crc.len() == 8)?;
            let (length, crc) = (length.parse().ok()?, u32::from_str_radix(crc, 16).ok()?);
            Some(Fingerprint { length, crc })
        };
        let (base, result) = str::from_utf8(self.application).ok()?.split_once('>')?;
        parse(base).zip(parse(result))
    }

    /// Whether xdelta3 unpacked either file, as it does a gzip, before it compared them.
    pub fn is_for_unpacked_files(&self) -> bool {
        let parts: Vec<_> = self.application.splitn(5, |&byte| byte == b'/').collect();
        let is_unpacker = |part: &[u8]| matches!(part, [b'B' | b'G' | b'Y' | b'Z']);
        matches!(parts[..], [_, new, _, old] if is_unpacker(new) || is_unpacker(old))
    }
}

/// The start of a patch.
///
/// The format itself tells neither a wrong base from damage, nor a patch that is cut between
/// windows from a whole one. So the application header gives both files' lengths and CRCs. It has
/// no slash, which keeps xdelta3 from taking it for file names.
pub fn begin(compressor: Option<Compressor>, base: Fingerprint, result: Fingerprint) -> Vec<u8> {
    let mut patch = MAGIC.to_vec();
    patch.push(HAS_APPLICATION_HEADER | compressor.map_or(0, |_| HAS_COMPRESSOR));
    patch.extend(compressor.map(|compressor| compressor as u8));
    let [base, result] = [base, result].map(|file| format!("{}:{:08X}", file.length, file.crc));
    let application = format!("{base}>{result}");
    push_integer(&mut patch, application.len() as u64);
    patch.extend(application.bytes());
    patch
}

impl<'a> Window<'a> {
    fn read(fields: &mut Fields<'a>) -> Result<Self> {
        let flags = fields.byte()?;
        let is_known = flags < 8 && flags & 3 != FROM_BASE | FROM_RESULT;
        fields.require(is_known, "a window has an unknown flag")?;
        if flags & FROM_RESULT != 0 {
            return Err(unsupported("a segment of the result"));
        }
        let mut segment = 0..0;
        if flags & FROM_BASE != 0 {
            let (length, offset) = (integer(fields)?, integer(fields)?);
            segment = offset..offset + length;
        }
        let rest = integer(fields)?;
        let fields = &mut fields.part(rest, "a window is shorter than its sections")?;
        let length = integer(fields)?;
        fields.require(length <= LONGEST_PIECE, "a window claims more than 64 MiB")?;
        let compressed = fields.byte()?;
        fields.require(compressed < 8, "a window has an unknown flag")?;
        let lengths = [integer(fields)?, integer(fields)?, integer(fields)?];
        let adler = (flags & HAS_CHECKSUM != 0).then(|| fields.big_endian(4));
        let adler = adler.transpose()?;
        let mut section = |index: usize| -> Result<_> {
            let part = fields.part(lengths[index], "an instruction reads past its section")?;
            Ok((part, compressed >> index & 1 != 0))
        };
        let sections = [section(0)?, section(1)?, section(2)?];
        fields.require(fields.is_empty(), "a window is longer than its sections")?;
        let length = length as usize;
        Ok(Self {
            segment,
            length,
            adler,
            sections,
        })
    }
}

/// Adds the window for `piece` to `patch`. Each section comes with whether it is compressed.
pub fn push_window(
    patch: &mut Vec<u8>,
    segment: Range<u64>,
    piece: &[u8],
    sections: &[(Vec<u8>, bool); 3],
) -> Result<()> {
    let mut header = Vec::new();
    push_integer(&mut header, piece.len() as u64);
    header.push(
        (0..3)
            .map(|index| u8::from(sections[index].1) << index)
            .sum(),
    );
    for (section, _) in sections {
        push_integer(&mut header, section.len() as u64);
    }
    header.extend(simd_adler32::adler32(&piece).to_be_bytes());
    let rest = header.len() + sections.iter().map(|(bytes, _)| bytes.len()).sum::<usize>();

    allocation::reserve(patch, rest + 32)?;
    if segment.is_empty() {
        patch.push(HAS_CHECKSUM);
    } else {
        patch.push(HAS_CHECKSUM | FROM_BASE);
        push_integer(patch, segment.end - segment.start);
        push_integer(patch, segment.start);
    }
    push_integer(patch, rest as u64);
    patch.extend(header);
    sections.iter().for_each(|(bytes, _)| patch.extend(bytes));
    Ok(())
}
