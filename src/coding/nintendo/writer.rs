//! Packs tokens into a stream's flags, links and bytes.

use std::hint::select_unpredictable;

use super::{LONGEST_GROUP, Lanes, MatchCode, Packing};
use crate::coding::matching::LzToken;

/// Packs tokens, eight at a time.
#[derive(Default)]
pub struct Writer {
    /// Tokens that do not fill a group yet.
    held: Vec<LzToken>,
    /// Each lane holds `filled` bytes. The rest is room, so that a token can store too much.
    lanes: [Vec<u8>; 3],
    filled: [usize; 3],
}

impl Writer {
    pub fn add<P: Packing>(&mut self, tokens: &[LzToken]) {
        let (first, rest) = tokens.split_at(tokens.len().min(8 - self.held.len()));
        self.held.extend(first);
        if self.held.len() == 8 {
            self.finish::<P>();
            let (groups, rest) = rest.as_chunks::<8>();
            self.pack::<P>(groups.iter().map(|group| &group[..]));
            self.held.extend(rest);
        }
    }

    /// Packs the tokens that are held, as one group.
    pub fn finish<P: Packing>(&mut self) {
        let held = std::mem::take(&mut self.held);
        self.pack::<P>(held.chunks(8));
    }

    /// Hands out what has been packed into `lane` since the last call.
    pub fn take(&mut self, lane: usize) -> &[u8] {
        &self.lanes[lane][..std::mem::take(&mut self.filled[lane])]
    }

    #[inline(always)]
    fn pack<'a, P: Packing>(&mut self, groups: impl ExactSizeIterator<Item = &'a [LzToken]>) {
        let mut filled = self.filled;
        for (i, lane) in self.lanes.iter_mut().enumerate() {
            let groups = if i < P::LANES.count() {
                groups.len()
            } else {
                1
            };
            lane.resize(lane.len().max(filled[i] + groups * LONGEST_GROUP), 0);
        }
        for group in groups {
            let [a, b, c] = &mut self.lanes;
            let room = [(a, filled[0]), (b, filled[1]), (c, filled[2])]
                .map(|(lane, at)| lane[at..].first_chunk_mut().expect("there is room"));
            let used = pack_group::<P>(group, room);
            filled = std::array::from_fn(|lane| filled[lane] + used[lane]);
        }
        self.filled = filled;
    }
}

/// Packs up to eight tokens, and returns how much of each lane's `room` they take.
#[inline(always)]
fn pack_group<P: Packing>(group: &[LzToken], room: [&mut [u8; LONGEST_GROUP]; 3]) -> [usize; 3] {
    let Lanes {
        flags,
        links,
        bytes,
    } = P::LANES;
    let mut used = [0; 3];
    used[flags] = 1;
    let mut flag_byte = 0;
    for (i, &token) in group.iter().enumerate() {
        let is_literal = token.is_literal();
        flag_byte |= u8::from(is_literal == P::LITERAL_FLAG) << (7 - i);
        if P::Code::PRICES.len() > 1 && token.length() > P::Code::MAX_SHORT {
            let (word, size) = P::Code::pack_long(token);
            let word = word.to_be_bytes();
            room[links][used[links]..][..2].copy_from_slice(&word[..2]);
            used[links] += 2;
            room[bytes][used[bytes]..][..2].copy_from_slice(&word[2..]);
            used[bytes] += size - 2;
            continue;
        }
        // Both a link and a byte are stored, and the one that is not wanted is overwritten.
        let link = P::Code::pack_short(token).to_be_bytes();
        room[links][used[links]..][..2].copy_from_slice(&link);
        used[links] += select_unpredictable(is_literal, 0, 2);
        room[bytes][used[bytes]] = token.byte();
        used[bytes] += usize::from(is_literal);
    }
    room[flags][0] = flag_byte;
    used
}
