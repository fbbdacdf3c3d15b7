//! The Huffman encoder's first pass, which counts how often each byte occurs.

use crate::base::{Input, Result};
use crate::coding::pipeline::{self, STREAMING_THREADS};

/// How much input a job takes, in either pass.
pub(super) const CHUNK: usize = 256 << 10;

/// What the first pass learned.
pub struct Census {
    pub counts: [u64; 256],
    pub length: u64,
    /// Lets the second pass notice that the input has changed.
    pub(super) checksum: u32,
}

impl Census {
    /// Counts the rest of `input`, and rewinds it.
    pub fn take(input: &mut Input, threads: usize) -> Result<Self> {
        input.measure()?;
        let start = input.position();
        let (mut counts, mut checksum) = ([0; 256], crc32fast::Hasher::new());
        pipeline::run(
            threads.min(STREAMING_THREADS),
            |job: &mut Job| input.next_chunk(&mut job.data, CHUNK),
            |job| {
                job.counts = count(&job.data);
                job.checksum.reset();
                job.checksum.update(&job.data);
            },
            |job| {
                for (sum, &count) in counts.iter_mut().zip(&job.counts) {
                    *sum += u64::from(count);
                }
                checksum.combine(&job.checksum);
                Ok(())
            },
        )?;
        let length = input.position() - start;
        input.rewind_to(start)?;
        Ok(Self {
            counts,
            length,
            checksum: checksum.finalize(),
        })
    }
}

#[derive(Default)]
struct Job {
    data: Vec<u8>,
    counts: Vec<u32>,
    checksum: crc32fast::Hasher,
}

/// Neighbouring bytes go to different tables, so a run does not wait on its own counter.
fn count(data: &[u8]) -> Vec<u32> {
    let mut tables = [[0u32; 256]; 8];
    let (words, rest) = data.as_chunks::<8>();
    for word in words {
        for (table, &byte) in tables.iter_mut().zip(word) {
            table[usize::from(byte)] += 1;
        }
    }
    for &byte in rest {
        tables[0][usize::from(byte)] += 1;
    }
    (0..256)
        .map(|byte| tables.iter().map(|table| table[byte]).sum())
        .collect()
}
