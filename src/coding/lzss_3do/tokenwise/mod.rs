//! Work on the 3DO's LZSS that looks at one token at a time: what a stream costs on the console,
//! filling one out to a size, and finding one in a larger file.

mod estimate;
pub mod fill;
mod layout;
pub mod search;
mod tally;
mod token;

pub use estimate::{Drive, Estimate, SECTOR};
pub use fill::FILL;
pub use layout::{Bits, Groups};
pub use tally::{Meter, Tally};
pub use token::{Token, Tokens};
