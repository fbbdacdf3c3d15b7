//! The header, which holds every parameter, and the presets that choose them.

use std::ops::RangeInclusive;

use super::contexts::{Contexts, slot_bytes};
use crate::base::options::{LIST_SIZE, MEMORY, ORDER};
use crate::base::{Backend, Error, Input, Level, Report, Result, Settings};
use crate::coding::ranking::{MAX_LIST, Word};

pub const MAGIC: &[u8] = b"\x89kMT";
const VERSION: u8 = 1;

/// Enough for the smallest table.
const LEAST_MEMORY: u64 = 1024;

const ORDERS: RangeInclusive<u8> = 0..=8;
const LIST_SIZES: RangeInclusive<u8> = 1..=MAX_LIST as u8;
const TABLE_BITS: RangeInclusive<u8> = 4..=40;
const BLOCK_BITS: RangeInclusive<u8> = 10..=23;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub order: u8,
    pub list_size: u8,
    pub backend: Backend,
    /// Whether the arithmetic back end uses its large model.
    pub large_model: bool,
    /// The context table has at most `1 << table_bits` slots.
    pub table_bits: u8,
    /// A block holds at most `1 << block_bits` bytes.
    pub block_bits: u8,
}

impl Header {
    /// The preset for the level, with any other settings laid over it.
    pub fn new(settings: &Settings) -> Result<Self> {
        let (order, list_size, backend, table_bits, block_bits) = match settings.level {
            Level::Fast => (2, 8, Backend::Huffman, 14, 20),
            Level::Default => (4, 8, Backend::Arithmetic, 19, 21),
            Level::Best => (5, 16, Backend::Arithmetic, 21, 23),
        };
        let backend = settings.backend.unwrap_or(backend);
        let mut header = Self {
            order: ORDER.in_range(settings.order.unwrap_or(order))?,
            list_size: LIST_SIZE.in_range(settings.list_size.unwrap_or(list_size))?,
            backend,
            large_model: settings.level == Level::Best && backend == Backend::Arithmetic,
            table_bits,
            block_bits,
        };
        if let Some(memory) = settings.memory {
            if memory < LEAST_MEMORY {
                return Err(Error::OutOfRange {
                    option: MEMORY.flag,
                    value: memory,
                    min: LEAST_MEMORY,
                    max: u64::MAX,
                });
            }
            let slots = memory / slot_bytes(header.list_size);
            // No block can use more than this, and the reader should not be asked for it.
            header.table_bits = (slots.ilog2() as u8).min(block_bits + 1);
        }
        Ok(header)
    }

    /// The context table for a block of `length` bytes.
    pub fn contexts<W: Word>(&self, length: usize) -> Result<Contexts<W>> {
        Contexts::new(self.order, self.list_size, self.table_bits, length)
    }

    /// The size of the context table at its largest.
    pub fn table_bytes(&self) -> u64 {
        slot_bytes(self.list_size) << self.table_bits
    }

    /// How many blocks to code at once. Tables stay within `memory` together, and a large machine
    /// is kept to a sane total.
    pub fn threads(&self, settings: &Settings, memory: u64) -> usize {
        let affordable = (memory / self.table_bytes()).clamp(1, 16);
        settings.thread_count().min(affordable as usize)
    }

    /// The header's bytes, and their CRC, with which they end.
    pub fn to_bytes(self) -> (Vec<u8>, u32) {
        let (backend, model) = (self.backend as u8, u8::from(self.large_model));
        let fields = [
            VERSION,
            self.order,
            self.list_size,
            backend,
            model,
            self.table_bits,
            self.block_bits,
        ];
        let mut bytes = [MAGIC, &fields].concat();
        let check = crc32fast::hash(&bytes);
        bytes.extend(check.to_le_bytes());
        (bytes, check)
    }

    /// Reads a header and its CRC. It may ask for a table of at most `memory` bytes.
    pub fn read(input: &mut Input, memory: u64) -> Result<(Self, u32)> {
        input.expect_magic(MAGIC, "kmtf")?;
        let [version] = input.array("inside the header")?;
        known("version", version, VERSION..=VERSION)?;
        let fields: [u8; 6] = input.array("inside the header")?;
        let check = u32::from_le_bytes(input.array("inside the header")?);
        if check != crc32fast::hash(&[MAGIC, &[version], &fields].concat()) {
            return Err(input.damaged("the header does not match its CRC"));
        }
        let [order, list_size, backend, model, table_bits, block_bits] = fields;
        let backend = Backend::ALL[usize::from(known("back end", backend, 0..=2)?)];
        let last_model = u8::from(backend == Backend::Arithmetic);
        let header = Self {
            order: known("order", order, ORDERS)?,
            list_size: known("list size", list_size, LIST_SIZES)?,
            backend,
            large_model: known("model", model, 0..=last_model)? == 1,
            table_bits: known("table size exponent", table_bits, TABLE_BITS)?,
            block_bits: known("block size exponent", block_bits, BLOCK_BITS)?,
        };
        let needed = header.table_bytes();
        if needed > memory {
            return Err(Error::MemoryLimit {
                needed,
                limit: memory,
            });
        }
        Ok((header, check))
    }

    pub fn report(&self) -> Report {
        Report::default()
            .with("version", u64::from(VERSION))
            .with("order", u64::from(self.order))
            .with("list_size", u64::from(self.list_size))
            .with("backend", self.backend.name())
            .with("model", u64::from(self.large_model))
            .with("table_bytes", self.table_bytes())
            .with("block_bytes", 1 << self.block_bits)
    }
}

/// Passes a header field's value through if it is one that this release knows.
fn known(field: &'static str, value: u8, range: RangeInclusive<u8>) -> Result<u8> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Error::Unknown {
        field,
        value: value.into(),
    })
}
