//! The frames after a header. Each ends in a CRC that takes in the one before it, so a frame that
//! is changed, lost, repeated or moved breaks the chain.

use byteorder::{ByteOrder, LittleEndian};

use super::header::Header;
use crate::base::{Input, Output, Result};

const END: u8 = 0;
const STORED: u8 = 1;
const CODED: u8 = 2;

/// One block as the file holds it.
#[derive(Default)]
pub struct Frame {
    /// The length and the CRC of the block's data.
    pub length: usize,
    pub data_crc: u32,
    /// The data itself if it is as long as that, and otherwise the coded data.
    pub payload: Vec<u8>,
}

impl Frame {
    pub fn is_stored(&self) -> bool {
        self.payload.len() == self.length
    }
}

/// The latest CRC: the header's at first, then each frame's.
pub struct CrcChain(pub u32);

impl CrcChain {
    /// Takes in the parts of the next frame, and returns the CRC that ends it.
    fn extend(&mut self, parts: &[&[u8]]) -> [u8; 4] {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&self.0.to_le_bytes());
        for part in parts {
            crc.update(part);
        }
        self.0 = crc.finalize();
        self.0.to_le_bytes()
    }

    pub fn write(&mut self, frame: &Frame, output: &mut Output) -> Result<()> {
        let mut start = [0; 13];
        start[0] = if frame.is_stored() { STORED } else { CODED };
        let fields = [
            frame.length as u32,
            frame.payload.len() as u32,
            frame.data_crc,
        ];
        LittleEndian::write_u32_into(&fields, &mut start[1..]);
        let check = self.extend(&[&start, &frame.payload]);
        output.put(&start)?;
        output.put(&frame.payload)?;
        output.put(&check)
    }

    pub fn write_end(mut self, output: &mut Output) -> Result<()> {
        let check = self.extend(&[&[END]]);
        output.put(&[END])?;
        output.put(&check)
    }

    /// Reads and checks the next frame. Returns `false` at the end mark.
    pub fn read(&mut self, input: &mut Input, header: &Header, frame: &mut Frame) -> Result<bool> {
        let [kind] = input.array("with no end mark")?;
        let check = if kind == END {
            self.extend(&[&[END]])
        } else {
            let fields: [u8; 12] = input.array("inside a block")?;
            let [length, packed, crc] = [0, 4, 8].map(|at| LittleEndian::read_u32(&fields[at..]));
            let fits_kind = match kind {
                STORED => packed == length,
                CODED => packed < length,
                _ => false,
            };
            if !fits_kind || length == 0 || length > 1 << header.block_bits {
                return Err(input.damaged("a block's kind and lengths are impossible"));
            }
            (frame.length, frame.data_crc) = (length as usize, crc);
            if !input.next_chunk(&mut frame.payload, packed as usize)? {
                return Err(input.truncated("inside a block"));
            }
            self.extend(&[&[kind], &fields, &frame.payload])
        };
        if input.array("inside a CRC")? != check {
            return Err(
                input.damaged("a CRC does not match: a block is changed, lost or out of order")
            );
        }
        Ok(kind != END)
    }
}
