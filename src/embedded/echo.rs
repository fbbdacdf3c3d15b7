//! Telling a stream that another has swallowed from one that is only part of it.
//!
//! Four literals may look like a header, and the tokens after them then decode to a piece of the
//! outer stream's own data. Or that data may hold a whole stream, as an archive does, which a table
//! of literals shows as it is. Either way, the outer data has an echo of the inner stream.

use super::stream::{Embedded, has_end_token};
use crate::base::{Capped, Result};
use crate::images::Image;

/// This much of the outer data is searched.
const MOST_BYTES: u64 = 16 << 20;
/// For this much of the inner stream's data, and of its own bytes.
const DATA_BYTES: u64 = 4096;
const PACKED_BYTES: u64 = 32;
/// The 3DO's formats read the literals of `yaz0` aright, but not its matches, which pass only after
/// 256 literals. So the echo of such a stream is shorter.
const LITERAL_BYTES: u64 = 192;

pub struct Echo<'s> {
    outer: &'s Embedded,
    /// Its data, once that has been needed.
    data: Option<String>,
}

impl<'s> Echo<'s> {
    pub fn of(outer: &'s Embedded) -> Self {
        Self { outer, data: None }
    }

    /// What a search takes, in the bytes that a decoder reads in the same time.
    pub fn cost(&self) -> u64 {
        self.data.as_ref().map_or(0, |data| data.len() as u64 / 16)
    }

    /// Whether the outer data has an echo of `inner`. If it is too long to tell, the answer is `or`.
    pub fn is_in(&mut self, image: &mut Image, inner: &Embedded, or: bool) -> Result<bool> {
        let outer = match &self.data {
            Some(data) => data,
            None => self.data.insert(start_of(image, self.outer, MOST_BYTES)?),
        };
        // The inner stream may run on past the outer one, which has no echo of that part.
        let shared = self.outer.range().end.min(inner.range().end) - inner.place;
        let count = if shared < inner.packed_bytes {
            shared / 2
        } else {
            u64::MAX
        };
        let most = if has_end_token(inner.codec) {
            LITERAL_BYTES
        } else {
            DATA_BYTES
        };
        let data = start_of(image, inner, count.min(most))?;
        let packed = searchable(&image.read(inner.place..inner.place + shared.min(PACKED_BYTES))?);
        Ok(outer.contains(&data)
            || outer.contains(&packed)
            || or && self.outer.plain_bytes > MOST_BYTES)
    }
}

/// Up to `count` bytes of the data of `stream`.
fn start_of(image: &mut Image, stream: &Embedded, count: u64) -> Result<String> {
    let (mut settings, mut data) = (stream.settings(), Capped::new(count));
    (settings.offset, settings.threads) = (Some(stream.place), 1);
    stream
        .codec
        .decompress(&mut image.data(stream.place), &mut data, &settings)?;
    Ok(searchable(&data.into_bytes()))
}

/// A character for each byte, since the standard library has a search in linear time only for text.
fn searchable(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}
