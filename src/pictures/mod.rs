//! Tiles, cels and PNG: bytes to pixels, and back.

mod layout;

pub use layout::{Console, Layout, MapKind};
