//! The `Read` and `Write` coders of `lzss3do`, with ends that are not always ready.

use std::io::{self, ErrorKind, Read, Write};

use retropack::{Error, Level, Warning, lzss3do};

use crate::helpers::*;
use crate::support::*;

/// Moves a little at a time, and fails with `kind` on one call in three.
struct Moody<T> {
    inner: T,
    kind: ErrorKind,
    random: Random,
}

impl<T> Moody<T> {
    fn new(inner: T, kind: ErrorKind) -> Self {
        let random = Random(7);
        Self {
            inner,
            kind,
            random,
        }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.random.below(3) {
            0 => Err(self.kind.into()),
            _ => Ok(wanted.min(1 + self.random.below(30_000))),
        }
    }
}

impl Write for Moody<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Moody<&[u8]> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..count])
    }
}

/// Calls `action` until it stops failing with `kind`.
fn retry<T>(kind: ErrorKind, mut action: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match action() {
            Ok(result) => return result,
            Err(error) => assert_eq!(error.kind(), kind),
        }
    }
}

fn write_patiently(writer: &mut impl Write, mut bytes: &[u8], kind: ErrorKind) {
    while !bytes.is_empty() {
        bytes = &bytes[retry(kind, || writer.write(bytes))..];
    }
}

#[test]
fn a_sink_that_fails_now_and_then_loses_nothing() {
    let data = mixed(1, 1_200_000);
    let packed = lzss3do::compress(&data, Level::Fast);
    for kind in [ErrorKind::WouldBlock, ErrorKind::TimedOut] {
        let mut encoder = lzss3do::Encoder::new(Moody::new(Vec::new(), kind), Level::Fast);
        write_patiently(&mut encoder, &data, kind);
        retry(kind, || encoder.try_finish());
        assert!(encoder.write(b"late").is_err());
        assert!(encoder.finish().unwrap().inner == packed);

        let mut decoder = lzss3do::Decoder::new(Moody::new(Vec::new(), kind));
        write_patiently(&mut decoder, &packed, kind);
        retry(kind, || decoder.flush());
        assert!(decoder.finish().unwrap().0.inner == data);
    }
}

#[test]
fn a_full_sink_is_an_error_by_the_end() {
    let mut room = [0; 100];
    let mut decoder = lzss3do::Decoder::new(&mut room[..]);
    let written = decoder.write_all(&testdata("lzss3do/text.lzss"));
    assert!(written.is_err() || matches!(decoder.finish(), Err(Error::Write(_))));
}

#[test]
fn the_read_decoder_gives_what_the_sdk_was_given() {
    for sample in samples("lzss3do") {
        let source = Moody::new(&sample.packed[..], ErrorKind::WouldBlock);
        let (mut decoder, mut data) = (lzss3do::read::Decoder::new(source), Vec::new());
        retry(ErrorKind::WouldBlock, || decoder.read_to_end(&mut data));
        assert!(data == padded(&sample.plain), "{}", sample.name);
        let report = decoder.report().unwrap();
        assert_eq!(report.input_bytes, sample.packed.len() as u64);
    }
}

#[test]
fn the_read_decoder_reports_truncation_and_trailing_data() {
    let packed = testdata("lzss3do/text.lzss");
    let mut decoder = lzss3do::read::Decoder::new(&packed[..4000]);
    let error = io::copy(&mut decoder, &mut io::sink()).unwrap_err();
    assert!(matches!(
        error.downcast::<Error>(),
        Ok(Error::Truncated { offset: 4000, .. })
    ));

    let mut decoder = lzss3do::read::Decoder::new(packed.chain(&b"more"[..]));
    io::copy(&mut decoder, &mut io::sink()).unwrap();
    let offset = packed.len() as u64;
    assert_eq!(
        decoder.report().unwrap().warnings,
        [Warning::TrailingData { offset }]
    );
}

#[test]
fn an_io_error_is_the_source_of_ours() {
    let source = Moody::new(&[0; 1 << 20][..], ErrorKind::TimedOut);
    let mut input = retropack::Input::stream(source);
    let outcome = codec("lzss3do").compress(&mut input, &mut io::sink(), &at(Level::Fast));
    let error = outcome.unwrap_err();
    let cause = std::error::Error::source(&error).unwrap();
    let kind = cause.downcast_ref::<io::Error>().unwrap().kind();
    assert_eq!(kind, ErrorKind::TimedOut);
}
