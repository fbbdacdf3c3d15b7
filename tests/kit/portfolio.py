"""As much of the 3DO's operating system as a loader meets, with a drive that takes time.

The drive serves reads in order at 150 sectors a second, and never seeks. A read's buffer holds
rubbish until the program has waited for it. A call costs the CPU no more than its SWI.
"""

import struct
from collections.abc import Callable
from dataclasses import dataclass, field

import unicorn
from unicorn import arm_const as arm

from arm60 import ARGUMENTS, CLOCK, Image, Machine

SECTOR = 2048
SECTOR_CYCLES = CLOCK / 150

# Portfolio's numbers for the calls that are SWIs, and made-up ones for its library functions.
CALLS = {
    "DeleteItem": 0x10003,
    "SendIO": 0x10018,
    "WaitIO": 0x10029,
    "OpenDiskFile": 0x30000,
    "CloseDiskFile": 0x30001,
    "CreateIOReq": 0xF0000,
    "LookupItem": 0xF0001,
    "memset": 0xF0002,
    "Malloc": 0xF0003,
    "Free": 0xF0004,
    "AllocMemFromMemLists": 0xF0005,
    "FreeMemToMemLists": 0xF0006,
}
CMD_READ, CMD_STATUS = 1, 2
MEMTYPE_TRACKSIZE = 0x00400000
# Offsets in an IOReq and a FileStatus.
IO_ACTUAL, IO_ERROR, IOREQ_BYTES = 84, 92, 112
BLOCK_SIZE, BYTE_COUNT, STATUS_BYTES = 8, 36, 40

NO_FILE, FAULT = -7001, -7002
RUBBISH = b"\xdb"


