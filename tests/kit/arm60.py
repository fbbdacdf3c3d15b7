"""An emulated ARM60: big-endian, with the 3DO's clock, and strict about what that CPU lacks.

The counts are the ARM60 data sheet's, with a non-sequential cycle at two clocks and the others at
one, as the Opera emulator has them. The real machine also loses cycles to DMA, so they are a floor.
"""

import ctypes
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import unicorn
from unicorn import arm_const as arm
from unicorn.unicorn import Uc
from unicorn.unicorn_py3.unicorn import uclib

CLOCK = 12_500_000
SEQUENTIAL, NON_SEQUENTIAL, INTERNAL = 1, 2, 1

RETURN, STACK_TOP, STACK_BYTES = 0x10000, 0x80000, 1024
CODE, HEAP, MEMORY_END = 0x100000, 0x200000, 0x4000000
GUARD = b"\xa5" * 64

ARGUMENTS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)
# The registers that APCS has a function preserve.
PRESERVED = {getattr(arm, f"UC_ARM_REG_R{n}"): 0x01010101 * n for n in range(4, 12)}
PRESERVED[arm.UC_ARM_REG_R10] = STACK_TOP - STACK_BYTES  # APCS's stack limit
PRESERVED[arm.UC_ARM_REG_SP] = STACK_TOP


@dataclass(frozen=True)
class Image:
    """A flat binary that runs at CODE, and the addresses of its symbols."""

    code: bytes
    symbols: dict[str, int]


def cost(word: int) -> int:
    """The cycles of an executed instruction. Raises ValueError on one that the ARM60 lacks."""
    s, n, i = SEQUENTIAL, NON_SEQUENTIAL, INTERNAL
    kind, loads, to_pc = word >> 25 & 7, word >> 20 & 1, word >> 12 & 15 == 15
    refill = s + n
    if word >> 28 == 15:
        pass
    elif kind == 0 and word & 0x90 == 0x90:
        if word & 0x0FC000F0 == 0x90:
            return s + 16 * i  # a multiplication, at its slowest
        if word & 0x0FB00FF0 == 0x01000090:
            return s + 2 * n + i
    elif kind <= 1:
        compares = word >> 23 & 3 == 2
        if not (compares and not loads and kind == 0 and word & 0xF0):
            return s + i * (kind == 0 and word >> 4 & 1) + refill * (to_pc and not compares)
    elif kind == 2 or (kind == 3 and not word & 0x10):
        return s + n + i + refill * to_pc if loads else 2 * n
    elif kind == 4:
        count = (word & 0xFFFF).bit_count()
        return count * s + n + i + refill * (word >> 15 & 1) if loads else (count - 1) * s + 2 * n
    elif kind == 5 or word >> 24 & 15 == 15:
        return s + refill
    raise ValueError(f"{word:08x} is not an ARM60 instruction")


