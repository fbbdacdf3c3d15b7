//! What formats share.

pub mod bits;
pub mod huffman;
pub mod lzss;
pub mod memory;
pub mod pipeline;
