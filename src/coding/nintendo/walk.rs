//! Measures a stream in memory by its tokens alone, with no output and no allocation.

use super::reader::{Dry, Reader, Unread};
use super::{Header, Packing};
use crate::coding::matching::LzToken;

/// How a walk ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    /// The tokens make up the header's length.
    Whole {
        /// The bytes that the stream takes up, with its header and any padding.
        size: usize,
        /// Whether the last match runs past the length.
        overruns: bool,
        /// Whether the unused flags are 0, as every encoder leaves them.
        has_clean_flags: bool,
    },
    /// The tokens were sound until the bytes ran out.
    Cut,
    /// A match reaches before the data, or a table runs into the next.
    Broken,
}

/// Walks the stream in `bytes`, which start with `header`.
pub fn walk<P: Packing>(bytes: &[u8], header: &Header) -> Walk {
    walk_while::<P>(bytes, header, |_| true)
}

/// Like [`walk`], but a token that `accept` turns down breaks the walk.
pub fn walk_while<P: Packing>(
    bytes: &[u8],
    header: &Header,
    mut accept: impl FnMut(LzToken) -> bool,
) -> Walk {
    let clamp = |offset: u64| offset.min(bytes.len() as u64) as usize;
    let limits = [0, 1, 2].map(|lane| header.limit(P::LANES, lane).unwrap_or(u64::MAX));
    let ends = limits.map(clamp);
    let mut unread: Unread = [0, 1, 2].map(|lane| &bytes[clamp(header.starts[lane])..ends[lane]]);
    let mut reader = Reader::default();
    let mut length = 0;
    while length < u64::from(header.length) {
        match reader.token::<P>(&mut unread) {
            Ok(token) if !accept(token) => return Walk::Broken,
            Ok(token) if token.is_literal() || token.distance() as u64 <= length => {
                length += token.length() as u64;
            }
            Err(Dry(lane)) if limits[lane] > bytes.len() as u64 => return Walk::Cut,
            _ => return Walk::Broken,
        }
    }
    let lanes = 0..P::LANES.count();
    let end = lanes.fold(0, |end, lane| end.max(ends[lane] - unread[lane].len()));
    Walk::Whole {
        size: Header::padded_size::<P>(end as u64, &bytes[end..]) as usize,
        overruns: length > header.length.into(),
        has_clean_flags: reader.has_clean_flags(),
    }
}
