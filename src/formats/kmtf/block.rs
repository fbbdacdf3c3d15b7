//! Codes and decodes one block: the move-to-front transform, and then the chosen entropy coder.

use super::arithmetic::{Large, Model, Small};
use super::contexts::Context;
use super::header::Header;
use super::huffman::Codes;
use crate::base::{Backend, Result, allocation};
use crate::coding::bits::{BitReader, BitWriter};
use crate::coding::range;
use crate::coding::ranking::{RankCounts, Word};
use crate::coding::runs::RunCoder;

/// Replaces `packed` with the coded form of `data`.
pub fn encode(header: &Header, data: &[u8], packed: &mut Vec<u8>) -> Result<()> {
    packed.clear();
    // The coders cannot fail, so their room is found first. Noise grows by less than this.
    allocation::reserve(packed, data.len() + data.len() / 4)?;
    match header.list_size {
        ..=8 => encode_as::<u64>(header, data, packed),
        _ => encode_as::<u128>(header, data, packed),
    }
}

/// Fills `data` from `packed`. Gives `None` if that is not a coded block of this length.
pub fn decode(header: &Header, packed: &[u8], data: &mut [u8]) -> Result<Option<RankCounts>> {
    match header.list_size {
        ..=8 => decode_as::<u64>(header, packed, data),
        _ => decode_as::<u128>(header, packed, data),
    }
}

fn encode_as<W: Word>(header: &Header, data: &[u8], packed: &mut Vec<u8>) -> Result<()> {
    let list_size = usize::from(header.list_size);
    let mut bits = BitWriter::default();
    if header.backend != Backend::Arithmetic {
        bits.reserve(packed.capacity())?;
    }
    match header.backend {
        Backend::Rle => {
            let mut coder = RunCoder::new(list_size + 256);
            forward::<W>(header, data, |context, byte| {
                coder.encode(context.symbol(byte, list_size) as u16, &mut bits)
            })?;
            coder.flush(&mut bits);
        }
        Backend::Huffman => {
            let mut codes = Codes::new(list_size + 256);
            forward::<W>(header, data, |context, byte| {
                codes.encode(context, context.symbol(byte, list_size), &mut bits)
            })?;
        }
        Backend::Arithmetic if header.large_model => {
            encode_arithmetic::<W, Large>(header, data, packed)?
        }
        Backend::Arithmetic => encode_arithmetic::<W, Small>(header, data, packed)?,
    }
    bits.align(8);
    packed.extend(bits.take());
    Ok(())
}

fn decode_as<W: Word>(
    header: &Header,
    packed: &[u8],
    data: &mut [u8],
) -> Result<Option<RankCounts>> {
    let list_size = usize::from(header.list_size);
    let mut bits = BitReader::new(packed, 0);
    let ranks = match header.backend {
        Backend::Rle => {
            let mut coder = RunCoder::new(list_size + 256);
            inverse::<W>(header, data, |context| {
                context.byte(coder.decode(&mut bits).unwrap_or(0).into(), list_size)
            })?
        }
        Backend::Huffman => {
            let mut codes = Codes::new(list_size + 256);
            inverse::<W>(header, data, |context| {
                context.byte(codes.decode(context, &mut bits), list_size)
            })?
        }
        Backend::Arithmetic if header.large_model => {
            return decode_arithmetic::<W, Large>(header, packed, data);
        }
        Backend::Arithmetic => return decode_arithmetic::<W, Small>(header, packed, data),
    };
    Ok(bits.is_at_padding().then_some(ranks))
}

fn encode_arithmetic<W: Word, M: Model>(
    header: &Header,
    data: &[u8],
    packed: &mut Vec<u8>,
) -> Result<()> {
    let (mut model, mut coder) = (M::new(data.len())?, range::Encoder::new(packed));
    forward::<W>(header, data, |context, byte| {
        model.code(&mut coder, context, byte);
    })?;
    coder.finish();
    Ok(())
}

fn decode_arithmetic<W: Word, M: Model>(
    header: &Header,
    packed: &[u8],
    data: &mut [u8],
) -> Result<Option<RankCounts>> {
    let (mut model, mut coder) = (M::new(data.len())?, range::Decoder::new(packed));
    let ranks = inverse::<W>(header, data, |context| model.code(&mut coder, context, 0))?;
    Ok(coder.is_at_end().then_some(ranks))
}

#[inline(never)]
fn forward<W: Word>(
    header: &Header,
    data: &[u8],
    mut code: impl FnMut(&Context<W>, u8),
) -> Result<()> {
    header.contexts(data.len())?.walk(data.len(), |context| {
        code(context, data[context.position]);
        data[context.position]
    });
    Ok(())
}

#[inline(never)]
fn inverse<W: Word>(
    header: &Header,
    data: &mut [u8],
    mut code: impl FnMut(&Context<W>) -> u8,
) -> Result<RankCounts> {
    let (mut ranks, list_size) = (RankCounts::default(), usize::from(header.list_size));
    header.contexts(data.len())?.walk(data.len(), |context| {
        let byte = code(context);
        data[context.position] = byte;
        ranks.count(context.symbol(byte, list_size), list_size);
        byte
    });
    Ok(ranks)
}
