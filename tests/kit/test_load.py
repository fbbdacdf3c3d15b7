"""rp_load on the emulated ARM60, against the simulated operating system and drive."""

import struct

import pytest

from arm60 import CLOCK, Image
from portfolio import FAULT, NO_FILE, SECTOR, SECTOR_CYCLES, Console, Disc, read_cycles
from samples import INPUTS, TESTDATA, noise, patchwork
from tools import compress, info

DAMAGED, UNSUPPORTED = -1001, -1002
NO_MEMORY = 0xD57B9006 - (1 << 32)
MEMTYPE_CEL = 0x00040000
# The most that the loader adds to a file that it need not unpack: it copies the first sector.
OWN_WORK = CLOCK // 2000

# Packed, stored and packed again, in more reads than the queue holds.
MIXED = INPUTS["runs"] + noise(44_000) + INPUTS["zeros"] + b"odd"
DATA = {
    **{name: INPUTS[name] for name in ("one-byte", "zeros", "text-odd-length", "medley")},
    "mixed": MIXED,
    "stored": noise(50_001),
    "stored-first": noise(20_000) + bytes(20_000),
    "stored-last": bytes(20_000) + noise(50_000),
    "a-sector": noise(SECTOR - 24),
    "a-sector-and-a-byte": noise(SECTOR - 23),
    "patchwork": patchwork(2, 120_000),
}


@pytest.fixture(scope="module")
def asset() -> bytes:
    return compress(MIXED, "asset3do")


@pytest.mark.parametrize("level", ["--fast", "--best"])
@pytest.mark.parametrize("name", DATA)
def test_an_asset_loads_in_the_time_and_memory_promised(kit: Image, name: str, level: str) -> None:
    data = DATA[name]
    packed = compress(data, "asset3do", level)
    console = Console(kit, Disc(packed))
    loaded = console.load(memory_type=MEMTYPE_CEL)
    assert (loaded.size, loaded.contents) == (len(data), data)
    assert console.allocations[loaded.address] & MEMTYPE_CEL
    assert console.peak_bytes <= len(data) + 5 * 1024

    counted = console.cycles / CLOCK * 1000
    assert abs(info(packed, "asset3do")["load_ms"] - counted) <= 0.02 * counted + 0.5
    # The header can spill into one more sector.
    assert console.cycles <= read_cycles(len(data) + 24) + OWN_WORK


def test_the_largest_margin_takes_under_40_kib(kit: Image, asset: bytes) -> None:
    roomy = asset[:6] + (32 << 10).to_bytes(2, "big") + asset[8:]
    assert info(roomy, "asset3do")["margin"] == 32 << 10
    console = Console(kit, Disc(roomy))
    assert console.load().contents == MIXED
    assert console.peak_bytes <= len(MIXED) + 40 * 1024


def test_unpacking_overlaps_reading(kit: Image) -> None:
    packed = compress(INPUTS["text"] * 8, "asset3do")
    console = Console(kit, Disc(packed), watch_memory=False)
    assert console.load().contents == INPUTS["text"] * 8
    # One after the other, unpacking would add about 20 sectors' time.
    assert console.cycles < read_cycles(len(packed)) + 4 * SECTOR_CYCLES


@pytest.mark.parametrize("path", sorted(p.name for p in TESTDATA.glob("frozen/*.asset3do")))
def test_the_frozen_samples_load(kit: Image, path: str) -> None:
    disc = Disc((TESTDATA / "frozen" / path).read_bytes())
    assert Console(kit, disc).load().contents == INPUTS[path.split(".")[0]]


@pytest.mark.parametrize("size", [1, 3, 4, 23, 2047, 2048, 2049, 10_240, 10_241, 70_001])
def test_any_other_file_loads_as_it_is_and_as_fast(kit: Image, size: int) -> None:
    data = (b"\x893D" + noise(size))[:size]
    console = Console(kit, Disc(data))
    loaded = console.load(memory_type=MEMTYPE_CEL)
    assert (loaded.size, loaded.contents) == (size, data)
    assert console.allocations[loaded.address] & MEMTYPE_CEL
    assert console.cycles <= read_cycles(size) + OWN_WORK


def test_an_empty_file_or_asset_gives_null_and_0(kit: Image) -> None:
    for contents in (b"", compress(b"", "asset3do")):
        loaded = Console(kit, Disc(contents)).load()
        assert (loaded.address, loaded.size) == (0, 0)


def test_the_size_pointer_may_be_null(kit: Image) -> None:
    console = Console(kit, Disc(compress(b"data", "asset3do")))
    assert console.read(console.call("rp_load", console.allocate(b"asset\0"), 0, 0), 4) == b"data"
    assert console.call("rp_load", console.allocate(b"other\0"), 0, 0) == 0


@pytest.mark.parametrize("padding", [b"\0", b"\xff" * 3000, bytes(100_000)], ids=len)
def test_padding_after_an_asset_is_not_read(kit: Image, asset: bytes, padding: bytes) -> None:
    for packed, data in ((asset, MIXED), (compress(b"tiny", "asset3do"), b"tiny")):
        console = Console(kit, Disc(packed + padding))
        assert console.load().contents == data
        assert console.bytes_read < len(packed) + SECTOR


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
@pytest.mark.parametrize("packed", [True, False])
def test_each_call_may_fail(
    kit: Image, asset: bytes, packed: bool, wait_returns_error: bool
) -> None:
    contents = asset if packed else MIXED
    whole = Console(kit, Disc(contents), watch_memory=False)
    whole.load()
    errors = []
    for call in range(whole.fallible_calls):
        disc = Disc(contents, failing_call=call, wait_returns_error=wait_returns_error)
        loaded = Console(kit, disc, watch_memory=False).load()
        assert loaded.contents is None
        errors.append(loaded.size)
    assert errors.count(NO_MEMORY) == 2
    assert errors.count(FAULT) == len(errors) - 2 > 20


def test_short_files_and_short_reads(kit: Image, asset: bytes) -> None:
    for size in (4, 19, 20, 24, 2047, 2048, 10_240, len(asset) - 4, len(asset) - 1):
        for disc in (Disc(asset[:size]), Disc(asset, readable=size), Disc(MIXED, readable=size)):
            loaded = Console(kit, disc, watch_memory=False).load()
            assert (loaded.size, loaded.contents) == (DAMAGED, None)


def test_a_later_version_or_method_is_refused(kit: Image, asset: bytes) -> None:
    for at in (4, 5, 20):
        changed = asset[:at] + b"\x02" + asset[at + 1 :]
        assert Console(kit, Disc(changed)).load().size == UNSUPPORTED


def test_a_changed_header_or_tag_stays_in_bounds(kit: Image) -> None:
    # Stored pieces, since the loader takes packed bits on trust.
    data = noise(4096) + b"tail"
    header = struct.pack(">4sBBHIII", b"\x893DO", 1, 0, 4, len(data), len(data) + 28, 0)
    sound = header + struct.pack(">I", 1024) + data[:4096] + struct.pack(">I", 1) + data[4096:]
    assert Console(kit, Disc(sound)).load().contents == data
    for at in (*range(4, 16), *range(20, 24), *range(4120, 4124)):
        for bit in range(8):
            changed = bytearray(sound)
            changed[at] ^= 1 << bit
            if changed[20] == 1 or changed[4120] == 1:
                continue
            loaded = Console(kit, Disc(bytes(changed))).load()
            assert loaded.contents == data or loaded.size in (DAMAGED, UNSUPPORTED, NO_MEMORY)
