//! Patching one stream, for a caller that writes the bytes itself.
#![allow(deprecated)]

use super::patch::{Patch, PatchOptions};
use super::patcher::Patcher;
use crate::base::{Input, Result};
use crate::images::{Image, ImageLayout};
use crate::scanning::Embedded;

/// The stream at the options' offset.
#[doc(hidden)]
#[deprecated = "use `Patcher::stream`"]
pub fn stream_to_patch(image: &mut Input, options: &PatchOptions) -> Result<Embedded> {
    Patcher::new(Image::borrow(image)?)?.stream(options)
}

/// The caller writes [`Patch::bytes`] over the old stream, so this moves nothing, mends nothing, and
/// refuses a file that does not hold its data byte for byte.
#[doc(hidden)]
#[deprecated = "use `Patcher::replace`, which also mends the image"]
pub fn patch(
    image: &mut Input,
    old: Embedded,
    data: &mut Input,
    options: &PatchOptions,
) -> Result<Patch> {
    let image = Image::borrow(image)?;
    if let Some(layout) = ImageLayout::of(&image.stored().read(0..8192)?) {
        return Err(layout.error());
    }
    let mut patcher = Patcher::new(image)?;
    let mut options = options.clone();
    (options.may_move, options.move_to) = (false, None);
    if old.file.is_some() {
        options
            .room
            .get_or_insert(old.range().end - old.named_place);
    }
    let mut patch = patcher.replace(old, data, &options)?;
    let (edits, mut mended) = patcher.finish()?;
    let is_rearranged = patcher.has_changes() && patcher.game.image.is_rearranged();
    if edits.written(0..u64::MAX).count() > 1 || is_rearranged {
        mended.warn("other bytes of this image must change too, which `Patcher` does");
    }
    patch.warnings.extend(mended.warnings);
    Ok(patch)
}
