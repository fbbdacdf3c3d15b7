//! One folder a format. Its `mod.rs` joins it to [`Codec`](crate::Codec).

pub mod compressed;
pub mod et;
pub mod kmtf;
pub mod lzss3do;
pub mod mtf;
