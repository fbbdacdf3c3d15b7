//! Writes tokens as the bit stream that the 3DO's Compression Folio reads.

use super::{END_BITS, Encoder, LITERAL_BITS, MATCH_BITS, Pack, PackedToken};
use crate::base::Level;
use crate::coding::bits::BitWriter;

#[derive(Default)]
pub struct BitPacker {
    bits: BitWriter,
    /// The size of the latest token, or 0 before the first.
    last_token_bits: u32,
    /// Whether the tokens end with the SDK's two surplus bytes, which serve as fillers.
    has_surplus: bool,
}

fn field(token: PackedToken) -> (u64, u32) {
    let literal = u32::from(token.is_literal());
    let value = literal << 8 | u32::from(token.payload());
    (
        value.into(),
        MATCH_BITS - literal * (MATCH_BITS - LITERAL_BITS),
    )
}

impl Pack for BitPacker {
    fn pack(&mut self, tokens: &[PackedToken], last: bool) -> &[u8] {
        let (triples, rest) = tokens.as_chunks::<3>();
        let join = |(a, a_bits): (u64, u32), (b, b_bits)| (a << b_bits | b, a_bits + b_bits);
        let triples = triples
            .iter()
            .map(|t| join(join(field(t[0]), field(t[1])), field(t[2])));
        self.bits.extend(triples);
        self.bits.extend(rest.iter().copied().map(field));
        if let Some(&token) = tokens.last() {
            self.last_token_bits = field(token).1;
        }
        if last {
            self.end();
        }
        self.bits.take()
    }
}

impl BitPacker {
    /// A packer for the tokens of `level`.
    pub fn new(level: Level) -> Self {
        Self {
            has_surplus: level == Level::Default,
            ..Self::default()
        }
    }

    /// An encoder that writes this packing.
    pub fn encoder(level: Level) -> Encoder<Self> {
        Encoder::new(Self::new(level), level)
    }

    /// A packer for tokens that keep the console's last-word rule by themselves.
    pub fn without_fillers() -> Self {
        Self {
            has_surplus: true,
            ..Self::default()
        }
    }

    fn end(&mut self) {
        // The console starts no token once it has loaded the last word, so fillers push the end
        // of the stream on until the last token that carries data starts early enough. Two are
        // always enough, and they fall among the bytes that the decoder drops.
        let last_start = self.bits.position() - u64::from(self.last_token_bits);
        let last_word = |bits: &BitWriter| (bits.position() + u64::from(END_BITS) - 1) / 32 * 32;
        while last_start > last_word(&self.bits) && !self.has_surplus {
            self.bits.extend([field(PackedToken::literal(0))]);
        }
        self.bits.put(0, END_BITS);
        self.bits.align(32);
    }
}
