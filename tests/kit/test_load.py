"""rp_load on the emulated ARM60, against the simulated operating system and drive."""

import struct
import zlib

import pytest

from arm60 import Image
from portfolio import (
    DRIVES,
    FAULT,
    MILLISECOND,
    NO_FILE,
    SECTOR,
    Console,
    Disc,
    load_file_cycles,
)
from samples import (
    INPUTS,
    TESTDATA,
    asset_of,
    assorted,
    noise,
    patchwork,
    picture,
    pieces_of,
    sound,
)
from tools import compress, estimate, info

DAMAGED, UNSUPPORTED = -1001, -1002
NO_MEMORY = 0xD57B9006 - (1 << 32)
MEMTYPE_CEL = 0x00040000
KIB = 1024

# Packed, stored and packed again.
MIXED = INPUTS["runs"] + noise(44_000) + INPUTS["zeros"] + b"odd"
DATA = {
    **{name: INPUTS[name] for name in ("one-byte", "zeros", "text-odd-length", "medley")},
    "mixed": MIXED,
    "stored": noise(50_001),
    "stored-off-the-mark": noise(9188),
    "stored-first": noise(20_000) + bytes(20_000),
    "stored-last": bytes(20_000) + noise(50_000),
    "a-sector": noise(SECTOR - 24),
    "a-sector-and-a-byte": noise(SECTOR - 23),
    "patchwork": patchwork(2, 120_000),
    "assorted": assorted(),
    "picture": picture(300_002),
    "sound": sound(400_001, 2, 2),
}


@pytest.fixture(scope="module", params=["1", "2"])
def asset(request: pytest.FixtureRequest) -> bytes:
    return compress(MIXED, "asset3do", "--loader", request.param)


@pytest.mark.parametrize("options", ["--fast", "--best", "--loader 2", "--loader 2 --fast"])
@pytest.mark.parametrize("name", DATA)
def test_an_asset_loads_in_the_time_and_memory_promised(
    kit: Image, name: str, options: str
) -> None:
    data = DATA[name]
    packed = compress(data, "asset3do", *options.split())
    fields = info(packed, "asset3do")
    for drive in DRIVES:
        console = Console(kit, Disc(packed, drive=drive))
        loaded = console.load(memory_type=MEMTYPE_CEL)
        assert (loaded.size, loaded.contents) == (len(data), data)
        assert console.allocations[loaded.address] & MEMTYPE_CEL
        assert console.peak_bytes <= len(data) + (40 if len(console.reads) == 1 else 20) * KIB
        assert len(console.reads) == fields["reads"]
        assert len(console.reads) <= 2 or fields["stored_bytes"] < len(data)
        error = abs(estimate(fields, drive) - console.cycles)
        assert error <= 0.03 * console.cycles + MILLISECOND / 2
        # The header can spill into one more sector, and what the first read brought is copied.
        assert drive == "slow" or console.cycles <= 1.05 * load_file_cycles(len(data) + 24)


def test_the_largest_margin_takes_under_48_kib(kit: Image, asset: bytes) -> None:
    roomy = asset[:6] + (32 * KIB).to_bytes(2, "big") + asset[8:]
    assert info(roomy, "asset3do")["margin"] == 32 * KIB
    console = Console(kit, Disc(roomy))
    assert console.load().contents == MIXED
    assert console.peak_bytes <= len(MIXED) + 48 * KIB


@pytest.mark.parametrize(("name", "loader"), [("picture", "1"), ("picture", "2"), ("sound", "2")])
def test_unpacking_overlaps_reading_and_wins_on_both_drives(
    kit: Image, name: str, loader: str
) -> None:
    data = DATA[name]
    packed = compress(data, "asset3do", "--loader", loader)
    fast, slow = (Console(kit, Disc(packed, drive=drive)) for drive in DRIVES)
    assert fast.load().contents == slow.load().contents == data
    # One after the other, unpacking would add half the drive's time or more.
    assert fast.cycles < 1.4 * load_file_cycles(len(packed))
    assert slow.cycles < load_file_cycles(len(data), "slow")


def test_version_2_is_read_the_same_under_any_name(kit: Image) -> None:
    packed = compress(DATA["assorted"], "asset3do", "--loader", "2")
    named, bare = (Console(kit, Disc(packed, name=name)) for name in (b"a.asset3do", b"a"))
    assert named.load().contents == bare.load().contents == DATA["assorted"]
    assert named.reads == bare.reads
    assert len(bare.reads) > 1


def test_a_file_that_was_read_whole_needs_no_room_for_that(kit: Image) -> None:
    packed = compress(MIXED, "asset3do")
    roomy = Console(kit, Disc(packed, name=b"level"))
    tight = Console(kit, Disc(packed, name=b"level", memory=len(MIXED) + 12 * KIB))
    assert roomy.load().contents == tight.load().contents == MIXED
    assert len(roomy.reads) == 1 < len(tight.reads)


