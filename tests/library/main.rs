//! The library, as its users call it.

#[path = "../support/mod.rs"]
mod support;

mod api;
mod asset3do;
mod bios;
mod circles;
mod comp3do;
mod compressed;
mod console_model;
mod damage;
mod detection;
mod embedded;
mod et;
mod fill;
mod ggc;
mod guessing;
mod helpers;
mod kmtf;
mod layers;
mod lzss3do;
mod mtf;
mod nintendo;
mod options;
mod padding;
mod patch;
mod patches;
mod pictures;
mod round_trip;
mod scan;
mod sega;
mod streaming;
mod t2;
mod t2db;
