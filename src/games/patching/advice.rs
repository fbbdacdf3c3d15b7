//! What to do about data that does not suit the space of a stream.

use super::patch::{PatchError, PatchOptions};
use super::patcher::Patcher;
use super::site::Site;
use crate::base::Error;
use crate::scanning::Embedded;

impl Patcher<'_> {
    /// What can be done about the `error` of the latest [`replace`](Self::replace), which was for
    /// `old`. It knows more than [`Error::advice`]: what the data is, what follows the stream, and
    /// whether it can move.
    pub fn advice(&mut self, old: &Embedded, error: &Error) -> Option<String> {
        match (error, self.wrong_kind) {
            (Error::DoesNotFit { .. } | Error::CannotFill { .. }, Some(kind)) => Some(kind.warning()),
            (&Error::DoesNotFit { size, .. }, _) => {
                let (region, stream) = (self.region_at(old.place).ok()?, old.clone());
                Some(format!(
                    "that is with `level=best`, and nothing was written; shorten it{}",
                    self.other_way(&Site { region, stream }, size)
                ))
            }
            (Error::CannotFill { .. }, _) => Some(
                "the 3DO's decoder fails on unused words after a stream, so lengthen the data (with \
                 spaces, say); or `pad_if_short` pads with zeros, if you will change the length in \
                 the game"
                    .into(),
            ),
            _ => error.advice(),
        }
    }

    /// The rest of the advice for a stream of `size` bytes.
    fn other_way(&self, site: &Site, size: u64) -> String {
        let (old, options) = (&site.stream, PatchOptions::default());
        let why_not = match self
            .rom
            .as_ref()
            .map(|rom| rom.pointers_to_turn(old, &options))
        {
            Some(Ok(_)) => return ", or give `may_move` to write it in free space".into(),
            Some(Err(PatchError::NoPointer(_))) => {
                "; nothing points to it, so if a patch has moved it, use its new offset".into()
            }
            Some(Err(error)) => format!("; {error}"),
            None => String::new(),
        };
        if let Some(file) = site.region.file()
            && old.place + size > site.region.range.end
        {
            return format!(": the stream is only a part of {file}, which ends too soon");
        }
        let lacking = size.saturating_sub(old.packed_bytes);
        let way = match self.padding_after(site, lacking).unwrap_or(0) {
            padding if padding == lacking => {
                "give `may_grow` if the game does not use the padding after the stream".into()
            }
            0 => "make room: no padding follows the stream (see `room`)".into(),
            padding => {
                format!("make room: only {padding} bytes of padding follow the stream (see `room`)")
            }
        };
        format!(", or {way}{why_not}")
    }
}
