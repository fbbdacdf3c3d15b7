"""The name `crunch64.gzip`, for scripts that mention it on their way to another format.

retropack has no such format. zeldaret/oot's `compress.py`, for one, puts `gzip.compress` in a table
when it starts, and calls it only for the iQue's ROM.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from typing_extensions import Buffer


def compress(data: Buffer, level: int = 9, small_mem: bool = False) -> NoReturn:
    """Raises `NotImplementedError`."""
    raise NotImplementedError(
        "retropack has no gzip format; use the crunch64 package itself for `gzip.compress`"
    )
