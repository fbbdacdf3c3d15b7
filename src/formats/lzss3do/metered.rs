//! Compressing and decompressing with a [`Meter`] on the stream, for the load estimate.

use std::io::{self, Write};

use crate::base::{Error, Input, Output, Report, Result, Settings};
use crate::coding::folio::{Estimate, Meter};
use crate::coding::lzss::{BitPacker, BitUnpacker, Decoder, Rules, Unpack, Window};

/// Shows `meter` the stream that goes into or comes out of `inner`.
struct Metered<'a, T> {
    inner: T,
    meter: &'a mut Meter,
}

impl Write for Metered<'_, &mut Output<'_>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.meter.feed(bytes);
        self.inner.put(bytes).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Unpack for Metered<'_, BitUnpacker> {
    fn unpack(&mut self, input: &[u8], window: &mut Window) -> usize {
        let used = self.inner.unpack(input, window);
        self.meter.feed(&input[..used]);
        used
    }

    fn ending(&self) -> Option<bool> {
        self.inner.ending()
    }
}

pub fn compress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let mut meter = Meter::default();
    let mut metered = Metered {
        inner: output,
        meter: &mut meter,
    };
    let report = BitPacker::encoder(settings.level)
        .run(
            input,
            &mut Output::new(&mut metered, None),
            settings.thread_count(),
        )
        .map_err(|error| match error {
            // The real output's error, which `write` had to wrap.
            Error::Write(wrapped) => wrapped.downcast().unwrap_or_else(Error::Write),
            other => other,
        })?;
    Ok(Estimate::of_stream(&meter.tally).add_to(report))
}

pub fn decompress(input: &mut Input, output: &mut Output, settings: &Settings) -> Result<Report> {
    let mut meter = Meter::default();
    let metered = Metered {
        inner: BitUnpacker::default(),
        meter: &mut meter,
    };
    let rules = Rules::new(input.position(), settings);
    let report = Decoder::new(metered, rules).run(input, output, settings)?;
    Ok(Estimate::of_stream(&meter.tally).add_to(report))
}
