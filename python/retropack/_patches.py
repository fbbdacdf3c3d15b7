"""Making and applying patch files: BPS, IPS, UPS and xdelta."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from . import _native
from ._coding import warn_caller

if TYPE_CHECKING:
    from typing_extensions import Buffer


def diff(
    old: Buffer,
    new: Buffer,
    format: str = "bps",
    *,
    level: Literal["default", "best"] = "default",
    threads: int = 0,
) -> bytes:
    """Returns a patch that turns `old` into `new`. It has been applied and compared.

    `format` is "bps", "ips", "ups" or "xdelta". The `level` "best" takes longer for a smaller BPS
    or xdelta; the xdelta then uses LZMA, which web patchers cannot read.

    Raises `Error` if an IPS cannot hold `new`.
    """
    return _native.diff(old, new, format, level, threads)


def apply(old: Buffer, patch: Buffer, *, max_size: int | None = None) -> bytes:
    """Returns what `patch` makes of `old`. The patch's content tells its format.

    Raises `Error` if the patch is damaged, or `old` is not the file that it is for, or the result
    would be larger than `max_size`. By default that is 1 GiB more than twice both inputs. Warns
    if the patch has no checksums, as an IPS never does.
    """
    new, said = _native.apply(old, patch, max_size)
    warn_caller([message for message, _ in said])
    return new
