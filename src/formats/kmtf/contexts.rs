//! The transform: a bounded table of move-to-front lists, one for each recent context.
//!
//! The context of a byte is the few bytes before it. Its list holds the bytes that have followed it,
//! the latest first. A byte is coded as its rank in that list, or as an escape if it is not there.
//! In predictable data nearly every rank is 0, which the back ends code in very little space.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::base::Result;
use crate::coding::pages::Pages;
use crate::coding::prefetch::prefetch;
use crate::coding::ranking::{List, Word};

/// A slot's address depends on the byte before, so a decoder would wait for memory at every byte.
/// Instead, neighbouring stripes of a block take turns, and each one's slot loads during the
/// other's turn. They share the table and the back end.
pub const LANES: usize = 2;
const STRIPE: usize = 32 << 10;

/// The size of a slot of the table.
pub fn slot_bytes(list_size: u8) -> u64 {
    if list_size <= 8 {
        size_of::<Slot<u64>>() as u64
    } else {
        size_of::<Slot<u128>>() as u64
    }
}

/// Spreads `value` over a word, differently for each `salt`. The top bits are the best mixed.
#[inline(always)]
pub fn hash(value: u64, salt: u64) -> u64 {
    value
        .wrapping_add(salt.wrapping_mul(0x632b_e59b_d9b4_e019))
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Slot<W> {
    list: W,
    length: u8,
    outcomes: u8,
    /// Tells this context from most others that hash to the slot.
    tag: u16,
}

/// What is known of the current context. The back ends condition their codes on it.
#[derive(Clone, Copy)]
pub struct Context<W> {
    pub list: List<W>,
    pub length: usize,
    /// The [outcomes](outcome) of the last four bytes in this context, the latest in the low bits.
    pub outcomes: u8,
    /// The same for the last four bytes of the lane.
    pub trend: u8,
    /// The last eight bytes, the latest in the low end.
    pub history: u64,
    pub lane: usize,
    /// Where the byte is in the block.
    pub position: usize,
}

impl<W: Word> Context<W> {
    /// What the transform makes of `byte`: its rank, or `list_size` plus the byte.
    #[inline(always)]
    pub fn symbol(&self, byte: u8, list_size: usize) -> usize {
        let rank = self.list.rank(byte);
        select_unpredictable(rank < self.length, rank, list_size + usize::from(byte))
    }

    /// The inverse. A symbol that the encoder cannot have written gives some byte, and the block's
    /// CRC finds that out.
    #[inline(always)]
    pub fn byte(&self, symbol: usize, list_size: usize) -> u8 {
        let listed = self.list.get(symbol % size_of::<W>());
        select_unpredictable(
            symbol < list_size,
            listed,
            symbol.wrapping_sub(list_size) as u8,
        )
    }
}

/// Rank 0, rank 1, a later rank, or an escape.
#[inline(always)]
fn outcome(rank: usize, found: bool) -> u8 {
    select_unpredictable(found, rank.min(2) as u8, 3)
}

pub struct Contexts<W: Word> {
    slots: Pages<Slot<W>>,
    /// Turns a hash into an index.
    shift: u32,
    /// The bits of the history that make a context.
    mask: u64,
    list_size: usize,
    order: usize,
}

#[derive(Clone, Copy)]
struct Lane {
    history: u64,
    /// A whole word, because swapping lanes would copy a byte's padding, and stall on it.
    trend: u64,
    /// Of the context in `history`.
    hash: u64,
}

impl<W: Word> Contexts<W> {
    /// The table for a block of `length` bytes.
    pub fn new(order: u8, list_size: u8, table_bits: u8, length: usize) -> Result<Self> {
        let bits = (length.next_power_of_two().ilog2() + 1).min(table_bits.into());
        Ok(Self {
            slots: Pages::new(1 << bits)?,
            shift: 64 - bits,
            mask: ((1u128 << (8 * order)) - 1) as u64,
            list_size: list_size.into(),
            order: order.into(),
        })
    }

    /// Takes each position of a block of `length` bytes in its turn. `code` sees its context and
    /// gives its byte.
    #[inline(always)]
    pub fn walk(mut self, length: usize, mut code: impl FnMut(&Context<W>) -> u8) {
        let mut lane = self.lane(0, 0);
        let mut other = lane;
        for start in (0..length).step_by(LANES * STRIPE) {
            let end = length.min(start + LANES * STRIPE);
            let (mut position, mut index) = (start, 0);
            for _ in start..end {
                lane = self.step(lane, index, position, &mut code);
                // At the end of a block, the second stripe may be short or missing.
                if index == 0 && position + STRIPE >= end {
                    position += 1;
                    continue;
                }
                position = if index == 0 {
                    position + STRIPE
                } else {
                    position - STRIPE + 1
                };
                (lane, other, index) = (other, lane, 1 - index);
            }
            // The first lane goes on from where the second one stopped.
            (lane, other) = (other, lane);
        }
    }

    /// Works out the slot that `history` needs, and starts loading it.
    #[inline(always)]
    fn lane(&self, history: u64, trend: u64) -> Lane {
        let hash = hash(history & self.mask, 1);
        let index = (hash >> self.shift) as usize;
        prefetch(self.slots.as_ptr().wrapping_add(index));
        Lane {
            history,
            hash,
            trend,
        }
    }

    #[inline(always)]
    fn step(
        &mut self,
        state: Lane,
        lane: usize,
        position: usize,
        code: &mut impl FnMut(&Context<W>) -> u8,
    ) -> Lane {
        let Lane {
            history,
            hash,
            trend,
        } = state;
        let (index, tag) = ((hash >> self.shift) as usize, (hash >> 24) as u16);
        let slot = self.slots[index];
        // A slot with another tag is taken over: to this context it is an empty list.
        let ours = slot.tag == tag;
        let context = Context {
            list: List(slot.list),
            length: select_unpredictable(ours, slot.length, 0).into(),
            outcomes: select_unpredictable(ours, slot.outcomes, 0),
            trend: trend as u8,
            history,
            lane,
            position,
        };
        let byte = code(&context);

        let rank = context.list.rank(byte);
        let found = rank < context.length;
        let next = self.lane(
            history << 8 | u64::from(byte),
            trend << 2 | u64::from(outcome(rank, found)),
        );
        // The entry that makes way: the byte itself, a free place, or the last of a full list.
        let last = select_unpredictable(found, rank, context.length.min(self.list_size - 1));
        if position >= self.order {
            self.slots[index] = Slot {
                list: context.list.promote(last, byte).0,
                length: context.length.max(last + 1) as u8,
                outcomes: context.outcomes << 2 | outcome(rank, found),
                tag,
            };
        }
        next
    }
}
