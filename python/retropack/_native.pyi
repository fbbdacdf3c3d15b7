from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from typing_extensions import Buffer, TypeAlias

__all__ = [
    "Error",
    "__version__",
    "apply",
    "compress",
    "decompress",
    "diff",
    "extract",
    "formats",
    "info",
    "patch",
    "picture",
    "rebuild",
    "scan",
]

# The bytes, and each warning with whether it is only about what follows the stream.
_Coded: TypeAlias = tuple[bytes, list[tuple[str, bool]]]
_Path: TypeAlias = str | PathLike[str]

__version__: str

class Error(RuntimeError):
    offset: int | None
    hint: str | None

def compress(data: Buffer, format: str, options: Mapping[str, object]) -> _Coded: ...
def decompress(data: Buffer, format: str | None, options: Mapping[str, object]) -> _Coded: ...
def info(data: Buffer, format: str | None, options: Mapping[str, object]) -> dict[str, Any]: ...
def formats() -> list[tuple[str, str, list[str], list[list[str]]]]: ...
def picture(data: Buffer, to: str, source: str | None, given: Mapping[str, object]) -> bytes: ...
def scan(
    image: Buffer, format: str | None, options: Mapping[str, object]
) -> tuple[list[tuple[int, str, int, int, list[int], str | None]], list[str]]: ...
def patch(
    image: Buffer,
    changes: list[tuple[int, Buffer]],
    format: str | None,
    options: Mapping[str, object],
) -> _Coded: ...
def extract(
    game: _Path | Buffer, folder: _Path, png: bool, threads: int
) -> tuple[int, int, list[Path], list[str]]: ...
def rebuild(
    game: _Path | Buffer, folder: _Path, files: tuple[_Path, _Path] | None, threads: int
) -> _Coded: ...
def diff(old: Buffer, new: Buffer, format: str, level: str, threads: int) -> bytes: ...
def apply(old: Buffer, patch: Buffer, max_size: int | None) -> _Coded: ...
