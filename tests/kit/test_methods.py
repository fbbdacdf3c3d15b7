"""rp_load's routine for each method, on whole pieces and on damaged ones.

The emulator fails any access outside the loader's buffers, and any call that does not return.
"""

import random
import struct

import pytest

from arm60 import Image
from portfolio import Console, Disc
from samples import (
    TESTDATA,
    asset_of,
    noise,
    picture,
    pieces_of,
    random_tokens,
    sound,
    stream_of,
)
from tools import assembly_code, code_between, compress, unpacker_code

DAMAGED = -1001
STORED, LZSS3DO, READS, CODES, PICTURE = range(5)
PIXEL, ESCAPE, MATCH, REPEAT = 0, 3, 4, 5
FROZEN = (TESTDATA / "frozen/assorted.v2-all.asset3do").read_bytes()


def load_damaged(console: Console, asset: bytes) -> int:
    """Loads `asset` on a console that has been used before, which is quicker than a new one."""
    # With blocks this small, the buffer ends close behind the last piece.
    console.disc = Disc(asset, damaged=True, block_size=4)
    loaded = console.load()
    if loaded.address:
        del console.allocations[loaded.address]
        console.free(loaded.address)
    return loaded.size


def codes_of(*codes: list[tuple[int, int]]) -> bytes:
    """A piece of codes, each of two kinds and values, whose codes are 0 and 1."""
    groups = (
        struct.pack(">HH", 1 << 12 | kind << 9 | 1, value) for c in codes for kind, value in c
    )
    return b"".join(groups)


def number(value: int) -> int:
    """The value of the symbol for a number that is 12 bits and then zeros."""
    extra = max(value.bit_length() - 12, 0)
    return value >> extra << 4 | extra


def test_the_samples_reach_every_instruction(kit: Image) -> None:
    assert {method for method, _ in pieces_of(FROZEN)} == set(range(9))
    console = Console(kit, Disc(FROZEN))
    assert console.load().size > 0
    routines = set(assembly_code(kit)) - set(unpacker_code(kit))
    # A jump passes over one instruction, and the other is for a damaged piece.
    assert len(routines - console.reached) == 2


@pytest.mark.parametrize("seed", range(4))
def test_generated_lzss3do_pieces(kit: Image, seed: int) -> None:
    tokens = random_tokens(seed, 3000)
    while len(stream_of([*tokens, 0, 0, 0])[1]) != len(stream_of(tokens)[1]):
        tokens.append(seed)
    stream, data = stream_of(tokens)
    console = Console(kit, Disc(asset_of(len(data), [(LZSS3DO, stream)], version=1)))
    assert console.load().contents == data
    assert len(set(code_between(kit, "rp_unpack_lzss", "rp_unpack")) - console.reached) == 1


@pytest.mark.parametrize("distance", range(1, 7))
def test_a_match_of_each_short_length(kit: Image, distance: int) -> None:
    start = noise(4096)
    for length in (*range(1, 18), 1024):
        match = [(MATCH, number(length))] * 2
        codes = codes_of(match, [(ESCAPE, 0)] * 2, [(MATCH, number(distance))] * 2)
        pieces = [(STORED, start), (CODES, codes), (PICTURE, bytes(4))]
        loaded = Console(kit, Disc(asset_of(4096 + 4 * length, pieces))).load()
        assert loaded.contents == start + (start[-4 * distance :] * length)[: 4 * length]


def test_matches_that_leave_the_data_are_refused(kit: Image) -> None:
    console = Console(kit, Disc(b""))
    huge = 0xFFF << 15
    cases = [(MATCH, 1, 1025), (MATCH, 1, huge), (MATCH, 1025, 1), (MATCH, huge, 1), (MATCH, 0, 1)]
    for kind, length, distance in (*cases, (MATCH, 1024, 0), (REPEAT, 1024, 1)):
        first = [(kind, number(length))] * 2
        codes = codes_of(first, [(PIXEL, 0)] * 2, [(MATCH, number(distance))] * 2)
        pieces = [(STORED, bytes(4096)), (CODES, codes), (PICTURE, bytes(400))]
        assert load_damaged(console, asset_of(8192, pieces)) == DAMAGED
    # Slot 2 is 4,095 bytes back from the first byte.
    assert load_damaged(console, asset_of(4, [(LZSS3DO, bytes.fromhex("00108000"))])) == DAMAGED
    assert load_damaged(console, asset_of(4, [(PICTURE, bytes(4))])) == DAMAGED


@pytest.mark.parametrize("method", range(1, 9))
def test_any_bits_stay_in_bounds(kit: Image, method: int) -> None:
    rng, console = random.Random(method), Console(kit, Disc(b""))
    codes = next(piece for piece in pieces_of(FROZEN) if piece[0] == CODES)
    for size in (4, 8, 12, 40, 400, 3000):
        # The last is the longest lzss3do match, over and over.
        greedy = stream_of([0, *[(1, 18)] * size])[0][:size]
        for bits in (bytes(size), b"\xff" * size, rng.randbytes(size), greedy):
            for length in (4, 4096, 5000):
                pieces = [codes] * (method == PICTURE) + [(method, bits)]
                assert load_damaged(console, asset_of(length, pieces)) in (DAMAGED, length)


@pytest.mark.parametrize(
    ("data", "loader"),
    [
        (picture(20_000), "1"),
        (picture(20_000), "2"),
        (sound(9000, 2, 2), "2"),
        (sound(9000, 1, 1), "2"),
    ],
    ids=["lzss3do", "picture", "sound16", "sound8"],
)
def test_a_changed_file_stays_in_bounds(kit: Image, data: bytes, loader: str) -> None:
    asset = compress(data, "asset3do", "--loader", loader)
    rng, console = random.Random(len(asset)), Console(kit, Disc(b""))
    sizes = set()
    for _ in range(100):
        changed = bytearray(asset)
        for _ in range(rng.choice([1, 1, 10])):
            changed[rng.randrange(24, rng.choice([400, len(asset)]))] ^= rng.randrange(1, 256)
        sizes.add(load_damaged(console, bytes(changed)))
    assert {DAMAGED, len(data)} <= sizes


@pytest.mark.parametrize("reads", [[0], [1] * 20, [2048, 0xFFFFFFFF], [0x80000000], [5000, 0, 7]])
def test_any_list_of_reads_gives_the_data(kit: Image, reads: list[int]) -> None:
    data = noise(60_000)
    pieces = [(READS, struct.pack(f">{len(reads)}I", *reads)), (STORED, data)]
    assert Console(kit, Disc(asset_of(len(data), pieces))).load().contents == data
