//! Compressing and decompressing with a [`Meter`] on the stream, for the load estimate.

use crate::base::{Input, Output, Report, Result, Settings};
use crate::coding::lzss_3do::tokenwise::{Estimate, Meter};
use crate::coding::lzss_3do::{
    BitPacker, BitUnpacker, Decoder, Encoder, Pack, PackedToken, RingWindow, Rules, Unpack,
};

/// Shows `meter` the stream that goes into or comes out of `inner`.
struct Metered<'a, T> {
    inner: T,
    meter: &'a mut Meter,
}

impl Pack for Metered<'_, BitPacker> {
    fn pack(&mut self, tokens: &[PackedToken], last: bool) -> &[u8] {
        let bytes = self.inner.pack(tokens, last);
        self.meter.feed(bytes);
        bytes
    }
}

impl Unpack for Metered<'_, BitUnpacker> {
    fn unpack(&mut self, input: &[u8], window: &mut RingWindow) -> usize {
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
    let metered = Metered {
        inner: BitPacker::new(settings.level),
        meter: &mut meter,
    };
    let encoder = Encoder::new(metered, settings.level);
    let report = encoder.run(input, output, settings.thread_count())?;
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
