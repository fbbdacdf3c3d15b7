//! Recognises the tokens that `gbagfx -overflow` leaves after the end of the data.
//!
//! An encoder that is given zeros after the data, and leaves them out of the header's length,
//! writes tokens for them too. No console reads those, but they are part of the file.

use super::Packing;
use super::reader::Reader;
use crate::base::Trailer;
use crate::coding::matching::LzToken;

/// The most zeros that may follow the data.
pub const MOST: u64 = 4096;

/// The most bytes that their tokens take, with the padding after them.
pub const MOST_BYTES: usize = MOST as usize * 9 / 8 + 16;

/// Where a decoder stands when the data is complete.
pub struct End<'a> {
    pub reader: Reader,
    /// The bytes after the last token.
    pub unread: &'a [u8],
    /// The end of the data, as far back as a match reaches.
    pub recent: &'a [u8],
    /// By how much the last match ran past the data.
    pub overrun: usize,
    /// Whether the stream ends where the input does, padding aside.
    pub is_whole_input: bool,
}

impl End<'_> {
    /// The tokens that follow and the bytes that they take, if all of them give only zeros.
    ///
    /// Inside a larger input, only the flags of the last group are evidence of any.
    pub fn tokens<P: Packing>(mut self) -> Option<(Vec<LzToken>, usize)> {
        let (mut unread, mut tokens) = ([self.unread, &[], &[]], Vec::new());
        let mut beyond = self.overrun;
        while !self.reader.has_clean_flags()
            || self.is_whole_input && !Trailer::of(unread[0]).is_padding()
        {
            let token = self.reader.token::<P>(&mut unread).ok()?;
            if !self.gives_zeros(token, beyond) || (beyond + token.length()) as u64 > MOST {
                return None;
            }
            beyond += token.length();
            tokens.push(token);
        }
        let size = self.unread.len() - unread[0].len();
        // With stray flags, padding would read as matches.
        (!Trailer::of(&self.unread[..size]).is_padding()).then_some((tokens, size))
    }

    /// Whether `token`, when it starts `beyond` zeros after the data, gives only zeros.
    fn gives_zeros(&self, token: LzToken, beyond: usize) -> bool {
        if token.is_literal() {
            return token.byte() == 0;
        }
        let back = token.distance().saturating_sub(beyond);
        self.recent.len().checked_sub(back).is_some_and(|start| {
            let mut source = self.recent[start..].iter().take(token.length());
            source.all(|&byte| byte == 0)
        })
    }
}
