"""Compressing, decompressing and describing whole buffers."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Union

from . import _native

if TYPE_CHECKING:
    from typing_extensions import Buffer

Level = Literal["fast", "default", "best"]
Option = Union[int, bool, str, bytes, "os.PathLike[str]", None]


class RetropackWarning(UserWarning):
    """Something is odd, though the call succeeded: data after a stream was ignored, say."""


@dataclass(frozen=True)
class Info:
    """What `info` finds out about a stream."""

    format: str
    packed_bytes: int
    """The size of the stream, without any padding after it."""
    plain_bytes: int
    """The size of its data."""
    checksum: bool
    """Whether a checksum vouches for the data."""
    fields: dict[str, int | str]
    """The format's header fields, as `retropack info` shows them."""
    warnings: list[str]


def warn_caller(messages: list[str]) -> None:
    """Gives warnings in the name of whoever called the function that calls this."""
    for message in messages:
        warnings.warn(message, RetropackWarning, stacklevel=3)


def compress(
    data: Buffer, format: str, *, level: Level = "default", threads: int = 0, **options: Option
) -> bytes:
    """Compresses `data`, which is `bytes` or any other buffer, to a format of `FORMATS`.

    The default `level` writes the original tool's bytes, "best" the fewest, and "fast" takes the
    least time. `threads` is the most to use; 0 is one for each core. `options` are the format's
    own, named as their flags are: `min_distance=1` for `--min-distance 1`.

    Raises `Error` if the format cannot hold the data, and `ValueError` or `TypeError` for a wrong
    option.
    """
    packed, said = _native.compress(data, format, {"level": level, "threads": threads, **options})
    warn_caller([message for message, _ in said])
    return packed


def decompress(
    data: Buffer, format: str | None = None, *, max_size: int | None = None, **options: Option
) -> bytes:
    """Decompresses `data`. Without a `format`, the content tells which it is.

    Give `max_size` for data that you do not trust: more output than that is an `Error`. With
    `offset=N`, the stream starts at byte N of `data`, and what follows it is ignored.

    Raises `Error`, which has an `offset`, for damaged data.
    """
    plain, said = _native.decompress(data, format, {"max_size": max_size, **options})
    warn_caller([message for message, _ in said])
    return plain


def info(
    data: Buffer, format: str | None = None, *, max_size: int | None = None, **options: Option
) -> Info:
    """Decodes `data` as `decompress` does, keeps none of it, and describes the stream."""
    return Info(**_native.info(data, format, {"max_size": max_size, **options}))
