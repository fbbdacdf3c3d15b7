//! What UPS and BPS share: their numbers, the two lengths in front, and the three CRCs behind.

use super::fields::Fields;
use super::{Fingerprint, Format, Summary};
use crate::base::{Error, Result, allocation};
use crate::coding::bits::load;

const FOOTER_BYTES: u64 = 12;
/// Marks the last byte of a number.
const LAST: u8 = 0x80;

pub struct Frame<'a> {
    patch: &'a [u8],
    pub base: Fingerprint,
    pub result: Fingerprint,
    /// All between the lengths and the CRCs.
    pub body: Fields<'a>,
}

impl<'a> Frame<'a> {
    pub fn read(magic: &[u8], patch: &'a [u8]) -> Result<Self> {
        let mut fields = Fields::after(magic, patch);
        let (base_length, result_length) = (number(&mut fields)?, number(&mut fields)?);
        let body_bytes = (fields.rest().len() as u64).saturating_sub(FOOTER_BYTES);
        let body = fields.part(body_bytes, "the last command runs into the checksums")?;
        let footer = fields.take(FOOTER_BYTES)?;
        let fingerprint = |length, at| {
            let crc = u32::from_le_bytes(load(footer, at));
            Fingerprint { length, crc }
        };
        Ok(Self {
            patch,
            base: fingerprint(base_length, 0),
            result: fingerprint(result_length, 4),
            body,
        })
    }

    /// Checks the patch's own CRC, and starts its summary.
    pub fn survey(&self, format: Format) -> Result<Summary> {
        let (covered, crc) = self.patch.split_at(self.patch.len() - 4);
        if crc32fast::hash(covered).to_le_bytes() != crc {
            return Err(Error::Other {
                message: "truncated or damaged: the patch does not match its own CRC-32".into(),
                hint: Some("get the patch again".into()),
            });
        }
        let mut summary = Summary::new(format, self.patch).between(self.base, self.result);
        (summary.checks_result, summary.checks_itself) = (true, true);
        Ok(summary)
    }

    /// Fails unless what was made, which had this `crc`, is the result.
    pub fn check_result(&self, crc: u32) -> Result<()> {
        if crc == self.result.crc {
            return Ok(());
        }
        Err(Error::Damaged {
            offset: self.patch.len() as u64 - 8,
            fault: "the result does not have the CRC-32 that the patch gives",
        })
    }
}

/// The start of a patch.
pub fn begin(magic: &[u8], base_length: u64, result_length: u64) -> Vec<u8> {
    let mut patch = magic.to_vec();
    push_number(&mut patch, base_length);
    push_number(&mut patch, result_length);
    patch
}

/// Adds the CRCs to `patch`.
pub fn finish(mut patch: Vec<u8>, base: Fingerprint, result: Fingerprint) -> Result<Vec<u8>> {
    allocation::reserve(&mut patch, FOOTER_BYTES as usize)?;
    patch.extend(base.crc.to_le_bytes());
    patch.extend(result.crc.to_le_bytes());
    patch.extend(crc32fast::hash(&patch).to_le_bytes());
    Ok(patch)
}

/// Reads a number. Nine bytes hold more than any file needs, and leave a sum of two in 64 bits.
pub fn number(fields: &mut Fields) -> Result<u64> {
    let mut value = 0;
    for index in 0..9 {
        let byte = fields.byte()?;
        value += (u64::from(byte & !LAST) + u64::from(index > 0)) << (7 * index);
        if byte & LAST != 0 && value < 1 << 63 {
            return Ok(value);
        }
    }
    Err(fields.damaged("a number is too large"))
}

pub fn push_number(patch: &mut Vec<u8>, mut value: u64) {
    while value >= LAST.into() {
        patch.push(value as u8 & !LAST);
        value = (value >> 7) - 1;
    }
    patch.push(value as u8 | LAST);
}

/// The size of a number of up to five bytes.
#[inline]
pub fn number_bytes(value: u32) -> u32 {
    let limits = [0x80, 0x4080, 0x20_4080, 0x1020_4080];
    1 + limits
        .map(|limit| u32::from(value >= limit))
        .iter()
        .sum::<u32>()
}
