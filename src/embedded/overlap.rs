//! Hits that lie inside one another.
//!
//! Once a stream has written a window's worth, any bytes are sound tokens. So a few bytes of chance,
//! or the start of a stream that was overwritten, can swallow the real streams after them. But the
//! tokens of a real stream also pass for another now and then. The search therefore goes on inside
//! each hit, and weighs the two:
//!
//! | the outer hit | one short stream inside | more than that |
//! |---|---|---|
//! | is doubtful | both are given | the outer one is dropped |
//! | is sure | the inner one is dropped | all are given |

use super::echo::Echo;
use super::finder::{Depth, Finder, Hit};
use super::places::{Places, VETTED_BYTES};
use super::stream::{Embedded, has_end_token};
use crate::base::Result;
use crate::images::Image;

/// A hit shorter than this has no room for another.
const LEAST_BYTES: u64 = 32;
/// Inside another, a stream that ends with a token counts only from this many bytes.
const UNCHECKED_BYTES: u64 = 64;
/// One stream inside another is short if it has fewer bytes than this, and no magic number or pointer.
const TELLING_BYTES: u64 = 512;
/// A chance hit may fall into step with the streams that it swallows, and then echoes them. A real
/// one's own tokens do not make up so many whole streams.
const MOST_ECHOES: usize = 3;

/// A stream that is believed, though it starts inside a hit.
struct Inside {
    first: Embedded,
    outer_is_chance: bool,
}

impl Finder {
    /// The next stream among `places`.
    pub fn next_stream(&mut self, image: &mut Image, places: &mut Places) -> Result<Option<Hit>> {
        while let Some(hit) = self.next_hit(image, places, Depth::Top)? {
            let range = hit.stream.range();
            if let Some(inside) = self.look_inside(image, &hit, places)? {
                self.waste(image, &hit, Depth::Top, 0);
                if inside.outer_is_chance {
                    continue;
                }
                places.skip_to(range.start + 1);
            } else {
                places.skip_to(range.end);
                // Where there are pointers, the streams that lack one lie among those that have.
                if let Some(pointers) = &image.survey.pointers {
                    places.expect(range.end.next_multiple_of(pointers.align));
                }
            }
            return Ok(Some(hit));
        }
        Ok(None)
    }

    /// A stream that starts inside `stream` and is not part of it, if there is one.
    pub fn stream_inside(
        &mut self,
        image: &mut Image,
        stream: &Embedded,
    ) -> Result<Option<Embedded>> {
        let hit = self.adopt(image, stream)?;
        let inside = self.look_inside(image, &hit, &Places::of(stream.range()))?;
        Ok(inside.map(|inside| inside.first))
    }

    fn is_doubtful(&mut self, image: &mut Image, hit: &Hit) -> Result<bool> {
        let stream = &hit.stream;
        let is_weak = match &image.survey.pointers {
            Some(pointers) => pointers.to(stream.place).next().is_none(),
            None => stream.plain_bytes <= stream.packed_bytes,
        };
        Ok((is_weak || hit.is_lax) && !self.is_marked(image, stream.codec, stream.place)?)
    }

    /// Searches those of `places` that lie in `outer`.
    fn look_inside(
        &mut self,
        image: &mut Image,
        outer: &Hit,
        places: &Places,
    ) -> Result<Option<Inside>> {
        if outer.stream.is_checksummed || outer.stream.packed_bytes < LEAST_BYTES {
            return Ok(None);
        }
        let is_doubtful = self.is_doubtful(image, outer)?;
        let depth = if is_doubtful {
            Depth::InDoubtful
        } else {
            Depth::InSure
        };
        let end = outer.stream.range().end;
        let mut places = places.before(end);
        places.skip_to(outer.stream.place + 1);
        let (mut echo, mut echoes, mut first) = (Echo::of(&outer.stream), 0, None);
        while let Some(inner) = self.next_hit(image, &mut places, depth)? {
            let is_marked = self.is_marked(image, inner.stream.codec, inner.stream.place)?;
            let is_swallowed = is_doubtful && inner.stream.range().end < end;
            let mut counts = (is_marked || could_be_real(&inner, &outer.stream, is_doubtful))
                && (is_swallowed || !self.is_doubtful(image, &inner)?);
            if counts && echo.is_in(image, &inner.stream, !is_doubtful)? {
                echoes += usize::from(is_swallowed);
                counts = is_swallowed && echoes > MOST_ECHOES;
            }
            if !counts {
                self.waste(image, &inner, depth, echo.cost());
                continue;
            }
            let is_long = inner.stream.packed_bytes >= TELLING_BYTES;
            if first.is_some() || is_marked || inner.was_expected || is_long {
                return Ok(Some(Inside {
                    first: first.unwrap_or(inner.stream),
                    outer_is_chance: is_doubtful,
                }));
            }
            places.skip_to(inner.stream.range().end);
            first = Some(inner.stream);
        }
        Ok(first.filter(|_| is_doubtful).map(|first| Inside {
            first,
            outer_is_chance: false,
        }))
    }
}

/// Whether `inner`, which has no magic number, is unlike what chance makes of the tokens of `outer`.
fn could_be_real(inner: &Hit, outer: &Embedded, is_doubtful: bool) -> bool {
    let (stream, was_expected) = (&inner.stream, inner.was_expected);
    let (end, outer_end) = (stream.range().end, outer.range().end);
    // One that ends with the outer stream, but for the rest of a word, is only its tokens, read from
    // their middle.
    if stream.overruns || end.abs_diff(outer_end) < 4 {
        return false;
    }
    // With no length to add up to, a few tokens pass by chance.
    if has_end_token(stream.codec) && stream.packed_bytes < UNCHECKED_BYTES {
        return false;
    }
    // Chance reaches past the end far more often than it ends inside: through bytes that no format
    // has vetted, or from the last few tokens into the stream that follows.
    let may_reach_past = stream.packed_bytes <= VETTED_BYTES as u64
        && stream.place.is_multiple_of(4)
        && (is_doubtful || outer_end - stream.place >= LEAST_BYTES);
    let has_shrunk = stream.plain_bytes > stream.packed_bytes;
    was_expected || has_shrunk && (end < outer_end || may_reach_past)
}
