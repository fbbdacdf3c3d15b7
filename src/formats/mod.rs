//! One folder a format. Its `mod.rs` joins it to [`Codec`](crate::Codec).

pub mod asset3do;
pub mod blz;
pub mod comp3do;
pub mod compressed;
pub mod enigma;
pub mod et;
pub mod ggc;
pub mod huff4;
pub mod huff8;
pub mod kmtf;
pub mod kosinski;
pub mod kosinskim;
pub mod lz10;
pub mod lz11;
pub mod lzss3do;
pub mod mio0;
pub mod mtf;
pub mod nemesis;
pub mod rle;
pub mod saxman;
pub mod t2;
pub mod yay0;
pub mod yaz0;
