//! The GBA and DS BIOS's Huffman coding, of 4-bit symbols.

use crate::base::options::OFFSET;
use crate::base::{Spec, Vector, format_api, vector};
use crate::coding::framed;
use crate::coding::huffman::bios::{Depth, Huffman};

pub(crate) struct Huff4;

pub(crate) const CODEC: Huffman<Huff4> = Huffman::CODEC;

format_api! {
    CODEC;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Depth for Huff4 {
    const BITS: u8 = 4;
    const SPEC: &Spec = &Spec::new("huff4", "huff4")
        .with_api(OPTIONS)
        .with_max_input(framed::MAX_LENGTH as u64)
        .with_origin("the Game Boy Advance and DS BIOS")
        .with_good_for("GBA or DS pictures of 16 colours")
        .with_limits("no checksum; under 16 MiB")
        .with_other_extensions(&["huff"]);
    const VECTORS: &[Vector] = &[
        vector!("huff4", "abracadabra", "huff").inexact(),
        vector!("huff4", "one-byte", "huff").inexact(),
        vector!("huff4", "all-bytes", "huff").inexact(),
    ];
}
