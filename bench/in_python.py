"""The Python module beside crunch64's, in this interpreter and on one thread."""

import importlib
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial

from .corpus import Corpus
from .markdown import figure, table
from .measure import RunError, Runner

Function = Callable[[bytes], bytes]


def race(runs: int, functions: Sequence[Function], inputs: Sequence[bytes]) -> list[float]:
    """The median seconds of each function on all the inputs. They must agree."""
    seconds: list[list[float]] = [[] for _ in functions]
    for data in inputs:
        if len({function(data) for function in functions}) > 1:
            raise RunError("retropack and crunch64 give different bytes")
    for _ in range(runs):
        for function, times in zip(functions, seconds, strict=True):
            start = time.perf_counter()
            for data in inputs:
                function(data)
            times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in seconds]


def in_python(runner: Runner, corpus: Corpus) -> str:
    rows = []
    try:
        ours, theirs = (importlib.import_module(name).yaz0 for name in ("retropack", "crunch64"))
    except ImportError as error:
        print(f"leaving out Python: {error}", file=sys.stderr)
    else:
        plain = [file.read_bytes() for file in corpus.files]
        packed = [theirs.compress(data) for data in plain]
        for name, inputs in (("compress", plain), ("decompress", packed)):
            functions = [partial(getattr(ours, name), threads=1), getattr(theirs, name)]
            own, peer = race(runner.runs, functions, inputs)
            rows.append([f"`yaz0.{name}`", *map(figure, (1000 * own, 1000 * peer, peer / own))])
    return table(["", "ms", "crunch64's ms", "times as fast"], rows)
