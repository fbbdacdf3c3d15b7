//! The GBA and DS BIOS's Huffman coding, of whole bytes.

use crate::base::options::OFFSET;
use crate::base::{Spec, Vector, format_api, vector};
use crate::coding::framed;
use crate::coding::huffman::bios::{Depth, Huffman};

pub(crate) struct Huff8;

pub(crate) const CODEC: Huffman<Huff8> = Huffman::CODEC;

format_api! {
    CODEC;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Depth for Huff8 {
    const BITS: u8 = 8;
    const SPEC: &Spec = &Spec::new("huff8", "huff8")
        .with_api(OPTIONS)
        .with_max_input(framed::MAX_LENGTH as u64)
        .with_origin("the Game Boy Advance and DS BIOS")
        .with_good_for("GBA or DS text, and other data with few repeats")
        .with_limits("no checksum; under 16 MiB")
        .with_other_extensions(&["huff"]);
    const VECTORS: &[Vector] = &[
        vector!("huff8", "abracadabra", "huff").inexact(),
        vector!("huff8", "sdk-check", "huff").inexact(),
        vector!("huff8", "all-bytes", "huff").inexact(),
    ];
}
