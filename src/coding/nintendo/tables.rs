//! All that `yay0` and `mio0` share. Their header is a magic number, the length, and the offsets of
//! the links and of the bytes. The flags follow it.

use std::marker::PhantomData;

use super::order::{self, HEADER_SIZE, Order};
use super::{Choice, Header, Packing, header_bytes, measure};
use crate::base::{
    Codec, Error, Fit, Head, Input, Output, Report, Result, Settings, Spec, Spool, Starts, Vector,
    Vetted,
};

/// A longer table waits in a temporary file.
const TABLE_IN_MEMORY: usize = 6 << 20;

/// A format with this header.
pub trait Tables: Packing {
    const SPEC: &Spec;
    const VECTORS: &[Vector];
    const MAGIC: &[u8; 4];
}

/// The codec of the format `F`.
pub struct TablesCodec<F>(PhantomData<fn() -> F>);

impl<F> TablesCodec<F> {
    pub const NEW: Self = Self(PhantomData);
}

impl<F: Tables> Codec for TablesCodec<F> {
    fn spec(&self) -> &'static Spec {
        F::SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let length = measure(input)?;
        // The header needs the size of each table, so none can be written before the end.
        let mut tables = [TABLE_IN_MEMORY; 3].map(Spool::new);
        super::encode::<F>(input, length, Choice::of::<F>(), settings, |lane, bytes| {
            tables[lane].put(bytes)
        })?;

        // The flags are read as whole words.
        let [flags, links, _] = &mut tables;
        flags.put(&[0; 3][..(flags.size().next_multiple_of(4) - flags.size()) as usize])?;
        // Flags and links take less than the data that they stand for, so the offsets fit.
        let links_start = HEADER_SIZE as u32 + flags.size() as u32;
        let numbers = [length, links_start, links_start + links.size() as u32];
        output.put(&Order::of(settings).write(F::MAGIC, numbers))?;
        for table in &mut tables {
            table.replay(|bytes| output.put(bytes))?;
        }
        Ok(Report::default())
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let origin = input.position();
        // A stranger is turned away before a pipe is copied for its sake.
        let bytes = front::<F>(input.peek(HEADER_SIZE)?, origin)?.to_vec();
        let available = input.measure()?;
        let parse = |order| parse_header::<F>(&bytes, origin, order, available);
        let order = Order::find::<F>(input, settings, parse)?;
        let (report, _) = super::decode::<F>(input, output, &parse(order)?, settings)?;
        Ok(order.note(report))
    }

    fn probe(&self, head: Head, _: &Settings) -> Fit {
        Fit::by_magic(head, F::MAGIC)
    }

    fn vectors(&self) -> &'static [Vector] {
        F::VECTORS
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.with_magic(F::MAGIC)
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        order::vet::<F>(bytes, |order| parse_header::<F>(bytes, 0, order, u64::MAX))
    }
}

fn front<F: Tables>(bytes: &[u8], origin: u64) -> Result<&[u8]> {
    header_bytes(bytes, origin, HEADER_SIZE, F::MAGIC, F::SPEC.name)
}

/// Reads the header at the start of `bytes`, which lie at `origin` in the input. From there on,
/// the input has `available` bytes.
fn parse_header<F: Tables>(
    bytes: &[u8],
    origin: u64,
    order: Order,
    available: u64,
) -> Result<Header> {
    let [length, links, bytes] = order.read(front::<F>(bytes, origin)?);
    let table = |start: u32, field: u64| {
        let fault = match start.into() {
            start if start < HEADER_SIZE as u64 => "a table's offset points into the header",
            start if start > available => "a table's offset is outside the file, which may be cut",
            start => return Ok(start),
        };
        let offset = origin + field;
        Err(Error::Damaged { offset, fault })
    };
    Ok(Header {
        origin,
        length,
        starts: [HEADER_SIZE as u64, table(links, 8)?, table(bytes, 12)?],
    })
}
