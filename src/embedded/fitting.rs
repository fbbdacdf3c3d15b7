//! Compressing new data to suit the space of an old stream.

use super::patch::{Patch, PatchOptions};
use super::stream::has_end_token;
use crate::base::{Capped, Codec, Error, Input, Level, Report, Result, Settings};
use crate::catalog::verify;
use crate::coding::lzss_3do::tokenwise::FILL;

/// No format pads a stream with more zeros than this.
const MOST_PADDING: u64 = 3;

/// The new data, and its latest compressed form.
pub struct Fitting<'d, 'a> {
    codec: &'static dyn Codec,
    pub data: &'d mut Input<'a>,
    pub settings: Settings,
    /// A stream longer than this is of no use, and is only measured.
    most: u64,
    pub bytes: Vec<u8>,
    pub report: Report,
}

impl<'d, 'a> Fitting<'d, 'a> {
    /// Compresses `data`, which has been measured, with `settings`.
    pub fn new(
        codec: &'static dyn Codec,
        data: &'d mut Input<'a>,
        settings: Settings,
        most: u64,
    ) -> Result<Self> {
        let mut fitting = Self {
            codec,
            data,
            settings,
            most: most + MOST_PADDING,
            bytes: Vec::new(),
            report: Report::default(),
        };
        fitting.compress()?;
        Ok(fitting)
    }

    pub fn size(&self) -> u64 {
        self.report.output_bytes
    }

    fn compress(&mut self) -> Result<()> {
        let mut output = Capped::new(self.most);
        self.data.rewind_to(0)?;
        self.report = self
            .codec
            .compress(self.data, &mut output, &self.settings)?;
        self.bytes = output.into_bytes();
        Ok(())
    }

    /// Makes the stream suit the room of `patch`, and returns whether it does.
    pub fn fit(&mut self, patch: &Patch, options: &PatchOptions) -> Result<bool> {
        let old_size = patch.old.packed_bytes;
        if !self.squeeze(old_size)? {
            self.try_best()?;
            if !self.squeeze(old_size)? {
                return self.squeeze(patch.room);
            }
        }
        if has_end_token(patch.old.codec) && self.size() < old_size {
            match self.fill(old_size) {
                Err(Error::CannotFill { .. }) if options.pad_if_short => {}
                filled => filled?,
            }
        }
        Ok(true)
    }

    /// Compresses again with the best level, if the format has one.
    fn try_best(&mut self) -> Result<()> {
        if self.codec.spec().levels().any(|level| level == Level::Best) {
            self.settings.level = Level::Best;
            self.compress()?;
        }
        Ok(())
    }

    /// Lengthens the stream to exactly `size`.
    fn fill(&mut self, size: u64) -> Result<()> {
        self.settings.set(&FILL, size);
        self.compress()
    }

    /// Whether the stream takes no more than `room`. Padding that is in the way is cut off.
    fn squeeze(&mut self, room: u64) -> Result<bool> {
        if self.size() <= room {
            return Ok(true);
        }
        if self.size() > self.most.min(room + MOST_PADDING) {
            return Ok(false);
        }
        let (kept, cut) = self.bytes.split_at(room as usize);
        if cut.iter().any(|&byte| byte != 0) {
            return Ok(false);
        }
        // Zeros may be tokens too.
        let kept = kept.to_vec();
        let is_whole = self.is_held_by(&mut Input::slice(&kept))?;
        if is_whole {
            (self.bytes, self.report.output_bytes) = (kept, room);
        }
        Ok(is_whole)
    }

    /// Whether `stream` decodes to the data.
    pub fn is_held_by(&mut self, stream: &mut Input) -> Result<bool> {
        self.data.rewind_to(0)?;
        match verify(self.codec, stream, self.data, &self.settings, &self.report) {
            Err(error @ (Error::Read(_) | Error::OutOfMemory { .. })) => Err(error),
            verified => Ok(verified.is_ok()),
        }
    }

    /// Fails unless the stream decodes to the data.
    pub fn verify(&mut self) -> Result<()> {
        self.data.rewind_to(0)?;
        let mut stream = Input::slice(&self.bytes);
        verify(
            self.codec,
            &mut stream,
            self.data,
            &self.settings,
            &self.report,
        )
    }
}
