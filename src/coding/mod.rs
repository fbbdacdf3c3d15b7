//! What formats share.

pub mod adaptive;
pub mod bits;
pub mod evidence;
pub mod framed;
pub mod huffman;
pub mod lzss_3do;
pub mod matching;
pub mod memory;
pub mod nintendo;
pub mod pipeline;
pub mod range;
pub mod ranking;
pub mod runs;
