//! What to do about data that does not suit the space of a stream.

use super::patcher::Patcher;
use super::stream::Embedded;
use crate::base::Error;

impl Patcher<'_> {
    /// What can be done about the `error` of the latest [`replace`](Self::replace), which was for
    /// `old`. It knows more than [`Error::advice`]: what the data is, what follows the stream, and
    /// whether it can move.
    pub fn advice(&mut self, old: &Embedded, error: &Error) -> Option<String> {
        match *error {
            Error::DoesNotFit { .. } | Error::CannotFill { .. } if self.wrong_kind.is_some() => {
                self.wrong_kind.clone()
            }
            Error::DoesNotFit { size, .. } => Some(format!(
                "that is with `level=best`, and nothing was written; shorten it{}",
                self.other_way(old, size)
            )),
            Error::CannotFill { .. } => Some(
                "the 3DO's decoder fails on unused words after a stream, so lengthen the data (with \
                 spaces, say); or `force` pads with zeros, if you will change the length in the game"
                    .into(),
            ),
            _ => error.advice(),
        }
    }

    /// The rest of the advice for a stream of `size` bytes.
    fn other_way(&mut self, old: &Embedded, size: u64) -> String {
        if self.pointers_to(old).is_ok_and(|words| !words.is_empty()) {
            return ", or give `move` to write it in free space".into();
        }
        if let Some((file, start)) = self.image.survey.files.at(old.place)
            && start + size > file.length
        {
            return format!(": the file {} ends too soon, and cannot grow", file.path);
        }
        let lacking = size.saturating_sub(old.packed_bytes);
        let way = match old.padding_in(&mut self.image, lacking).unwrap_or(0) {
            padding if padding == lacking => {
                "give `grow` if the game does not use the padding after the stream".into()
            }
            0 => "make room: no padding follows the stream (see `room`)".into(),
            padding => {
                format!("make room: only {padding} bytes of padding follow the stream (see `room`)")
            }
        };
        let moved = match self.image.survey.pointers {
            Some(_) => "; nothing points to it, so if a patch has moved it, use its new offset",
            None => "",
        };
        format!(", or {way}{moved}")
    }
}
