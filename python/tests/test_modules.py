"""The module of each format, which also stands in for crunch64."""

import importlib
import multiprocessing
import subprocess
import sys
from pathlib import Path

import pytest

import retropack as crunch64


@pytest.mark.parametrize("name", ["yaz0", "yay0", "mio0"])
def test_a_script_for_crunch64_works(testdata: Path, text: bytes, name: str) -> None:
    module, packed = getattr(crunch64, name), (testdata / name / f"text.{name}").read_bytes()
    assert module.compress(bytearray(text)) == packed
    # Such scripts pass the rest of a ROM.
    assert module.decompress(packed + b"the next file") == text
    with pytest.raises(RuntimeError):
        module.decompress(b"not compressed at all")


def test_gzip_can_be_named_and_fails_only_when_called(text: bytes) -> None:
    methods = {"yaz0": crunch64.yaz0.compress, "gzip": crunch64.gzip.compress}
    with multiprocessing.Pool(1) as pool:
        assert pool.apply_async(methods["yaz0"], [text]).get(60)[:4] == b"Yaz0"
        with pytest.raises(NotImplementedError, match="use the crunch64 package"):
            pool.apply_async(methods["gzip"], [text, 6], {"small_mem": True}).get(60)
    assert "gzip" not in crunch64.FORMATS


@pytest.mark.parametrize("name", crunch64.FORMATS)
def test_every_format_can_be_imported(name: str) -> None:
    module = importlib.import_module(f"retropack.{name}")
    assert module is getattr(crunch64, name)
    assert "level: " in module.__doc__


def test_options_are_taken_and_documented(testdata: Path) -> None:
    runs = (testdata / "inputs/runs.bin").read_bytes()
    expected = (testdata / "lz10/runs.d1.lz10").read_bytes()
    assert crunch64.lz10.compress(runs, min_distance=1) == expected
    assert "min_distance: The least distance" in crunch64.lz10.__doc__


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_pool_works_after_a_call_on_many_threads(text: bytes, method: str) -> None:
    large = text * 100
    expected = crunch64.yaz0.compress(large, threads=4)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(crunch64.yaz0.compress, [large] * 3).get(60) == [expected] * 3
        with pytest.raises(crunch64.Error) as caught:
            pool.apply_async(crunch64.yaz0.decompress, [expected[:50]]).get(60)
    assert caught.value.offset == 50


def test_a_pool_works_before_any_call() -> None:
    script = """
import multiprocessing, retropack as crunch64
with multiprocessing.Pool(2) as pool:
    print(pool.map(crunch64.mio0.compress, [bytes(3 << 20)] * 2)[1][:4])
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=60)
    assert said == "b'MIO0'\n"
