"""As much of the 3DO's operating system as a loader meets, with a drive that takes time.

The drive serves reads in order at 150 sectors a second, and never seeks. A read's buffer holds
rubbish until the program has waited for it. The driver's costs were counted under the real
operating system in the Opera emulator. Other calls cost the CPU no more than their SWI.
"""

import struct
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

import unicorn
from unicorn import arm_const as arm

from arm60 import ARGUMENTS, CLOCK, Image, Machine

SECTOR = 2048
SECTOR_CYCLES = CLOCK // 150
MILLISECOND = CLOCK // 1000
# What the driver takes of the CPU.
DRIVER_FILE, DRIVER_READ, DRIVER_SECTOR = (round(ms * MILLISECOND) for ms in (6, 1.5, 0.18))
# What each read takes before its first sector, on a drive that reads ahead and one that does not.
DRIVES = {"fast": 0, "slow": 60 * MILLISECOND}
NAME = b"a.asset3do"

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


def load_file_cycles(size: int, drive: str = "fast") -> int:
    """The time of lib3do's LoadFile, which makes one read: what rp_load is held to."""
    sectors = -(-size // SECTOR)
    read = DRIVER_READ + DRIVES[drive] + sectors * SECTOR_CYCLES + DRIVER_SECTOR
    return DRIVER_FILE + (read if size else 0)


@dataclass
class Transfer:
    target: int
    size: int
    contents: bytes
    finish: int


@dataclass
class Disc:
    """A disc with one file, and what is wrong with it."""

    contents: bytes
    name: bytes = NAME
    drive: str = "fast"
    block_size: int = SECTOR
    # How far reads really deliver, if that is less than the file's size.
    readable: int | None = None
    # The one call that fails, counted from 0 among all that can.
    failing_call: int | None = None
    # Whether WaitIO returns a read's error, as it does from Portfolio 2.5 on.
    wait_returns_error: bool = True
    # Whether the contents may make the loader spoil its own buffer.
    damaged: bool = False
    # The bytes that the program can have at one time.
    memory: int = 3 << 20


@dataclass
class Loaded:
    size: int
    address: int
    contents: bytes | None = field(repr=False)


class Console(Machine):
    """A machine whose SWIs are served."""

    def __init__(self, image: Image, disc: Disc) -> None:
        super().__init__(image)
        self.disc = disc
        self.fallible_calls = 0
        self.open_files: set[int] = set()
        # An I/O request's item number is the address of its IOReq.
        self.requests: dict[int, Transfer | None] = {}
        self.allocations: dict[int, int] = {}  # the type of each
        self.peak_bytes = 0
        self.reads: list[int] = []  # the bytes of each
        self.drive_free = 0
        # When each sector arrives that the driver has still to handle.
        self.interrupts: deque[int] = deque()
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

    def load(self, name: bytes | None = None, memory_type: int = 0) -> Loaded:
        """Calls rp_load, and checks that it holds nothing but what it returns."""
        size_at = self.allocate(RUBBISH * 4)
        address = self.call(
            "rp_load", self.allocate((name or self.disc.name) + b"\0"), size_at, memory_type
        )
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
        self._work(0)
        result = self.serve[number](*(self.cpu.reg_read(register) for register in ARGUMENTS))
        self.cpu.reg_write(arm.UC_ARM_REG_R0, result & 0xFFFFFFFF)

    def _work(self, cycles: int) -> None:
        """Lets `cycles` pass, and the driver's for the sectors that have come."""
        self.cycles += cycles
        while self.interrupts and self.interrupts[0] <= self.cycles:
            self.interrupts.popleft()
            self.cycles += DRIVER_SECTOR

    def _fails(self) -> bool:
        self.fallible_calls += 1
        return self.fallible_calls - 1 == self.disc.failing_call

    def _memset(self, address: int, value: int, size: int, _: int) -> int:
        self.owner(address, size)
        self.write(address, bytes([value]) * size)
        return address

    def _take(self, size: int, kind: int) -> int:
        assert size > 0
        held = size + sum(self.buffers[address] for address in self.allocations)
        if self._fails() or held > self.disc.memory:
            return 0
        address = self.allocate(RUBBISH * size)
        self.allocations[address] = kind
        self.peak_bytes = max(self.peak_bytes, held)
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
        self._work(DRIVER_FILE)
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
            self._work(DRIVER_READ)
            self.reads.append(size)
            self.drive_free = max(self.drive_free, self.cycles) + DRIVES[disc.drive]
            for _sector in range(0, size, SECTOR):
                self.drive_free += SECTOR_CYCLES
                self.interrupts.append(self.drive_free)
            contents = blocks[: disc.readable][start : start + size]
            transfer = Transfer(target, size, contents, self.drive_free)
        self.write(target, RUBBISH * size)
        self.requests[request] = transfer
        return 0

    def _wait(self, request: int, *_: int) -> int:
        transfer = self.requests[request]
        assert transfer is not None, "waited for a request that was not sent"
        self.requests[request] = None
        # The sectors that come while the CPU is idle delay nothing.
        while self.interrupts and self.interrupts[0] < transfer.finish:
            self.interrupts.popleft()
        self._work(max(transfer.finish - self.cycles, 0))
        untouched = self.read(transfer.target, transfer.size) == RUBBISH * transfer.size
        assert untouched or self.disc.damaged, "wrote where the drive was to write"
        error = FAULT if self._fails() else 0
        if not error:
            self.write(transfer.target, transfer.contents)
        self.set_word(request + IO_ACTUAL, len(transfer.contents))
        self.set_word(request + IO_ERROR, error)
        return error if self.disc.wait_returns_error else 0
