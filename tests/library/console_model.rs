//! A plain model of the console's `lzss3do` decoder, written from the format's description.

use crate::support::noise;

/// Decodes as the console does: with garbage in its ring, starting no token once the last word is
/// loaded, and failing if a whole word is left over.
pub fn decode(packed: &[u8]) -> Result<Vec<u8>, &'static str> {
    if !packed.len().is_multiple_of(4) {
        return Err("not whole words");
    }
    let mut bits = Bits {
        packed,
        position: 0,
    };
    let mut ring = noise(99, 4096);
    let mut output = Vec::new();
    while bits.words_left() > 0 {
        let (from, length) = match bits.read(1)? {
            1 => (None, 1),
            _ => match bits.read(12)? {
                0 if bits.words_left() > 0 => return Err("a whole word after the end token"),
                0 => break,
                slot => (Some(slot), bits.read(4)? + 3),
            },
        };
        for i in 0..length {
            let byte = match from {
                Some(slot) => ring[(slot + i) % 4096],
                None => bits.read(8)? as u8,
            };
            output.push(byte);
            ring[output.len() % 4096] = byte;
        }
    }
    output.truncate(output.len() / 4 * 4);
    Ok(output)
}

struct Bits<'a> {
    packed: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    fn words_left(&self) -> usize {
        self.packed.len() / 4 - self.position.div_ceil(32)
    }

    fn read(&mut self, count: usize) -> Result<usize, &'static str> {
        (0..count).try_fold(0, |value, _| {
            let byte = self.packed.get(self.position / 8).ok_or("out of bits")?;
            let bit = byte >> (7 - self.position % 8) & 1;
            self.position += 1;
            Ok(value << 1 | usize::from(bit))
        })
    }
}

#[test]
fn the_model_reads_what_the_sdk_wrote() {
    for sample in crate::support::samples("lzss3do") {
        assert!(decode(&sample.packed) == Ok(crate::support::padded(&sample.plain)));
    }
}

#[test]
fn the_model_loses_a_token_that_starts_in_the_last_word() {
    // Eight literals and the end token fill 85 bits. The eighth starts at bit 63, in time.
    let pack = |bits: String| {
        crate::support::padded(&crate::helpers::from_bits(&(bits + &"0".repeat(13))))
    };
    assert_eq!(decode(&pack("101100001".repeat(8))).unwrap(), b"aaaaaaaa");
    // Twelve fill 121 bits. The twelfth starts at bit 99, and its word is lost with it.
    assert_eq!(decode(&pack("101100001".repeat(12))).unwrap(), b"aaaaaaaa");
}
