//! What formats share.

pub mod bits;
pub mod lzss;
pub mod pipeline;