@cache
def costs(code: bytes) -> bytes:
    """The cycles of each word of `code`, or 0 if it is no instruction."""
    cycles = bytearray(len(code) // 4)
    for index in range(len(cycles)):
        with suppress(ValueError):
            cycles[index] = cost(int.from_bytes(code[4 * index : 4 * index + 4], "big"))
    return bytes(cycles)


class Meter(ctypes.Structure):
    """The state of the hooks in meter.c."""

    _fields_ = (
        ("read_register", ctypes.c_void_p),
        ("stop", ctypes.c_void_p),
        ("status_register", ctypes.c_int),
        ("cycles", ctypes.c_uint64),
        ("base", ctypes.c_uint64),
        ("words", ctypes.c_uint64),
        ("conditions", ctypes.c_char_p),
        ("costs", ctypes.c_char_p),
        ("reached", ctypes.POINTER(ctypes.c_uint8)),
        ("regions", ctypes.POINTER(ctypes.c_uint64)),
        ("fault", ctypes.c_int),
        ("fault_address", ctypes.c_uint64),
    )


FAULTS = (None, "not an ARM60 instruction", "an unaligned word", "out of bounds", "no end")


@cache
def hooks() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as scratch:
        flags = "-O2 -shared -fPIC -std=c99 -pedantic -Wall -Wextra -Wconversion -Werror".split()
        source = Path(__file__).with_name("meter.c")
        subprocess.run(["gcc", *flags, source, "-o", f"{scratch}/meter.so"], check=True)
        return ctypes.CDLL(f"{scratch}/meter.so")


class Machine:
    """Runs an image's functions and counts their cycles.

    An access fails if it is unaligned or lies outside the image, the stack and the live buffers.
    """

    def __init__(self, image: Image, *, base: int = CODE) -> None:
        self.cpu = Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_ARM | unicorn.UC_MODE_BIG_ENDIAN)
        self.cpu.mem_map(RETURN, MEMORY_END - RETURN)
        self.cpu.mem_write(base, image.code)
        self.symbols = {name: at - CODE + base for name, at in image.symbols.items()}
        self.buffers: dict[int, int] = {}
        self.fixed = {STACK_TOP - STACK_BYTES: STACK_BYTES, base: len(image.code)}
        self.unused = HEAP
        self.meter = Meter(
            read_register=ctypes.cast(uclib.uc_reg_read, ctypes.c_void_p),
            stop=ctypes.cast(uclib.uc_emu_stop, ctypes.c_void_p),
            status_register=arm.UC_ARM_REG_CPSR,
            base=base,
            words=len(image.code) // 4,
            conditions=bytes(byte >> 4 for byte in image.code[::4]),
            costs=costs(image.code),
            reached=(ctypes.c_uint8 * (len(image.code) // 4))(),
        )
        self._list_regions()
        accesses = unicorn.UC_HOOK_MEM_READ | unicorn.UC_HOOK_MEM_WRITE
        for kind, hook in ((unicorn.UC_HOOK_CODE, hooks().step), (accesses, hooks().watch)):
            # Unicorn's own `hook_add` takes only Python functions. From 1 to 0 is everywhere.
            handle, meter = ctypes.c_size_t(), ctypes.byref(self.meter)
            assert uclib.uc_hook_add(self.cpu._uch, handle, kind, hook, meter, 1, 0) == 0

    @property
    def cycles(self) -> int:
        return int(self.meter.cycles)

    @cycles.setter
    def cycles(self, cycles: int) -> None:
        self.meter.cycles = cycles

    @property
    def reached(self) -> set[int]:
        """The addresses of the instructions that have been reached."""
        words = self.meter.reached[: self.meter.words]
        return {self.meter.base + 4 * index for index, reached in enumerate(words) if reached}

    def allocate(self, contents: bytes) -> int:
        """A new word-aligned buffer, between guard bytes."""
        address = self.unused + len(GUARD)
        self.write(self.unused, GUARD + contents + GUARD)
        self.unused = (address + len(contents) + len(GUARD) + 3) & ~3
        self.buffers[address] = len(contents)
        self._list_regions()
        return address

    def free(self, address: int) -> None:
        self.check_guards()
        del self.buffers[address]
        self._list_regions()

    def check_guards(self) -> None:
        for address, size in self.buffers.items():
            assert self.read(address - len(GUARD), len(GUARD)) == GUARD, "wrote before a buffer"
            assert self.read(address + size, len(GUARD)) == GUARD, "wrote past a buffer"

    def owner(self, address: int, size: int) -> int:
        """The start of the live memory that holds these bytes."""
        for regions in (self.buffers, self.fixed):
            for start, length in regions.items():
                if start <= address <= start + length - size:
                    return start
        raise AssertionError(f"{size} bytes at {address:x} are out of bounds")

    def read(self, address: int, size: int) -> bytes:
        return bytes(self.cpu.mem_read(address, size))

    def write(self, address: int, contents: bytes) -> None:
        self.cpu.mem_write(address, contents)

    def word(self, address: int) -> int:
        return int.from_bytes(self.read(address, 4), "big", signed=True)

    def set_word(self, address: int, value: int) -> None:
        self.write(address, (value & 0xFFFFFFFF).to_bytes(4, "big"))

    def call(self, name: str, *arguments: int) -> int:
        """Calls a function as APCS says, checks that it kept its side, and returns its long."""
        for register, value in [*zip(ARGUMENTS, arguments, strict=False), *PRESERVED.items()]:
            self.cpu.reg_write(register, value)
        self.cpu.reg_write(arm.UC_ARM_REG_LR, RETURN)
        self.cpu.emu_start(self.symbols[name], RETURN)
        assert not self.meter.fault, f"{FAULTS[self.meter.fault]} at {self.meter.fault_address:x}"
        assert self.cpu.reg_read(arm.UC_ARM_REG_PC) == RETURN, f"{name} did not return"
        for register, value in PRESERVED.items():
            assert self.cpu.reg_read(register) == value, f"{name} changed a preserved register"
        self.check_guards()
        result: int = self.cpu.reg_read(arm.UC_ARM_REG_R0)
        return result - (result >> 31 << 32)

    def _list_regions(self) -> None:
        regions = (*reversed(self.buffers.items()), *self.fixed.items())
        edges = [edge for start, size in regions for edge in (start, start + size)]
        self.meter.regions = (ctypes.c_uint64 * (len(edges) + 1))(*edges)
