//! The parts that several formats share: match finders, entropy coders, bit streams and threading.

pub mod adaptive;
pub mod bits;
pub mod evidence;
pub mod framed;
pub mod huffman;
pub mod lzss_3do;
pub mod matching;
pub mod nintendo;
pub mod pages;
pub mod pipeline;
pub mod prefetch;
pub mod range;
pub mod ranking;
pub mod runs;
pub mod sega;
