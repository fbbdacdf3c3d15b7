//! The library, as its users call it.

#[path = "../support/mod.rs"]
mod support;

mod compressed;
mod console_model;
mod damage;
mod et;
mod helpers;
mod kmtf;
mod lzss3do;
mod mtf;
mod round_trip;
