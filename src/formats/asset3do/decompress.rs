//! Unpacks an `asset3do` file, and makes the checks that the console's loader leaves out.

use super::LOADER;
use super::header::{HEADER_BYTES, Header, MARGIN_OFFSET};
use super::loader::describe;
use super::picture::{self, Tables};
use super::piece::{ALIGNMENT, Method, Piece, least_margin, read_tag};
use super::reads::Plan;
use super::{lzss, sound};
use crate::base::{
    Error, FormatError, Input, Output, Report, Result, Settings, Trailer, allocation,
};

/// The CRC covers all the data, so this has no offset.
#[derive(Debug, thiserror::Error)]
#[error("damaged: the data does not match its CRC, which cannot tell where the fault is")]
struct WrongCrc;

impl FormatError for WrongCrc {}

pub fn decompress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let start = input.position();
    let header = Header::read(input)?;
    let mut body = Vec::new();
    if !input.append(&mut body, header.size as usize - HEADER_BYTES as usize)? {
        return Err(Error::CannotHold {
            claimed: header.size.into(),
            what: "bytes of file",
            offset: input.position(),
        });
    }
    let (padded, pieces, plan) = unpack_pieces(&body, header, start + HEADER_BYTES)?;

    let (data, padding) = padded.split_at(header.length as usize);
    if crc32fast::hash(data) != header.crc || padding.iter().any(|&byte| byte != 0) {
        return Err(WrongCrc.into());
    }
    if u64::from(header.margin) < least_margin(&pieces) {
        return Err(Error::Damaged {
            offset: start + MARGIN_OFFSET,
            fault: "the margin is too small to unpack in place",
        });
    }

    let mut report = header.add_to(Report {
        input_bytes: header.size.into(),
        checksummed: true,
        ..Report::default()
    });
    if header.version > 1 {
        report.options.push((&LOADER, header.version.into()));
    }
    if settings.offset.is_none() {
        Trailer::default().finish(input, header.length.into(), settings.strict, &mut report)?;
    }
    output.put(data)?;
    if settings.describe {
        report = describe(&pieces, &plan, header.margin.into(), report);
    }
    Ok(report)
}

/// The padded data, the pieces and the reads of `body`, which lies at `body_offset` in the input.
fn unpack_pieces(
    body: &[u8],
    header: Header,
    body_offset: u64,
) -> Result<(Vec<u8>, Vec<Piece>, Plan)> {
    let padded_length = header.padded_length() as usize;
    let mut data = Vec::new();
    let mut pieces = Vec::new();
    let (mut plan, mut tables) = (None, None);
    let mut rest = body;
    while let Some((&tag, after_tag)) = rest.split_first_chunk() {
        let offset = body_offset + (body.len() - rest.len()) as u64;
        let damaged = |fault| Error::Damaged { offset, fault };
        if !data.len().is_multiple_of(ALIGNMENT) {
            return Err(damaged("a piece starts at no multiple of 4096 in the data"));
        }
        let (method, size) = read_tag(tag, header.version)?;
        let (bytes, after) = after_tag
            .split_at_checked(size)
            .ok_or_else(|| damaged("a piece runs past the end of the file"))?;
        let to_give = padded_length.saturating_sub(data.len()).min(ALIGNMENT);
        // A method may write a little past its end. A match takes 17 bits for 18 bytes at most.
        let most = (9 * size).min(padded_length.saturating_sub(data.len()));
        allocation::reserve(&mut data, most + 2 * ALIGNMENT)?;
        let piece = match method {
            _ if bytes.is_empty() || to_give == 0 && method != Method::Lzss3do => {
                Err("a piece is empty, or follows the end of the data")
            }
            Method::Stored => {
                allocation::extend(&mut data, bytes)?;
                Ok(Piece::stored(size))
            }
            Method::Lzss3do => lzss::unpack(bytes, &mut data, padded_length),
            Method::Reads if pieces.is_empty() => {
                plan = Some(Plan::read(bytes));
                Ok(Piece::new(method, size))
            }
            Method::Reads => Err("a list of reads is not the first piece"),
            Method::Codes => Tables::read(bytes).map(|(read, piece)| {
                tables = Some(read);
                piece
            }),
            Method::Picture => match &tables {
                Some(tables) => picture::unpack(bytes, tables, &mut data, to_give),
                None => Err("a picture piece comes before any codes"),
            },
            Method::Sound(layout) => sound::unpack(bytes, layout, &mut data, to_give),
        };
        allocation::extend(&mut pieces, &[piece.map_err(damaged)?])?;
        rest = after;
    }
    if data.len() != padded_length {
        return Err(Error::LengthMismatch {
            source_of_length: "the header",
            expected: header.length.into(),
            got: data.len() as u64,
        });
    }
    let plan = plan.unwrap_or_else(|| Plan::unlisted(&pieces));
    Ok((data, pieces, plan))
}
