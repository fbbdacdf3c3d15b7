"""The emulator notices what the other tests rely on it to notice."""

import pytest

from arm60 import CODE, Image, Machine

RETURN = 0xE1A0F00E  # mov pc, lr


def run(*words: int) -> Machine:
    """Runs the instructions with r0 at a buffer of 8 bytes."""
    code = b"".join(word.to_bytes(4, "big") for word in (*words, RETURN))
    machine = Machine(Image(code, {"f": CODE}))
    machine.call("f", machine.allocate(bytes(8)))
    return machine


@pytest.mark.parametrize(
    ("word", "complaint"),
    [
        (0xE1D010B0, "not an ARM60 instruction"),  # ldrh r1, [r0]
        (0xE0832190, "not an ARM60 instruction"),  # umull r2, r3, r0, r1
        (0xE12FFF1E, "not an ARM60 instruction"),  # bx lr
        (0xE5901002, "unaligned"),  # ldr r1, [r0, #2]
        (0xE5D01008, "out of bounds"),  # ldrb r1, [r0, #8]
        (0xE5401001, "out of bounds"),  # strb r1, [r0, #-1]
        (0xE3A04000, "preserved register"),  # mov r4, #0
    ],
)
def test_a_fault_is_caught(word: int, complaint: str) -> None:
    with pytest.raises(AssertionError, match=complaint):
        run(word)


def test_cycles_follow_the_data_sheet() -> None:
    load, compare, skipped_store = 0xE5901000, 0xE3510000, 0x15801000
    assert run(load, compare, skipped_store).cycles == 4 + 1 + 1 + 4
