//! One folder a format. Its `mod.rs` joins it to [`Codec`](crate::Codec).

pub mod asset3do;
pub mod comp3do;
pub mod compressed;
pub mod et;
pub mod ggc;
pub mod kmtf;
pub mod lzss3do;
pub mod mtf;
pub mod t2;
