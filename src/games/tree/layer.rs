//! A member that is one whole stream: unpacking it, and packing new data in the same way.

use super::{Bytes, Game};
use crate::base::allocation::VecWriter;
use crate::base::{Error, Level, ReadAt, Result, Settings, Warning};
use crate::containers::Packing;
use crate::formats::blz;
use crate::games::fitting::Fitting;
use crate::scanning::{self, Embedded};

/// A member may grow, so the best level only keeps it in its old place. That is not worth the time
/// for more data than this.
const MOST_FOR_BEST: u64 = 1 << 20;
/// Games pad a member to a multiple of this, or of less.
const WIDEST_PADDING: u64 = 32;

/// One stream that a member is packed in.
#[derive(Clone, Debug)]
pub struct Layer {
    /// Its places count from the start of `stored`.
    pub stream: Embedded,
    /// The stream, with any padding after it.
    pub(super) stored: Bytes,
    packing: Packing,
}

/// New data as its member stores it.
pub struct Packed {
    pub bytes: Vec<u8>,
    /// The length of the data, unless that would not pack and is stored plain.
    pub plain_length: Option<u64>,
    pub level: Level,
    pub warnings: Vec<Warning>,
}

impl Layer {
    /// The stream that all of `stored` is, if it is one.
    pub fn of(game: &Game, stored: &Bytes, packing: Packing) -> Result<Option<Self>> {
        let bytes = game.read(stored);
        let stream = match packing {
            Packing::Plain => None,
            Packing::Unknown => scanning::whole_stream(&bytes, u64::MAX)?,
            Packing::Backward { .. } => Some(scanning::decode_at(&blz::Blz, &bytes, 0, false)?),
        };
        Ok(stream.map(|stream| Self::new(stream, stored, packing)))
    }

    /// The same, with its data. It fails if that is longer than `most`.
    pub(super) fn unpack(
        game: &Game,
        stored: &Bytes,
        packing: Packing,
        most: u64,
    ) -> Result<Option<(Self, Vec<u8>)>> {
        let bytes: &dyn ReadAt = &game.read(stored);
        if packing == Packing::Unknown {
            let found = scanning::unpack_whole(bytes, most)?;
            return Ok(found.map(|(stream, data)| (Self::new(stream, stored, packing), data)));
        }
        let Some(layer) = Self::of(game, stored, packing)? else {
            return Ok(None);
        };
        let (mut data, mut settings) = (Vec::new(), Settings::default());
        settings.max_output = Some(most);
        let codec = layer.stream.codec;
        codec.decompress(&mut bytes.input(0), &mut VecWriter(&mut data), &settings)?;
        Ok(Some((layer, data)))
    }

    fn new(stream: Embedded, stored: &Bytes, packing: Packing) -> Self {
        Self {
            stream,
            stored: stored.clone(),
            packing,
        }
    }

    /// Compresses `data` with the format, header and padding of the old stream, and verifies it.
    pub fn pack(&self, game: &Game, data: &dyn ReadAt) -> Result<Packed> {
        if let Packing::Backward { plain_start } = self.packing {
            return self.pack_program(&data.read(0..data.length())?, plain_start as usize);
        }
        let stored: &dyn ReadAt = &game.read(&self.stored);
        let old = scanning::decode_at(self.stream.codec, stored, 0, true)?;
        let mut new = Fitting::new(&old, data, game.workers.available(), u64::MAX)?;
        if new.size() > old.packed_bytes && data.length() <= MOST_FOR_BEST {
            new.try_best()?;
        }
        // The table has the new length, so a stream that cannot be filled out may well be read right.
        match new.fill_out() {
            Ok(()) | Err(Error::CannotFill { .. }) => new.verify()?,
            Err(error) => return Err(error),
        }
        let mut bytes = stored.read(0..old.place)?;
        bytes.extend(&new.bytes);
        let (end, length) = (old.range().end, stored.length());
        if let [fill] = stored.read(end..end + 1)?[..] {
            let unit = WIDEST_PADDING.min(1 << length.trailing_zeros());
            bytes.resize(bytes.len().next_multiple_of(unit as usize), fill);
        }
        Ok(Packed {
            bytes,
            plain_length: Some(new.decoded_length()),
            level: new.level(),
            warnings: new.warnings()?,
        })
    }

    fn pack_program(&self, data: &[u8], plain_start: usize) -> Result<Packed> {
        let mut packed = Packed {
            bytes: data.to_vec(),
            plain_length: None,
            level: Level::Default,
            warnings: Vec::new(),
        };
        for level in [Level::Default, Level::Best] {
            match blz::pack(data, plain_start, level) {
                Ok(bytes) => (packed.bytes, packed.level) = (bytes, level),
                Err(error) if error.own::<blz::CannotPack>().is_some() => continue,
                Err(error) => return Err(error),
            }
            packed.plain_length = Some(data.len() as u64);
            if packed.bytes.len() as u64 <= self.stored.length() {
                break;
            }
        }
        if packed.plain_length.is_some() && blz::decompress(&packed.bytes)? != data {
            let (what, offset) = ("decoded data", 0);
            return Err(Error::Mismatch { what, offset });
        }
        Ok(packed)
    }
}
