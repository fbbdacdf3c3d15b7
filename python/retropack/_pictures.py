"""Converting pictures to and from PNG."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from typing_extensions import Buffer


def picture(
    data: Buffer,
    to: str,
    *,
    source: str | None = None,
    depth: int | None = None,
    packed: bool | None = None,
    overlap: bool = False,
    palette: Buffer | None = None,
    map: Buffer | None = None,
    affine: bool = False,
    width: int | None = None,
    frame: int | None = None,
) -> bytes:
    """Converts a PNG `to` "cel", "imag", "4bpp", "8bpp" or "gbapal", or another picture `to` "png".

    Bare tiles and palettes do not say what they are, so give their ending as `source`. A file's
    name will do in place of an ending. The other keywords are as the flags of `retropack picture`,
    with `palette` and `map` as bytes. A cel gets the depth and packing that make it smallest,
    unless `depth` or `packed` is given.
    """
    options = {
        "depth": depth,
        "packed": packed,
        "overlap": overlap,
        "palette": palette,
        "map": map,
        "affine": affine,
        "width": width,
        "frame": frame,
    }
    return _native.picture(data, to, source, options)
