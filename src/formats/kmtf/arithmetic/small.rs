//! Model 0, for speed. Two counters predict whether the byte is each entry of its context's list.

use super::counter::{Counter, Counters};
use super::nibbles::Nibbles;
use super::{Model, entry_counter};
use crate::base::Result;
use crate::coding::pages::zeroed;
use crate::coding::range::RangeCoder;
use crate::coding::ranking::Word;
use crate::formats::kmtf::contexts::Context;

/// The say of the order-2 counter, in 16ths, by its use count.
const TRUST: [i32; 8] = [0, 3, 5, 6, 7, 8, 8, 8];

pub struct Small {
    /// By the last two bytes and the entry.
    by_bytes: Counters,
    /// By the rank, the list's length and the context's outcomes.
    by_record: Box<[Counter; 1 << 16]>,
    escapes: Nibbles,
}

impl Model for Small {
    fn new(length: usize) -> Result<Self> {
        Ok(Self {
            by_bytes: Counters::new(length, 16)?,
            by_record: zeroed(),
            escapes: Nibbles::new()?,
        })
    }

    #[inline(always)]
    fn code<W: Word>(&mut self, coder: &mut impl RangeCoder, context: &Context<W>, byte: u8) -> u8 {
        let base = self.by_bytes.place(context.history & 0xffff, 2);
        let cells = &mut self.by_bytes.cells[base..base + 256];
        for rank in 0..context.length {
            let entry = context.list.get(rank);
            let specific = &mut cells[entry_counter(rank, entry)];
            let record = (16 * rank + context.length - 1) << 8 | usize::from(context.outcomes);
            let general = &mut self.by_record[record % (1 << 16)];
            let trust = TRUST[specific.uses()];
            let mean = trust * specific.chance() + (16 - trust) * general.chance();
            let bit = coder.bit(entry == byte, mean as u32 / 2 + 4);
            (*specific, *general) = (specific.after(bit), general.after(bit));
            if bit {
                return entry;
            }
        }
        self.escapes.code(coder, byte, context.history)
    }
}
