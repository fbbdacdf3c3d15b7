"""A game as a folder of files."""

from __future__ import annotations

import os
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Union, overload

from . import _native
from ._coding import warn_caller

if TYPE_CHECKING:
    from typing_extensions import Buffer, TypeAlias

    PathName: TypeAlias = Union[str, os.PathLike[str]]


@dataclass(frozen=True)
class Extracted:
    """What `extract` found in a game, and wrote into its folder."""

    files: int
    """How many files the game has."""
    written: int
    """How many of them were not in the folder yet."""
    edited: list[Path]
    """Those that were there with other content, and are kept."""


def extract(
    game: PathName | Buffer, folder: PathName, *, png: bool = False, threads: int = 0
) -> Extracted:
    """Writes every file of `game` into `folder`, unpacked, as `retropack extract` does.

    `game` is the path of a ROM, a disc image, a cue sheet or an archive, or its bytes. A file that
    is in `folder` already is kept. With `png`, pictures come out as PNG.
    """
    files, written, edited, said = _native.extract(game, folder, png, threads)
    warn_caller(said)
    return Extracted(files, written, [Path(path) for path in edited])


@overload
def rebuild(game: PathName | Buffer, folder: PathName, *, threads: int = 0) -> bytes: ...
@overload
def rebuild(
    game: PathName | Buffer, folder: PathName, out: PathName, *, threads: int = 0
) -> None: ...
def rebuild(
    game: PathName | Buffer, folder: PathName, out: PathName | None = None, *, threads: int = 0
) -> bytes | None:
    """Makes a new game from the edits in `folder`, as `retropack rebuild` does.

    It returns the game's bytes, or writes them to `out`, whole or not at all. An `out` that ends in
    `.bps`, `.ips`, `.ups`, `.xdelta` or `.vcdiff` gets a patch file. For a cue sheet, the result is
    its `.bin`. Raises `Error` with every cause, and warns of what may break the game.
    """
    if out is None:
        rebuilt, said = _native.rebuild(game, folder, None, threads)
        warn_caller([message for message, _ in said])
        return rebuilt
    out = Path(out)
    if out.suffix.lower() == ".cue":
        raise ValueError("`out` cannot be a cue sheet; name its .bin")
    temporary = out.with_name(f".retropack-{secrets.token_hex(6)}")
    try:
        _, said = _native.rebuild(game, folder, (out, temporary), threads)
        warn_caller([message for message, _ in said])
        temporary.replace(out)
    finally:
        temporary.unlink(missing_ok=True)
    return None
