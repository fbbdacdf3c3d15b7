//! A mark by which a PNG is known to be just as `extract` wrote it.
//!
//! When the user corrects an entry, its old PNG no longer shows what the entry describes. Without
//! the mark, that difference would pass for an edit, and go into the game.

use crate::games::folder::contents::Spot;

/// A private chunk, which editors may drop.
const NAME: &[u8] = b"rpCK";
/// The bytes of that chunk, and of `IEND`, which follows it.
const CHUNK_BYTES: usize = 16;
const END_BYTES: usize = 12;

/// The mark for one picture of one game. A PNG that is copied over another is an edit.
pub struct Stamp(crc32fast::Hasher);

impl Stamp {
    pub fn new(game_crc32: u32, spot: &Spot, frame: Option<usize>) -> Self {
        let mut hasher = crc32fast::Hasher::new_with_initial(game_crc32);
        let start = spot.key().1.map_or(0, |(start, _)| start);
        hasher.update(spot.node().path.as_bytes());
        hasher.update(&start.to_le_bytes());
        hasher.update(&(frame.unwrap_or(0) as u64).to_le_bytes());
        Self(hasher)
    }

    pub fn add_to(&self, png: &mut Vec<u8>) {
        let end = png.len() - END_BYTES;
        let chunk = self.chunk(&png[..end]);
        png.splice(end..end, chunk);
    }

    pub fn is_on(&self, png: &[u8]) -> bool {
        let start = png.len().checked_sub(CHUNK_BYTES + END_BYTES);
        start.is_some_and(|start| png[start..].starts_with(&self.chunk(&png[..start])))
    }

    /// The chunk holds a checksum of the picture's identity and of all that comes `before` it.
    fn chunk(&self, before: &[u8]) -> Vec<u8> {
        let mut hasher = self.0.clone();
        // Each chunk ends in its own CRC-32, which would cancel its content out of a second one.
        let mut sum = simd_adler32::Adler32::new();
        sum.write(before);
        hasher.update(&sum.finish().to_le_bytes());
        let content = [NAME, &hasher.finalize().to_be_bytes()].concat();
        let check = crc32fast::hash(&content).to_be_bytes();
        [&4_u32.to_be_bytes(), &content[..], &check].concat()
    }
}
