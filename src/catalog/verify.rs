//! Checking a codec: against its test vectors, and by decoding what it has just written.

use std::io::{self, Read, Write};

use crate::base::{Codec, Error, Input, Report, Result, Settings, Vector};

impl Vector {
    /// Runs the vector through the encoder of `codec`, and then through its decoder.
    pub fn check(&self, codec: &dyn Codec) -> Checked {
        let mut settings = Settings::default();
        (self.configure)(&mut settings);
        let mut ours = Vec::new();
        let report = codec.compress(&mut Input::slice(self.plain), &mut ours, &settings);
        let known = report.as_ref().cloned().unwrap_or_default();
        let decode = |packed| {
            let (mut packed, mut plain) = (Input::slice(packed), self.plain);
            verify(codec, &mut packed, &mut plain, &settings, &known)
        };
        Checked {
            decoder: decode(self.packed),
            encoder: report.and_then(|_| match first_difference(&ours, self.packed) {
                Some(offset) if self.exact => Err(Error::Mismatch {
                    what: "compressed data",
                    offset,
                }),
                _ => decode(&ours),
            }),
        }
    }
}

/// The outcome of [`Vector::check`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Whether the encoder wrote the right bytes.
    pub encoder: Result<()>,
    /// Whether the decoder did.
    pub decoder: Result<()>,
}

/// Decodes `packed` and compares it with `plain`, in constant memory.
///
/// `settings` and `report` are those of the call that compressed it.
pub fn verify(
    codec: &dyn Codec,
    packed: &mut Input,
    plain: &mut (dyn Read + Send),
    settings: &Settings,
    report: &Report,
) -> Result<()> {
    let mut comparison = Comparison::with(plain.chain(io::repeat(0).take(report.padding)));
    let mut settings = settings.for_decoding(codec);
    settings.strict = true;
    let decoded = codec.decompress(packed, &mut comparison, &settings);
    if let Some(failure) = comparison.take_failure() {
        return Err(failure);
    }
    decoded?;
    // Asking for one byte more shows whether the original goes on.
    comparison.expect(&[], 1)
}

fn first_difference(a: &[u8], b: &[u8]) -> Option<u64> {
    (a != b).then(|| a.iter().zip(b).take_while(|(x, y)| x == y).count() as u64)
}

/// A writer that only accepts the bytes of `expected`.
pub(super) struct Comparison<R> {
    expected: R,
    buffer: Vec<u8>,
    offset: u64,
    failure: Option<Error>,
}

impl<R: Read> Comparison<R> {
    pub fn with(expected: R) -> Self {
        Self {
            expected,
            buffer: Vec::new(),
            offset: 0,
            failure: None,
        }
    }

    /// How many bytes were accepted.
    pub fn agreed(&self) -> u64 {
        self.offset
    }

    /// Why a write failed, if one did.
    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    /// Fails unless asking `expected` for `count` bytes gives `bytes`.
    fn expect(&mut self, bytes: &[u8], count: usize) -> Result<()> {
        self.buffer.clear();
        let mut next = (&mut self.expected).take(count as u64);
        next.read_to_end(&mut self.buffer).map_err(Error::Read)?;
        if let Some(at) = first_difference(bytes, &self.buffer) {
            return Err(Error::Mismatch {
                what: "decoded data",
                offset: self.offset + at,
            });
        }
        self.offset += bytes.len() as u64;
        Ok(())
    }
}

impl<R: Read> Write for Comparison<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure = self.expect(bytes, bytes.len()).err();
        match self.failure {
            None => Ok(bytes.len()),
            Some(_) => Err(io::ErrorKind::InvalidData.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
