"""rp_unpack_checked on the host under the sanitizers, and on the emulated ARM60."""

import io
import random
from pathlib import Path

import pytest

from arm60 import Image, Machine
from samples import INPUTS, VECTORS, padded, random_tokens, stream_of
from tools import HERE, ROOT, STRICT_C, compress, run

DAMAGED, TOO_BIG = -1001, -1003

# A stream, and the size of the buffer for its data.
Case = tuple[bytes, int]


@pytest.fixture(scope="module")
def program(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("checked") / "checked"
    sanitizers = ("-g", "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
    sources = (HERE / "checked_main.c", ROOT / "kit/3do/rp_checked.c")
    run("gcc", *STRICT_C, *sanitizers, "-I", ROOT / "kit/3do", *sources, "-o", path)
    return path


def unpack_all(program: Path, cases: list[Case]) -> list[bytes | int]:
    """For each case, its data or its error."""
    questions = b"".join(b"%d %d\n%b" % (len(stream), room, stream) for stream, room in cases)
    answers = io.BytesIO(run(program, stdin=questions))
    results: list[bytes | int] = []
    for _ in cases:
        result = int(answers.readline())
        results.append(result if result < 0 else answers.read(result))
    return results


def by_the_book(stream: bytes, room: int) -> bytes | int:
    """What the format's description and retropack.h say the answer is."""
    bits = "".join(f"{byte:08b}" for byte in stream[: len(stream) & ~3])
    at, data = 0, bytearray()
    while len(data) & ~3 <= room:
        if bits[at : at + 13] == "0" * 13:
            return bytes(data[: len(data) & ~3])
        size = 9 if bits[at : at + 1] == "1" else 17
        if at + size > len(bits):
            return DAMAGED
        value = int(bits[at + 1 : at + size], 2)
        at += size
        if size == 9:
            data.append(value)
            continue
        distance = (len(data) + 1 - (value >> 4)) % 4096 or 4096
        if distance > len(data):
            return DAMAGED
        for _ in range((value & 15) + 3):
            data.append(data[-distance])
    return TOO_BIG


def test_sound_streams_fit_a_buffer_of_just_their_length(program: Path) -> None:
    pairs = [(stream, padded(INPUTS[name])) for name, stream in VECTORS.items()]
    for level in ("--fast", "--best"):
        pairs += [(compress(data, "lzss3do", level), padded(data)) for data in INPUTS.values()]
    pairs += [stream_of(random_tokens(seed, seed * 20)) for seed in range(100)]
    results = unpack_all(program, [(stream, len(data)) for stream, data in pairs])
    assert results == [data for _, data in pairs]

    one_short = [(stream, len(data) - 1) for stream, data in pairs if data]
    assert set(unpack_all(program, one_short)) == {TOO_BIG}


def test_every_truncation_is_an_error(program: Path) -> None:
    stream, data = stream_of(random_tokens(1, 600))
    cases = [(stream[:size], len(data)) for size in range(len(stream))]
    assert set(unpack_all(program, cases)) == {DAMAGED}


def test_damaged_streams_give_what_the_description_says(program: Path) -> None:
    rng = random.Random(3)
    cases: list[Case] = []
    for seed in range(300):
        stream, data = stream_of(random_tokens(seed, 1500 if seed < 10 else rng.randrange(150)))
        for _ in range(20):
            changed = bytearray(stream)
            for _ in range(rng.randint(1, 3)):
                changed[rng.randrange(len(changed))] ^= 1 << rng.randrange(8)
            cases.append((bytes(changed), max(0, len(data) + rng.randint(-8, 8))))
        cases.append((rng.randbytes(rng.randrange(64)), rng.randrange(64)))
    results = unpack_all(program, cases)
    assert results == [by_the_book(*case) for case in cases]
    assert {DAMAGED, TOO_BIG} < set(results)


def test_on_the_console_at_odd_addresses(kit: Image) -> None:
    stream, data = stream_of(random_tokens(2, 1500))
    machine = Machine(kit)
    packed, out = machine.allocate(b"?" + stream) + 1, machine.allocate(bytes(len(data) + 1)) + 1
    assert machine.call("rp_unpack_checked", packed, len(stream) - 1, out, len(data)) == DAMAGED
    assert machine.call("rp_unpack_checked", packed, len(stream), out, len(data) - 1) == TOO_BIG
    assert machine.call("rp_unpack_checked", packed, len(stream), out, len(data)) == len(data)
    assert machine.read(out, len(data)) == data
