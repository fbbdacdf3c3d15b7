"""A module for each format, made from the native table."""

from __future__ import annotations

import sys
from types import ModuleType
from typing import TYPE_CHECKING, Protocol

from . import _native
from ._coding import Level, Option, warn_caller

if TYPE_CHECKING:
    from typing_extensions import Buffer


class FormatModule(Protocol):
    """What `retropack.yaz0` and the like hold."""

    def compress(self, data: Buffer, *, level: Level = ..., **options: Option) -> bytes: ...

    def decompress(
        self, data: Buffer, *, max_size: int | None = ..., **options: Option
    ) -> bytes: ...


def install(package: str) -> dict[str, ModuleType]:
    """Makes the modules, and lets `import` and `pickle` find them below `package`."""
    modules = {}
    for name, good_for, levels, options in _native.formats():
        lines = [f"The {name} format, for {good_for}.", "", f"level: {', '.join(levels)}"]
        lines += [f"{option}: {about}" for option, about in options]
        module = ModuleType(f"{package}.{name}", "\n".join(lines))
        _add_functions(module, name)
        modules[name] = sys.modules[module.__name__] = module
    return modules


def _add_functions(module: ModuleType, name: str) -> None:
    def compress(data: Buffer, *, level: Level = "default", **options: Option) -> bytes:
        """Like `retropack.compress`, to this format."""
        packed, said = _native.compress(data, name, {"level": level, **options})
        warn_caller([message for message, _ in said])
        return packed

    def decompress(data: Buffer, *, max_size: int | None = None, **options: Option) -> bytes:
        """Like `retropack.decompress`, from this format. Bytes after the stream are ignored."""
        plain, said = _native.decompress(data, name, {"max_size": max_size, **options})
        warn_caller([message for message, is_about_the_rest in said if not is_about_the_rest])
        return plain

    for function in (compress, decompress):
        function.__module__, function.__qualname__ = module.__name__, function.__name__
        setattr(module, function.__name__, function)
