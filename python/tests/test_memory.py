"""Short of memory, a call raises `MemoryError`, and the interpreter goes on."""

import subprocess
import sys

import pytest

import retropack

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they limit the address space")

# Compresses 15 MB of noise, which no format shrinks, with only `room` bytes of memory to spare.
SHORT_OF_MEMORY = """
import random, resource, sys, retropack
name, level, threads, room = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
noise = random.Random(1).randbytes(15 << 20)
retropack.compress(b"", "yaz0")
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
try:
    retropack.compress(noise, name, level=level, threads=threads)
except MemoryError:
    print("MemoryError")
resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
assert retropack.decompress(retropack.compress(b"abc", "yaz0")) == b"abc"
"""

# These cannot hold so much, and say that first.
SMALL_FORMATS = ("ggc", "kosinskim", "nemesis", "saxman")


def raised(name: str, level: str, threads: int, room: int) -> str:
    command = [sys.executable, "-c", SHORT_OF_MEMORY, name, level, str(threads), str(room)]
    return subprocess.check_output(command, text=True, timeout=300).strip()


@pytest.mark.parametrize("name", [name for name in retropack.FORMATS if name not in SMALL_FORMATS])
def test_no_room_for_a_formats_own_buffers(name: str) -> None:
    assert raised(name, "default", 1, 256 << 10) == "MemoryError"


@pytest.mark.parametrize(
    ("name", "level", "mebibytes"),
    [("blz", "best", 12), ("huff8", "default", 7), ("lz10", "fast", 7), ("lz10", "best", 12)],
)
def test_memory_runs_out_midway_on_two_threads(name: str, level: str, mebibytes: int) -> None:
    assert raised(name, level, 2, mebibytes << 20) == "MemoryError"


def test_a_bomb_is_a_memory_error_and_no_abort() -> None:
    # An lz11 stream of 4 GiB: eight literals, and then matches of the greatest length.
    script = r"""
import resource, retropack
bomb = b"\x11\0\0\0\0\0\0\xf0" + bytes(9) + (b"\xff" + b"\x1f\xff\xf0\x01" * 8) * 8200
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
try:
    retropack.decompress(bomb, "lz11")
except MemoryError as error:
    print(error)
"""
    assert "max_size" in subprocess.check_output([sys.executable, "-c", script], text=True)
