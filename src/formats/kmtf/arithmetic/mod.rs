//! The `arithmetic` back end. A symbol is a row of questions, "is it entry 0? entry 1? ...", and
//! if all say no, the byte itself. A model gives the chances.

mod counter;
mod large;
mod mixer;
mod nibbles;
mod small;

pub use large::Large;
pub use small::Small;

use crate::base::Result;
use crate::coding::range::RangeCoder;
use crate::coding::ranking::Word;
use crate::formats::kmtf::contexts::Context;

pub trait Model: Sized {
    /// The model for a block of `length` bytes.
    fn new(length: usize) -> Result<Self>;

    /// Encodes `byte`, or ignores it and decodes one.
    fn code<W: Word>(&mut self, coder: &mut impl RangeCoder, context: &Context<W>, byte: u8) -> u8;
}

/// Which of a context's 256 counters judges `entry`. A byte fares very differently at the front of
/// a list and further back, so it has a counter for each.
#[inline(always)]
fn entry_counter(rank: usize, entry: u8) -> usize {
    usize::from(if rank == 0 { entry } else { !entry })
}
