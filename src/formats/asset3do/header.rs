//! Reads, checks and writes the 20-byte header of an `asset3do` file.

use crate::base::{Error, Input, Report, Result};

pub const MAGIC: &[u8; 4] = b"\x893DO";
pub const LATEST_VERSION: u8 = 2;
pub const HEADER_BYTES: u64 = 20;
pub const MARGIN_OFFSET: u64 = 6;
/// Where the first piece's data starts: after the header and that piece's tag.
pub const BODY_START: u64 = HEADER_BYTES + 4;
/// The most data in a file. The console has 3 MiB of memory.
pub const MAX_LENGTH: usize = 16 << 20;
const MAX_MARGIN: u16 = 32 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub version: u8,
    /// How far the file ends beyond the padded data, when it is unpacked in place.
    pub margin: u16,
    /// The length of the data.
    pub length: u32,
    /// The length of the file, this header included.
    pub size: u32,
    pub crc: u32,
}

impl Header {
    pub fn read(input: &mut Input) -> Result<Self> {
        const PLACE: &str = "inside the header";
        input.expect_magic(MAGIC, "asset3do")?;
        let [version, flags] = input.array(PLACE)?;
        if !(1..=LATEST_VERSION).contains(&version) {
            return Err(unknown("asset3do version", version));
        }
        if flags != 0 {
            return Err(unknown("asset3do flags", flags));
        }
        let header = Self {
            version,
            margin: u16::from_be_bytes(input.array(PLACE)?),
            length: u32::from_be_bytes(input.array(PLACE)?),
            size: u32::from_be_bytes(input.array(PLACE)?),
            crc: u32::from_be_bytes(input.array(PLACE)?),
        };
        if header.length as usize > MAX_LENGTH {
            return Err(input.damaged("the header's length is more than 16 MiB"));
        }
        if header.margin > MAX_MARGIN || !header.margin.is_multiple_of(4) {
            return Err(input.damaged("the header's margin is not whole words up to 32 KiB"));
        }
        let largest = BODY_START + header.padded_length() + u64::from(header.margin);
        if !(HEADER_BYTES..=largest).contains(&header.size.into()) || !header.size.is_multiple_of(4)
        {
            return Err(input.damaged("the header's file size does not fit its other fields"));
        }
        Ok(header)
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend([self.version, 0]);
        bytes.extend(self.margin.to_be_bytes());
        for field in [self.length, self.size, self.crc] {
            bytes.extend(field.to_be_bytes());
        }
        bytes
    }

    /// The length of the data with the zeros that fill its last word.
    pub fn padded_length(&self) -> u64 {
        u64::from(self.length).next_multiple_of(4)
    }

    pub fn add_to(&self, report: Report) -> Report {
        report
            .with("version", u64::from(self.version))
            .with("length", u64::from(self.length))
    }
}

pub fn unknown(field: &'static str, value: u8) -> Error {
    Error::Unknown {
        field,
        value: value.into(),
    }
}
