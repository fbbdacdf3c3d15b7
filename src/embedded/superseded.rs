//! Patching one stream, for a caller that writes the bytes itself.

use super::patch::{Patch, PatchOptions};
use super::patcher::Patcher;
use super::stream::Embedded;
use crate::base::{Input, Result};
use crate::images::{Image, ImageLayout, restart};

/// Superseded by [`Patcher::stream`].
#[doc(hidden)]
pub fn stream_to_patch(image: &mut Input, options: &PatchOptions) -> Result<Embedded> {
    Patcher::new(Image::borrow(image)?)?.stream(options)
}

/// Superseded by [`Patcher::replace`]. The caller writes [`Patch::bytes`] over the old stream, so
/// this moves nothing, mends nothing, and refuses a file that does not hold its data byte for byte.
#[doc(hidden)]
pub fn patch(
    image: &mut Input,
    old: Embedded,
    data: &mut Input,
    options: &PatchOptions,
) -> Result<Patch> {
    restart(image)?;
    if let Some(layout) = ImageLayout::of(image.head()?.bytes) {
        return Err(layout.error());
    }
    let mut patcher = Patcher::new(Image::borrow(image)?)?;
    let mut options = options.clone();
    (options.may_move, options.move_to) = (false, None);
    let mut patch = patcher.replace(old, data, &options)?;
    let (edits, mut mended) = patcher.mend()?;
    if edits.written(0..u64::MAX).count() > 1
        || patcher.has_changes() && patcher.image.is_rearranged()
    {
        mended.warn("other bytes of this image must change too, which `Patcher` does");
    }
    patch.warnings.extend(mended.warnings);
    Ok(patch)
}
