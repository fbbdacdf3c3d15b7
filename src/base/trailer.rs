//! Deciding whether the bytes after a stream are padding, as a disc or a ROM leaves, or other data.

use super::codec::Fit;
use super::error::{Error, Result};
use super::input::Input;
use super::report::{Report, Warning};

/// Filling up a disc sector explains this much padding.
const SECTOR: u64 = 2048;

/// A file may be padded more than once, as with zeros to a word, `FF` to a bank and zeros to a
/// sector. Bytes that change between the two more often than that are data.
const MOST_RUNS: u32 = 3;

/// The bytes after the end of a stream. Every binary format judges them in the same way:
///
/// - Padding, which is zeros or `FF`, is accepted. More than a sector of it gets a warning.
/// - An empty stream followed by more than a sector is an error: a blank file can read like that.
/// - Other data is an error if the decoder is strict, and otherwise gets a warning.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trailer {
    length: u64,
    last: Option<u8>,
    runs: u32,
    has_data: bool,
}

impl Trailer {
    /// A trailer that starts with `bytes`, which a decoder has read past the end of its stream.
    pub fn of(bytes: &[u8]) -> Self {
        let mut trailer = Self::default();
        trailer.extend(bytes);
        trailer
    }

    /// How many of the bytes `after` a stream that ends at `end` are its own zeros, up to a multiple
    /// of `unit`. Some encoders leave those out, and then the bytes may belong to other data.
    pub(crate) fn own_padding(end: u64, unit: u64, after: &[u8]) -> usize {
        let padding = after.get(..(end.next_multiple_of(unit) - end) as usize);
        let padding = padding.filter(|bytes| bytes.iter().all(|&byte| byte == 0));
        padding.map_or(0, <[u8]>::len)
    }

    /// Takes note of more bytes.
    pub fn extend(&mut self, mut bytes: &[u8]) {
        self.length += bytes.len() as u64;
        while !self.has_data
            && let Some(&fill) = bytes.first()
        {
            self.runs += u32::from(self.last != Some(fill));
            self.last = Some(fill);
            self.has_data = !matches!(fill, 0 | 0xff) || self.runs > MOST_RUNS;
            let run = bytes.iter().take_while(|&&byte| byte == fill).count();
            bytes = &bytes[run..];
        }
    }

    /// The number of bytes so far.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Whether there is nothing but padding so far.
    pub fn is_padding(&self) -> bool {
        !self.has_data
    }

    /// For [`Codec::probe`](crate::Codec::probe): how a sound stream of `plain_bytes` bytes of data
    /// fits, with this after it.
    pub fn fit(&self, plain_bytes: u64) -> Fit {
        if plain_bytes == 0 && (self.has_data || self.length > SECTOR) {
            Fit::No
        } else if self.has_data {
            Fit::Start
        } else {
            Fit::Whole
        }
    }

    /// Reads the rest of `input`, and then [judges](Self::judge) the whole trailer. It must hold
    /// all that was read after the stream so far.
    pub fn finish(
        mut self,
        input: &mut Input,
        plain_bytes: u64,
        strict: bool,
        report: &mut Report,
    ) -> Result<()> {
        let end = input.position() - self.length;
        let mut chunk = Vec::new();
        let mut more = true;
        while more && !self.is_fault(plain_bytes, strict) {
            more = input.next_chunk(&mut chunk, 64 << 10)?;
            self.extend(&chunk);
        }
        self.judge(end, plain_bytes, strict, report)
    }

    /// Fails, or notes in `report` what follows a stream that ends at offset `end` and holds
    /// `plain_bytes` bytes of data.
    pub fn judge(
        &self,
        end: u64,
        plain_bytes: u64,
        strict: bool,
        report: &mut Report,
    ) -> Result<()> {
        let is_fault = self.is_fault(plain_bytes, strict);
        if self.has_data {
            if is_fault {
                return Err(Error::TrailingData { offset: end });
            }
            report.warnings.push(Warning::TrailingData { offset: end });
            return Ok(());
        }
        if is_fault {
            return Err(Error::Other {
                message: format!(
                    "no data: an empty stream ends at offset {end}, \
                     and more than a sector of padding follows it"
                ),
                hint: Some("the file is probably blank, or not compressed".into()),
            });
        }
        report.padding_after = self.length;
        if self.length > SECTOR {
            report.warnings.push(Warning::LongPadding {
                offset: end,
                bytes: self.length,
            });
        }
        Ok(())
    }

    /// Whether the verdict is an error, whatever may follow.
    pub(crate) fn is_fault(&self, plain_bytes: u64, strict: bool) -> bool {
        self.fit(plain_bytes) == Fit::No || strict && self.has_data
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_is_a_few_runs_of_zeros_and_ff_in_any_chunking() {
        for (bytes, is_padding) in [
            (&b""[..], true),
            (b"\0\0\xff\xff\xff\0", true),
            (b"\xff\xff", true),
            (b"\0\0\x01", false),
            (b"\0\xff\0\xff", false),
        ] {
            assert_eq!(Trailer::of(bytes).is_padding(), is_padding, "{bytes:?}");
            let mut bytewise = Trailer::default();
            bytes.chunks(1).for_each(|byte| bytewise.extend(byte));
            assert_eq!(bytewise.is_padding(), is_padding, "{bytes:?}");
        }
    }
}
