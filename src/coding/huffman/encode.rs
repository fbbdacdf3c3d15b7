//! The Huffman encoder's second pass. Each chunk is coded on its own, and the bit strings are
//! joined in order.

use bitvec::field::BitField;

use super::Entry;
use super::census::{CHUNK, Census};
use crate::base::{Error, Input, Output, Result};
use crate::coding::bits::{BitWriter, MAX_BITS};
use crate::coding::pipeline::{self, STREAMING_THREADS};

/// Writes the codes of the input that `census` counted, and zeros up to a byte.
pub fn encode(
    entries: &[Entry],
    census: &Census,
    input: &mut Input,
    output: &mut Output,
    threads: usize,
) -> Result<()> {
    let book = CodeBook::new(entries);
    let end = input.position() + census.length;
    let (mut joined, mut checksum) = (BitWriter::default(), crc32fast::Hasher::new());
    pipeline::run(
        threads.min(STREAMING_THREADS),
        |job: &mut Job| Ok(input.next_chunk(&mut job.data, CHUNK)? && input.position() <= end),
        |job| {
            book.write(&job.data, &mut job.bits);
            job.checksum.reset();
            job.checksum.update(&job.data);
        },
        |job| {
            checksum.combine(&job.checksum);
            joined.append(&mut job.bits);
            output.put(joined.take())
        },
    )?;
    if input.position() != end || checksum.finalize() != census.checksum {
        return Err(Error::InputChanged);
    }
    joined.align(8);
    output.put(joined.take())
}

#[derive(Default)]
struct Job {
    data: Vec<u8>,
    bits: BitWriter,
    checksum: crc32fast::Hasher,
}

/// Each byte's code. A byte with none writes nothing: the checksum reports that.
struct CodeBook<'a> {
    entries: [Option<&'a Entry>; 256],
    /// Only those of at most [`MAX_BITS`].
    values: [u64; 256],
    lengths: [u32; 256],
}

impl<'a> CodeBook<'a> {
    fn new(entries: &'a [Entry]) -> Self {
        let mut book = Self {
            entries: [None; 256],
            values: [0; 256],
            lengths: [0; 256],
        };
        for entry in entries {
            let (symbol, length) = (usize::from(entry.symbol), entry.code.len() as u32);
            book.entries[symbol] = Some(entry);
            book.lengths[symbol] = length;
            if length <= MAX_BITS {
                book.values[symbol] = entry.code.load_be();
            }
        }
        book
    }

    fn write(&self, data: &[u8], bits: &mut BitWriter) {
        let (mut groups, rest) = data.as_chunks::<4>();
        // Four codes nearly always fit one write. A group that does not takes the careful path.
        loop {
            let mut written = 0;
            let joined = groups.iter().map_while(|group| self.join(group));
            bits.extend(joined.inspect(|_| written += 1));
            let Some((long, later)) = groups[written..].split_first() else {
                return self.write_carefully(rest, bits);
            };
            self.write_carefully(long, bits);
            groups = later;
        }
    }

    #[inline(always)]
    fn join(&self, group: &[u8; 4]) -> Option<(u64, u32)> {
        let (mut value, mut length) = (0u64, 0);
        for symbol in group.map(usize::from) {
            value = value.wrapping_shl(self.lengths[symbol]) | self.values[symbol];
            length += self.lengths[symbol];
        }
        (length <= MAX_BITS).then_some((value, length))
    }

    fn write_carefully(&self, data: &[u8], bits: &mut BitWriter) {
        for symbol in data.iter().map(|&byte| usize::from(byte)) {
            match self.entries[symbol] {
                Some(entry) if self.lengths[symbol] > MAX_BITS => entry.write_code(bits),
                _ => bits.put(self.values[symbol], self.lengths[symbol]),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coding::huffman::{Code, optimal_codes};

    /// Only terabytes of input have such counts, so no round trip reaches these codes.
    #[test]
    fn codes_longer_than_a_word_are_written_whole() {
        let mut counts = [0; 256];
        (counts[0], counts[1]) = (1, 1);
        (2..80).for_each(|i| counts[i] = counts[i - 1] + counts[i - 2]);
        let entries = optimal_codes(&counts);
        assert_eq!(entries.iter().map(|entry| entry.code.len()).max(), Some(79));

        let data: Vec<u8> = entries.iter().map(|entry| entry.symbol).collect();
        let mut expected: Code = entries
            .iter()
            .flat_map(|e| e.code.iter().by_vals())
            .collect();
        expected.set_uninitialized(false);
        let mut bits = BitWriter::default();
        CodeBook::new(&entries).write(&data, &mut bits);
        bits.align(8);
        assert_eq!(bits.take(), expected.as_raw_slice());
    }
}
