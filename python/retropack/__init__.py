"""The compression formats of old consoles, with the original tools' exact bytes.

    >>> import retropack
    >>> packed = retropack.compress(b"abracadabra", "lz10", level="best")
    >>> retropack.decompress(packed)
    b'abracadabra'

Each name in `FORMATS` is also a module with `compress` and `decompress`, such as
`retropack.yaz0`, and its `help()` lists the format's options. So `import retropack as crunch64`
serves scripts that were written for that package.
"""

from typing import TYPE_CHECKING

from . import _modules
from . import gzip as gzip
from ._coding import Info, RetropackWarning, compress, decompress, info
from ._folder import Extracted, extract, rebuild
from ._games import Stream, patch, patch_all, scan
from ._native import Error, __version__
from ._patches import apply, diff
from ._pictures import picture

__all__ = [
    "FORMATS",
    "Error",
    "Extracted",
    "Info",
    "RetropackWarning",
    "Stream",
    "__version__",
    "apply",
    "compress",
    "decompress",
    "diff",
    "extract",
    "info",
    "patch",
    "patch_all",
    "picture",
    "rebuild",
    "scan",
]

_MODULES = _modules.install(__name__)
globals().update(_MODULES)

FORMATS: "tuple[str, ...]" = tuple(_MODULES)
"""The name of every format."""

if TYPE_CHECKING:

    def __getattr__(name: str) -> _modules.FormatModule: ...
