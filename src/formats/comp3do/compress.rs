//! Packs tokens in groups of eight, each behind its flag byte.

use crate::coding::lzss_3do::{Pack, PackedToken};

#[derive(Default)]
pub struct Packer {
    /// Tokens that do not fill a group yet.
    held: Vec<PackedToken>,
    bytes: Vec<u8>,
    written: usize,
}

impl Pack for Packer {
    fn pack(&mut self, tokens: &[PackedToken], last: bool) -> &[u8] {
        self.held.extend(tokens);
        self.held.extend(last.then_some(PackedToken::END));
        let ready = if last {
            self.held.len()
        } else {
            self.held.len() / 8 * 8
        };
        self.bytes.clear();
        for group in self.held[..ready].chunks(8) {
            let (mut packed, mut length) = ([0; 17], 1);
            for (i, token) in group.iter().enumerate() {
                // Both kinds store two bytes. The next token overwrites a literal's second.
                let literal = u8::from(token.is_literal());
                packed[length..length + 2]
                    .copy_from_slice(&(token.payload() << (8 * literal)).to_be_bytes());
                packed[0] |= literal << (7 - i);
                length += usize::from(2 - literal);
            }
            self.bytes.extend(&packed[..length]);
        }
        self.held.drain(..ready);
        self.written = (self.written + self.bytes.len()) % 4;
        if last {
            self.bytes.extend(&[0; 3][..(4 - self.written) % 4]);
        }
        &self.bytes
    }
}
