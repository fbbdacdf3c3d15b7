//! Packs each stretch of the input with the method that costs least, and stores the whole of it
//! if that loads sooner.

use super::header::{Header, MAX_LENGTH};
use super::loader::{describe, load_cycles};
use super::piece::{ALIGNMENT, Method, Packed, Piece, file_size, least_margin};
use super::reads::{self, Plan};
use super::{LOADER, lzss, picture, schedule, sound};
use crate::base::{Error, Input, Output, Report, Result, Settings, allocation};
use crate::coding::lzss_3do::tokenwise::Drive;

pub fn compress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let mut data = Vec::new();
    if input.append(&mut data, MAX_LENGTH + 1)? {
        return Err(Error::TooLarge {
            limit: "asset3do takes up to 16 MiB",
            instead: "split it: a 3DO has 3 MiB of memory",
        });
    }
    let (length, crc) = (data.len() as u32, crc32fast::hash(&data));
    allocation::resize(&mut data, length.next_multiple_of(4) as usize, 0)?;

    let version = settings.get(&LOADER).unwrap_or(1) as u8;
    if data.len() > ALIGNMENT {
        allocation::require(working_memory(data.len(), version))?;
    }
    let (body, plan) = choose(&data, version, settings)?;
    let pieces = pieces_of(&body);
    // What is packed is smaller than its data, so the margin is about one piece and one code.
    let margin = least_margin(&pieces);
    let header = Header {
        version,
        margin: margin as u16,
        length,
        size: file_size(&pieces) as u32,
        crc,
    };
    output.put(&header.to_bytes())?;
    for Packed { piece, bytes } in &body {
        output.put(&piece.tag())?;
        output.put(bytes)?;
    }
    if settings.describe {
        return Ok(describe(&pieces, &plan, margin, Report::default()));
    }
    Ok(Report::default())
}

/// The most that packing `length` bytes takes, in thousands of small vectors that cannot fail.
fn working_memory(length: usize, version: u8) -> usize {
    match version {
        1 => 6 * length + (8 << 20),
        _ => 10 * length + (32 << 20),
    }
}

/// The pieces of the file, and the reads in which it will be loaded.
fn choose(data: &[u8], version: u8, settings: &Settings) -> Result<(Vec<Packed>, Plan)> {
    let stretches = stored_stretches(data, version);
    let stored: Vec<_> = stretches
        .iter()
        .map(|plain| Piece::stored(plain.len()))
        .collect();
    let stored_plan = Plan::unlisted(&stored);
    // The drive reads whole sectors, so packing that saves none of them only adds work.
    if reads::sectors(file_size(&stored)) > 1 {
        if version == 1 {
            let body = version_1(data, settings)?;
            let pieces = pieces_of(&body);
            let plan = Plan::unlisted(&pieces);
            // The 0.2.0 kit makes a read for each 8 KiB, stored or not, so a slow drive is no
            // reason to store.
            let cycles =
                |pieces, plan| load_cycles(pieces, plan, least_margin(pieces), Drive::Fast);
            if cycles(&pieces, &plan) < cycles(&stored, &stored_plan) {
                return Ok((body, plan));
            }
        } else {
            let mut body = version_2(data, settings)?;
            if let Some((list, plan)) = schedule::choose(&pieces_of(&body), &stored) {
                body.splice(..0, list);
                return Ok((body, plan));
            }
        }
    }
    Ok((
        stretches.into_iter().map(Packed::stored).collect(),
        stored_plan,
    ))
}

/// What each piece holds, if all of `data` is stored.
fn stored_stretches(data: &[u8], version: u8) -> Vec<&[u8]> {
    let mut first = data.len();
    // A second tag takes the file off the mark. The loader has to move what follows that, so it
    // comes as late as it can.
    if version > 1 && reads::is_marked_by_chance(&[Piece::stored(data.len())]) {
        first -= data.len() % ALIGNMENT;
    }
    data.chunks(first.max(1)).collect()
}

fn version_1(data: &[u8], settings: &Settings) -> Result<Vec<Packed>> {
    // Each cut costs about 9 bytes, and the console cannot start on a piece until it has all of it.
    const PIECE: usize = 2 * ALIGNMENT;
    let pieces = lzss::pack(data, PIECE, settings)?.into_iter();
    let pieces = pieces.zip(data.chunks(PIECE)).map(|(packed, plain)| {
        // It must pay for its own tag, and for that of a stored piece after it.
        if packed.bytes.len() + 8 <= plain.len() {
            packed
        } else {
            Packed::stored(plain)
        }
    });
    Ok(join_stored(pieces))
}

fn version_2(data: &[u8], settings: &Settings) -> Result<Vec<Packed>> {
    let pieces = lzss::pack(data, ALIGNMENT, settings)?.into_iter();
    let rivals = pieces.zip(data.chunks(ALIGNMENT)).map(|(packed, plain)| {
        [Packed::stored(plain), packed, sound::pack(plain)]
            .into_iter()
            .min_by_key(|packed| packed.piece.price())
            .expect("there are three")
    });
    let pieces = picture::improve(data, rivals.collect(), settings.level);
    Ok(join_stored(pieces))
}

fn join_stored(pieces: impl IntoIterator<Item = Packed>) -> Vec<Packed> {
    let mut joined: Vec<Packed> = Vec::new();
    for next in pieces {
        match joined.last_mut() {
            Some(last) if [last.piece.method, next.piece.method] == [Method::Stored; 2] => {
                last.bytes.extend(next.bytes);
                last.piece = Piece::stored(last.bytes.len());
            }
            _ => joined.push(next),
        }
    }
    joined
}

fn pieces_of(body: &[Packed]) -> Vec<Piece> {
    body.iter().map(|packed| packed.piece).collect()
}