def read_cycles(size: int) -> float:
    """The time that the drive alone needs for a file: what an uncompressed load is held to."""
    return -(-size // SECTOR) * SECTOR_CYCLES


@dataclass
class Transfer:
    target: int
    size: int
    contents: bytes
    finish: float


@dataclass
class Disc:
    """A disc with one file, and what is wrong with it."""

    contents: bytes
    name: bytes = b"asset"
    block_size: int = SECTOR
    # How far reads really deliver, if that is less than the file's size.
    readable: int | None = None
    # The one call that fails, counted from 0 among all that can.
    failing_call: int | None = None
    # Whether WaitIO returns a read's error, as it does from Portfolio 2.5 on.
    wait_returns_error: bool = True
    # What each read costs the CPU in the operating system.
    cycles_a_read: int = 0


@dataclass
class Loaded:
    size: int
    address: int
    contents: bytes | None = field(repr=False)


class Console(Machine):
    """A machine whose SWIs are served."""

    def __init__(self, image: Image, disc: Disc, *, watch_memory: bool = True) -> None:
        super().__init__(image, watch_memory=watch_memory)
        self.disc = disc
        self.fallible_calls = 0
        self.open_files: set[int] = set()
        # An I/O request's item number is the address of its IOReq.
        self.requests: dict[int, Transfer | None] = {}
        self.allocations: dict[int, int] = {}  # the type of each
        self.peak_bytes = 0
        self.bytes_read = 0
        self.drive_free = 0.0
        self.serve: dict[int, Callable[..., int]] = {
            CALLS["DeleteItem"]: self._delete_request,
            CALLS["SendIO"]: self._send,
            CALLS["WaitIO"]: self._wait,
            CALLS["OpenDiskFile"]: self._open,
            CALLS["CloseDiskFile"]: self._close,
            CALLS["CreateIOReq"]: self._create_request,
            CALLS["LookupItem"]: lambda item, *_: item,
            CALLS["memset"]: self._memset,
            CALLS["Malloc"]: lambda size, kind, *_: self._take(size, kind | MEMTYPE_TRACKSIZE),
            CALLS["Free"]: lambda address, *_: self._give_back(address, 0xFFFFFFFF),
            CALLS["AllocMemFromMemLists"]: lambda _, size, kind, __: self._take(size, kind),
            CALLS["FreeMemToMemLists"]: lambda _, address, size, __: self._give_back(address, size),
        }
        self.cpu.hook_add(unicorn.UC_HOOK_INTR, self._swi)
        if "KernelBase" in self.symbols:
            # lib3do follows pointers from here to the task's memory lists, and only passes them on.
            kernel = self.allocate(bytes(1024))
            self.write(kernel, kernel.to_bytes(4, "big") * 256)
            self.set_word(self.symbols["KernelBase"], kernel)

    def load(self, name: bytes = b"asset", memory_type: int = 0) -> Loaded:
        """Calls rp_load, and checks that it holds nothing but what it returns."""
        size_at = self.allocate(RUBBISH * 4)
        address = self.call("rp_load", self.allocate(name + b"\0"), size_at, memory_type)
        size = self.word(size_at)
        assert not self.open_files, "a file was left open"
        assert not self.requests, "an I/O request was left"
        assert list(self.allocations) == ([address] if address else []), "memory was left"
        if not address:
            return Loaded(size, 0, None)
        self.owner(address, size)
        return Loaded(size, address, self.read(address, size))

    def _swi(self, *_: object) -> None:
        number = self.word(self.cpu.reg_read(arm.UC_ARM_REG_PC) - 4) & 0xFFFFFF
        result = self.serve[number](*(self.cpu.reg_read(register) for register in ARGUMENTS))
        self.cpu.reg_write(arm.UC_ARM_REG_R0, result & 0xFFFFFFFF)

    def _fails(self) -> bool:
        self.fallible_calls += 1
        return self.fallible_calls - 1 == self.disc.failing_call

    def _memset(self, address: int, value: int, size: int, _: int) -> int:
        self.owner(address, size)
        self.write(address, bytes([value]) * size)
        return address

    def _take(self, size: int, kind: int) -> int:
        assert size > 0
        if self._fails() or size > 3 << 20:
            return 0
        address = self.allocate(RUBBISH * size)
        self.allocations[address] = kind
        self.peak_bytes = max(self.peak_bytes, sum(self.buffers[a] for a in self.allocations))
        return address

    def _give_back(self, address: int, size: int) -> int:
        tracked = self.allocations.pop(address) & MEMTYPE_TRACKSIZE
        assert size == (0xFFFFFFFF if tracked else self.buffers[address])
        for transfer in filter(None, self.requests.values()):
            assert self.owner(transfer.target, transfer.size) != address, "freed during a read"
        self.free(address)
        return 0

    def _open(self, name: int, *_: int) -> int:
        if self.read(name, len(self.disc.name) + 1) != self.disc.name + b"\0":
            return NO_FILE
        if self._fails():
            return FAULT
        self.open_files.add(77)
        return 77

    def _close(self, file: int, *_: int) -> int:
        assert not self.requests, "closed a file that has I/O requests"
        self.open_files.remove(file)
        return 0

    def _create_request(self, _name: int, _priority: int, file: int, port: int) -> int:
        assert file in self.open_files
        assert port == 0
        if self._fails():
            return FAULT
        request = self.allocate(bytes(IOREQ_BYTES))
        self.requests[request] = None
        return request

    def _delete_request(self, request: int, *_: int) -> int:
        assert self.requests.pop(request) is None, "deleted a request during its read"
        self.free(request)
        return 0

    def _send(self, request: int, info: int, *_: int) -> int:
        assert self.requests[request] is None, "sent a request that is in use"
        command, *unused, block, source, source_size, target, size = struct.unpack(
            ">4B7I", self.read(info, 32)
        )
        assert not any([*unused, source, source_size])
        assert target % 4 == 0
        self.owner(target, size)
        if self._fails():
            return FAULT
        disc = self.disc
        if command == CMD_STATUS:
            status = bytearray(STATUS_BYTES)
            struct.pack_into(">I", status, BLOCK_SIZE, disc.block_size)
            struct.pack_into(">I", status, BYTE_COUNT, len(disc.contents))
            transfer = Transfer(target, size, bytes(status[:size]), self.cycles)
        else:
            assert command == CMD_READ
            blocks = disc.contents + b"\xee" * (-len(disc.contents) % disc.block_size)
            start = block * disc.block_size
            assert size > 0
            assert size % disc.block_size == 0, "read part of a block"
            assert start + size <= len(blocks), "read past the end of the file"
            self.cycles += disc.cycles_a_read
            self.bytes_read += size
            self.drive_free = max(self.drive_free, self.cycles) + read_cycles(size)
            contents = blocks[: disc.readable][start : start + size]
            transfer = Transfer(target, size, contents, self.drive_free)
        self.write(target, RUBBISH * size)
        self.requests[request] = transfer
        return 0

    def _wait(self, request: int, *_: int) -> int:
        transfer = self.requests[request]
        assert transfer is not None, "waited for a request that was not sent"
        self.requests[request] = None
        self.cycles = max(self.cycles, round(transfer.finish))
        untouched = self.read(transfer.target, transfer.size) == RUBBISH * transfer.size
        assert untouched, "wrote where the drive was to write"
        error = FAULT if self._fails() else 0
        if not error:
            self.write(transfer.target, transfer.contents)
        self.set_word(request + IO_ACTUAL, len(transfer.contents))
        self.set_word(request + IO_ERROR, error)
        return error if self.disc.wait_returns_error else 0
