//! The header of a `.compressed` file: the original file's name, and the mode.

use byteorder::{ByteOrder, LittleEndian};

use crate::base::{Error, Input, Report, Result};

/// The longest name that is read or written. No system has longer paths.
const MAX_NAME: usize = 65_535;

#[derive(Clone, Copy)]
pub enum Mode {
    Huffman = 0,
    Xz = 1,
}

pub struct Header {
    name: Vec<u8>,
    pub mode: Mode,
}

/// The size of the name length that starts `bytes`, and its value.
fn name_length(bytes: &[u8]) -> Option<(usize, u64)> {
    // A name never starts with a zero byte, so one at offset 4 belongs to a 64-bit length.
    let size = if *bytes.get(4)? == 0 { 8 } else { 4 };
    Some((size, LittleEndian::read_uint(bytes.get(..size)?, size)))
}

/// The name in a file that starts with `bytes`.
pub fn name(bytes: &[u8]) -> Option<&[u8]> {
    let (size, length) = name_length(bytes)?;
    if length > MAX_NAME as u64 {
        return None;
    }
    bytes.get(size..size + length as usize)
}

impl Header {
    pub fn new(name: Option<&[u8]>, mode: Mode) -> Self {
        let name = name.unwrap_or(b"stdin");
        Self {
            name: name[..name.len().min(MAX_NAME)].to_vec(),
            mode,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let length = (self.name.len() as u64).to_le_bytes();
        [&length[..], &self.name, &[self.mode as u8]].concat()
    }

    pub fn read(input: &mut Input) -> Result<Self> {
        let (size, length) = name_length(input.head()?.bytes).unwrap_or((8, 0));
        if length > MAX_NAME as u64 {
            return Err(input.damaged("the name's length is more than 65,535 bytes"));
        }
        let mut name = Vec::new();
        if !input.append(&mut name, size)? {
            return Err(input.truncated("inside the header"));
        }
        name.clear();
        if !input.append(&mut name, length as usize)? {
            return Err(Error::CannotHold {
                claimed: length,
                what: "bytes of name",
                offset: input.position(),
            });
        }
        let mode = match input.array("inside the header")? {
            [0] => Mode::Huffman,
            [1] => Mode::Xz,
            [other] => {
                return Err(Error::Unknown {
                    field: "mode",
                    value: other.into(),
                });
            }
        };
        Ok(Self { name, mode })
    }

    pub fn describe(&self, report: Report) -> Report {
        let name = String::from_utf8_lossy(&self.name);
        report.with("name", &*name).with("mode", self.mode as u64)
    }
}
