//! What formats share.

pub mod adaptive;
pub mod bits;
pub mod evidence;
pub mod folio;
pub mod huffman;
pub mod lz77;
pub mod lzss;
pub mod memory;
pub mod nintendo;
pub mod pipeline;
pub mod range;
pub mod ranking;
pub mod runs;
