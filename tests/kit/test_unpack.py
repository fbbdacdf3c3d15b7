"""rp_unpack on the emulated ARM60, and what retropack says about it."""

import pytest
from unicorn import UC_HOOK_MEM_WRITE
from unicorn.unicorn import Uc

from arm60 import ARGUMENTS, CLOCK, CODE, HEAP, MEMORY_END, Image, Machine, costs
from portfolio import load_file_cycles
from samples import INPUTS, VECTORS, Token, padded, patchwork, random_tokens, stream_of
from tools import assembly_code, compress, info, unpacker_code

LEVELS = {"fast": ["--fast"], "default": [], "best": ["--best"]}


def check_apart(machine: Machine, stream: bytes, data: bytes) -> None:
    """Unpacks from a buffer of just the stream to one of the data and 3 bytes."""
    packed, out = machine.allocate(stream), machine.allocate(b"\xdb" * (len(data) + 3))
    assert machine.call("rp_unpack", packed, out) == len(data)
    assert machine.read(out, len(data)) == data
    assert machine.read(packed, len(stream)) == stream
    machine.free(packed)
    machine.free(out)


def unpack_in_place(machine: Machine, stream: bytes, length: int, margin: int) -> bytes:
    buffer = machine.allocate(stream.rjust(length + margin, b"\xdb"))
    returned = machine.call("rp_unpack", buffer + length + margin - len(stream), buffer)
    return machine.read(buffer, returned)


def test_it_is_at_most_2_kib_of_arm60_instructions(kit: Image) -> None:
    assert 0 < len(unpacker_code(kit)) * 4 <= 2048
    assert all(costs(kit.code)[(at - CODE) // 4] for at in assembly_code(kit))


def test_it_runs_at_any_address(gnu_kit: Image) -> None:
    machine = Machine(gnu_kit, base=CODE + 0x12344)
    check_apart(machine, *stream_of(random_tokens(1, 2000)))


@pytest.mark.parametrize("name", VECTORS)
def test_the_sdks_streams(gnu_kit: Image, name: str) -> None:
    check_apart(Machine(gnu_kit), VECTORS[name], padded(INPUTS[name]))


def test_generated_streams_reach_every_instruction(kit: Image) -> None:
    machine = Machine(kit)
    for seed in range(4):
        check_apart(machine, *stream_of(random_tokens(seed, 4000)))
    # Only a stream that starts with its end token has no literal first.
    check_apart(machine, *stream_of([]))
    assert machine.reached == set(unpacker_code(kit))


def test_a_stream_may_end_at_any_bit_with_any_token(gnu_kit: Image) -> None:
    machine = Machine(gnu_kit)
    endings: list[Token] = [7, (1, 3), (1, 18), (2, 18), (3, 18), (4, 18)]
    for literals in range(4, 36):
        for ending in endings:
            check_apart(machine, *stream_of([*range(literals), ending]))


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("name", [*VECTORS, "patchwork"])
def test_in_place_with_exactly_the_margin(gnu_kit: Image, name: str, level: str) -> None:
    data = padded(patchwork(1, 40_000) if name == "patchwork" else INPUTS[name])
    stream = compress(data, "lzss3do", *LEVELS[level])
    fields = info(stream, "lzss3do")
    machine = Machine(gnu_kit)
    assert unpack_in_place(machine, stream, len(data), fields["margin"]) == data

    # The drive's time is exact, so this holds the unpacking alone to 5%, and the rounding.
    milliseconds = fields["load_ms"] - load_file_cycles(len(stream)) / CLOCK * 1000
    counted = machine.cycles / CLOCK * 1000
    assert abs(milliseconds - counted) <= 0.05 * counted + 0.5


def closest_approach(kit: Image, stream: bytes, data: bytes, margin: int) -> int:
    """Unpacks in place, and gives the least room that a write left before the unread input."""
    machine = Machine(kit)
    rooms = []

    def note(cpu: Uc, _kind: int, address: int, size: int, *_: object) -> None:
        # rp_unpack keeps the address of the stream's next word in r0.
        rooms.append(cpu.reg_read(ARGUMENTS[0]) - address - size)

    machine.cpu.hook_add(UC_HOOK_MEM_WRITE, note, begin=HEAP, end=MEMORY_END)
    assert unpack_in_place(machine, stream, len(data), margin) == data
    least: int = min(rooms)
    return least


@pytest.mark.parametrize("seed", range(20))
def test_the_margin_has_no_word_to_spare(gnu_kit: Image, seed: int) -> None:
    # Matches and then literals: the output first gains on the input, and then falls behind.
    stream, data = stream_of([*random_tokens(seed, 200), *range(10 * seed)])
    margin = info(stream, "lzss3do")["margin"]
    assert 0 <= closest_approach(gnu_kit, stream, data, margin) < 4
