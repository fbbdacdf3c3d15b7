//! Finding a new place for a stream, in an image that has pointers.

use super::patch::{PatchError, PatchOptions};
use super::stream::run_of_fill;
use crate::base::{Error, Result};
use crate::images::{Edits, Image, Pointers};

pub fn pointers_of<'i>(image: &'i Image) -> Result<&'i Pointers> {
    let pointers = image.survey.pointers.as_ref();
    pointers.ok_or_else(|| PatchError::CannotMove.into())
}

/// The place for a stream of `size` bytes, and what may be in the way there.
pub fn choose_place(
    image: &mut Image,
    edits: &Edits,
    size: u64,
    options: &PatchOptions,
) -> Result<(u64, Option<PatchError>)> {
    let pointers = pointers_of(image)?;
    let Some(place) = options.move_to else {
        let place = pointers.find_room(size, edits);
        return Ok((place.ok_or(PatchError::NoSpace(size))?, None));
    };
    if let Some(error) = image.as_address(place, "to") {
        return Err(error);
    }
    let (option, value) = ("--to", place);
    let (min, max) = (
        pointers.reach.start,
        pointers.reach.end.saturating_sub(size),
    );
    if !(min..=max).contains(&place) {
        return Err(Error::OutOfRange {
            option,
            value,
            min,
            max,
        });
    }
    if !place.is_multiple_of(pointers.align) {
        let expected = "a multiple of 4 (the console reads a stream's header as a word)";
        return Err(Error::BadValue {
            option,
            value,
            expected,
        });
    }
    let within = size.min(image.length().saturating_sub(place));
    let free = run_of_fill(&mut image.data(place), within)?;
    Ok((
        place,
        (free < within).then_some(PatchError::NotFree(place + free)),
    ))
}