@pytest.mark.parametrize("path", sorted(p.name for p in TESTDATA.glob("frozen/*.asset3do")))
def test_the_frozen_samples_load(kit: Image, path: str) -> None:
    packed = (TESTDATA / "frozen" / path).read_bytes()
    data = Console(kit, Disc(packed)).load().contents
    assert data is not None
    assert zlib.crc32(data) == int.from_bytes(packed[16:20], "big")


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize(
    "size", [1, 3, 4, 23, 2049, 8193, 65_537, 108 * KIB, 108 * KIB + 1, 900_000]
)
def test_any_other_file_loads_as_it_is_and_nearly_as_fast(
    kit: Image, size: int, drive: str
) -> None:
    data = (b"\x893D" + noise(size))[:size]
    console = Console(kit, Disc(data, name=b"3do", drive=drive))
    loaded = console.load(memory_type=MEMTYPE_CEL)
    assert (loaded.size, loaded.contents) == (size, data)
    assert console.allocations[loaded.address] & MEMTYPE_CEL
    assert len(console.reads) <= 2
    assert console.peak_bytes <= size + 10 * KIB
    assert console.cycles <= (1.02 if drive == "fast" else 1.15) * load_file_cycles(size, drive)


@pytest.mark.parametrize("size", [1020, 9 * KIB - 4, 70 * KIB - 4])
def test_a_plain_file_may_have_the_marked_length(kit: Image, size: int) -> None:
    assert Console(kit, Disc(noise(size), name=b"a")).load().contents == noise(size)


def test_an_empty_file_or_asset_gives_null_and_0(kit: Image) -> None:
    for contents in (b"", compress(b"", "asset3do")):
        loaded = Console(kit, Disc(contents)).load()
        assert (loaded.address, loaded.size) == (0, 0)


def test_the_size_pointer_may_be_null(kit: Image) -> None:
    console = Console(kit, Disc(compress(b"data", "asset3do")))
    assert (
        console.read(console.call("rp_load", console.allocate(b"a.asset3do\0"), 0, 0), 4) == b"data"
    )
    assert console.call("rp_load", console.allocate(b"other\0"), 0, 0) == 0


@pytest.mark.parametrize("padding", [b"\0", b"\xff" * 3000, bytes(100_000)], ids=len)
def test_padding_after_an_asset_is_left_out(kit: Image, asset: bytes, padding: bytes) -> None:
    for packed, data in ((asset, MIXED), (compress(b"tiny", "asset3do"), b"tiny")):
        console = Console(kit, Disc(packed + padding))
        assert console.load().contents == data
        assert sum(console.reads) < max(len(packed), 8 * KIB) + SECTOR


@pytest.mark.parametrize("block_size", [1, 512, 8192])
def test_other_devices(kit: Image, asset: bytes, block_size: int) -> None:
    for contents, data in ((asset, MIXED), (MIXED, MIXED), (b"abc", b"abc")):
        assert Console(kit, Disc(contents, block_size=block_size)).load().contents == data


@pytest.mark.parametrize("block_size", [0, 2352, 16384])
def test_an_odd_block_size_is_refused(kit: Image, block_size: int) -> None:
    assert Console(kit, Disc(b"data", block_size=block_size)).load().size == UNSUPPORTED


def test_a_missing_file(kit: Image) -> None:
    assert Console(kit, Disc(b"data")).load(b"other").size == NO_FILE


@pytest.mark.parametrize("wait_returns_error", [True, False])
@pytest.mark.parametrize(("kind", "allocations"), [("plain", 2), ("1", 2), ("2", 3)])
def test_each_call_may_fail(
    kit: Image, kind: str, allocations: int, wait_returns_error: bool
) -> None:
    data = picture(8192) + MIXED
    contents = data if kind == "plain" else compress(data, "asset3do", "--loader", kind)
    if kind == "2":
        # More reads than the queue holds.
        contents = asset_of(len(data), [(2, struct.pack(">I", 4096) * 6), *pieces_of(contents)[1:]])
    whole = Console(kit, Disc(contents))
    assert whole.load().contents == data
    errors = []
    for call in range(whole.fallible_calls):
        disc = Disc(contents, failing_call=call, wait_returns_error=wait_returns_error)
        loaded = Console(kit, disc).load()
        assert loaded.contents is None
        errors.append(loaded.size)
    assert errors.count(NO_MEMORY) == allocations
    assert errors.count(FAULT) == len(errors) - allocations > 8


def test_short_files_and_short_reads(kit: Image, asset: bytes) -> None:
    for size in (4, 19, 20, 24, 2047, 2048, 10_240, len(asset) - 4, len(asset) - 1):
        for disc in (Disc(asset[:size]), Disc(asset, readable=size), Disc(MIXED, readable=size)):
            loaded = Console(kit, disc).load()
            assert (loaded.size, loaded.contents) == (DAMAGED, None)


def test_a_later_version_or_method_is_refused(kit: Image, asset: bytes) -> None:
    for at, value in ((4, 3), (5, 1), (20, 2 if asset[4] == 1 else 9)):
        changed = asset[:at] + bytes([value]) + asset[at + 1 :]
        assert Console(kit, Disc(changed)).load().size == UNSUPPORTED


def test_a_changed_header_or_tag_stays_in_bounds(kit: Image) -> None:
    data = noise(4096) + b"tail"
    header = struct.pack(">4sBBHIII", b"\x893DO", 1, 0, 4, len(data), len(data) + 28, 0)
    whole = header + struct.pack(">I", 1024) + data[:4096] + struct.pack(">I", 1) + data[4096:]
    assert Console(kit, Disc(whole)).load().contents == data
    for at in (*range(4, 16), *range(20, 24), *range(4120, 4124)):
        for bit in range(8):
            changed = bytearray(whole)
            changed[at] ^= 1 << bit
            loaded = Console(kit, Disc(bytes(changed))).load()
            assert loaded.contents == data or loaded.size in (DAMAGED, UNSUPPORTED, NO_MEMORY)
