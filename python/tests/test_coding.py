"""`compress`, `decompress` and `info`."""

import array
import contextlib
import mmap
import pickle
import random
import sys
import threading
import warnings
from pathlib import Path

import pytest

import retropack

# Each folder of vectors, with the format and options that write it.
EXACT = [
    ("lzss3do", "lzss3do", {}),
    ("ggc", "ggc", {}),
    ("lz10", "lz10", {}),
    ("lz11", "lz11", {}),
    ("lz10-ds", "lz10", {"encoder": "nitrogfx", "no_pad": True}),
    ("rle", "rle", {}),
    ("yaz0", "yaz0", {}),
    ("yay0", "yay0", {}),
    ("mio0", "mio0", {}),
]


@pytest.mark.filterwarnings("ignore:.*zero-padded")
@pytest.mark.parametrize(("folder", "name", "options"), EXACT)
def test_the_originals_bytes(testdata: Path, folder: str, name: str, options: dict) -> None:
    vectors = sorted((testdata / folder).iterdir())
    assert len(vectors) > 5
    for vector in vectors:
        plain = (testdata / "inputs" / f"{vector.name.split('.')[0]}.bin").read_bytes()
        distance = {"min_distance": 1} if ".d1." in vector.name else {}
        packed = vector.read_bytes()
        assert retropack.compress(plain, name, **options, **distance) == packed, vector
        padding = bytes(-len(plain) % 4 if name == "lzss3do" else 0)
        assert retropack.decompress(packed, name) == plain + padding, vector


@pytest.mark.filterwarnings("ignore::retropack.RetropackWarning")
@pytest.mark.parametrize("name", retropack.FORMATS)
def test_every_format_is_detected_and_described(text: bytes, name: str) -> None:
    packed = retropack.compress(text, name)
    assert retropack.decompress(packed) == text
    found = retropack.info(packed)
    assert (found.format, found.packed_bytes, found.plain_bytes) == (name, len(packed), len(text))


def test_levels_and_options_of_each_kind(text: bytes, tmp_path: Path) -> None:
    sizes = [len(retropack.compress(text, "lz10", level=x)) for x in ("best", "default", "fast")]
    assert sizes[0] < sizes[1] < sizes[2]
    with_length = retropack.compress(text, "comp3do", raw=False)
    assert retropack.compress(text, "comp3do", raw=True) == with_length[4:]
    assert (
        retropack.info(retropack.compress(text, "kmtf", backend="rle")).fields["backend"] == "rle"
    )
    assert retropack.compress(b"x", "ggc", file_type="SAVE") != retropack.compress(b"x", "ggc")
    assert retropack.decompress(b"pad" + with_length + b"more", offset=3) == text
    with pytest.raises(FileNotFoundError):
        retropack.compress(text, "t2", db=tmp_path / "none.t2db")


def test_any_buffer_is_accepted(testdata: Path, text: bytes) -> None:
    expected = (testdata / "yaz0/text.yaz0").read_bytes()
    spread = bytearray(2 * len(text))
    spread[::2] = text
    with mmap.mmap(-1, len(text)) as mapped:
        mapped.write(text)
        for data in (bytearray(text), memoryview(spread)[::2], array.array("I", text), mapped):
            assert retropack.compress(data, "yaz0") == expected
    for wrong in ("text", 5, None, [1, 2]):
        with pytest.raises(TypeError, match="buffer"):
            retropack.compress(wrong, "yaz0")


@pytest.mark.parametrize(
    ("name", "options", "kind", "words"),
    [
        ("zip", {}, ValueError, "the formats are lzss3do"),
        ("lz10", {"level": "ultra"}, ValueError, "best"),
        ("et", {"level": "best"}, ValueError, "default"),
        ("lz10", {"level": 9}, TypeError, "str"),
        ("lz10", {"min_distance": 0}, ValueError, "`min_distance` must be from 1 to 4096"),
        ("lz10", {"min_distance": -1}, ValueError, "negative"),
        ("lz10", {"min_distance": 1 << 70}, ValueError, "too large"),
        ("lz10", {"min_distance": "1"}, TypeError, "int"),
        ("lz10", {"min_distance": True}, TypeError, "int"),
        ("lz10", {"offset": 1}, ValueError, "does not apply"),
        ("yaz0", {"min_distance": 1}, TypeError, "yaz0 has no option"),
        ("comp3do", {"raw": 1}, TypeError, "True or False"),
        ("ggc", {"file_type": b"abc"}, ValueError, "4 bytes"),
    ],
)
def test_a_wrong_option(name: str, options: dict, kind: type, words: str) -> None:
    with pytest.raises(kind, match=words):
        retropack.compress(b"data", name, **options)


def test_bad_data_gives_its_offset(testdata: Path) -> None:
    with pytest.raises(retropack.Error, match="truncated") as caught:
        retropack.decompress((testdata / "yaz0/text.yaz0").read_bytes()[:100])
    assert isinstance(caught.value, RuntimeError)
    assert pickle.loads(pickle.dumps(caught.value)).offset == 100
    with pytest.raises(retropack.Error, match="not in a known format") as caught:
        retropack.decompress(b"just some plain words")
    assert caught.value.offset is None
    assert "`format`" in caught.value.hint


def test_data_that_is_left_out_is_warned_of(testdata: Path, text: bytes) -> None:
    packed = (testdata / "lz10/text.lz10").read_bytes() + b"more data"
    with pytest.warns(retropack.RetropackWarning, match="trailing data") as said:
        assert retropack.decompress(packed, "lz10") == text
    assert said[0].filename == __file__


def test_max_size(testdata: Path, text: bytes) -> None:
    packed = (testdata / "yaz0/text.yaz0").read_bytes()
    assert retropack.decompress(packed, max_size=len(text)) == text
    with pytest.raises(retropack.Error, match="max_size"):
        retropack.decompress(packed, max_size=len(text) - 1)


@pytest.mark.parametrize("name", retropack.FORMATS)
def test_damage_raises_nothing_but_our_error(text: bytes, name: str) -> None:
    chance = random.Random(1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        packed = retropack.compress(text[:2048], name)
        for _ in range(100):
            damaged = bytearray(packed[: chance.choice([len(packed), chance.randrange(1, 200)])])
            damaged[chance.randrange(min(len(damaged), 32))] = chance.randrange(256)
            with contextlib.suppress(retropack.Error):
                assert len(retropack.decompress(damaged, name, max_size=1 << 20)) <= 1 << 20


def test_other_threads_run_during_a_call(text: bytes) -> None:
    events = []
    started = threading.Event()

    def work() -> None:
        data = text * 200
        started.set()
        retropack.compress(data, "lzss3do")
        events.append("returned")

    # With so long an interval, a thread keeps the GIL until it gives it up itself.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        started.wait()
        events.append("ran")
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert events == ["ran", "returned"]
