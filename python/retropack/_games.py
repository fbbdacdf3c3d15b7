"""Finding and replacing the streams inside a ROM or a disc image."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native
from ._coding import warn_caller

if TYPE_CHECKING:
    from typing_extensions import Buffer


@dataclass(frozen=True)
class Stream:
    """A compressed stream that `scan` found in an image."""

    offset: int
    format: str
    packed_bytes: int
    plain_bytes: int
    pointers: list[int]
    """In a GBA or Mega Drive ROM: the offsets of the words that point to it."""
    file: str | None
    """In a game with a table: the file that it lies in."""

    def extract(self, image: Buffer) -> bytes:
        """Its data, from the `image` in which it was found."""
        return _native.decompress(image, self.format, {"offset": self.offset})[0]


def scan(
    image: Buffer,
    format: str | None = None,
    *,
    align: int | None = None,
    min_size: int | None = None,
) -> list[Stream]:
    """Lists the compressed streams in `image`, a ROM, a disc image or any other file's bytes.

    It looks for every console format, or only for `format`. `align` and `min_size` are as the
    flags of `retropack scan`.
    """
    found, said = _native.scan(image, format, {"align": align, "min_size": min_size})
    warn_caller(said)
    return [Stream(*stream) for stream in found]


def patch(
    image: Buffer,
    offset: int,
    data: Buffer,
    *,
    format: str | None = None,
    room: int | None = None,
    grow: bool = False,
    move: bool = False,
    to: int | None = None,
    force: bool = False,
) -> bytes:
    """Returns a copy of `image` in which the stream at `offset` holds `data`.

    File tables, checksums and other copies of the stream's file are mended. The options are as
    the flags of `retropack patch`: with `move`, data that does not fit goes to free space in a
    GBA or Mega Drive ROM. Raises `Error` if it does not fit, and warns of what may break the game.
    """
    options = {"room": room, "grow": grow, "move": move, "to": to, "force": force}
    patched, said = _native.patch(image, [(offset, data)], format, options)
    warn_caller([message for message, _ in said])
    return patched


def patch_all(
    image: Buffer,
    changes: Mapping[int, Buffer],
    *,
    grow: bool = False,
    move: bool = False,
    force: bool = False,
) -> bytes:
    """Like `patch`, for many streams at once. `changes` has the new data for each offset."""
    options = {"grow": grow, "move": move, "force": force}
    patched, said = _native.patch(image, list(changes.items()), None, options)
    warn_caller([message for message, _ in said])
    return patched
