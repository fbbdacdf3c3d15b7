"""Runs retropack, and builds its kit with the GNU tools or with the 3do-devkit."""

import json
import os
import re
import subprocess
from pathlib import Path

from arm60 import CODE, Image
from portfolio import CALLS, MILLISECOND

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
RETROPACK = Path(os.environ.get("RETROPACK", ROOT / "target/debug/retropack")).resolve()
# The devkit's `activate-env` sets this.
DEVKIT = Path(os.environ["TDO_DEVKIT_PATH"]) if "TDO_DEVKIT_PATH" in os.environ else None

STRICT_C = "-std=c89 -pedantic -Wall -Wextra -Wconversion -Wshadow -Werror".split()
# GCC no longer has ARMv3. The emulator refuses what ARMv4 added.
GCC_FLAGS = "-O2 -mbig-endian -march=armv4 -marm -ffreestanding".split()
# The devkit's Makefile has these.
ARMCC_FLAGS = (
    "-O2 -zpno_check_stack -bigend -za1 -zi4 -fa -fh -fx -fpu none -arch 3"
    " -apcs 3/32/nofp/swst/wide/softfp"
).split()
ARMASM_FLAGS = "-bigend -fpu none -arch 3 -apcs 3/32/nofp/swst".split()
# In the order in which they are linked, which `code_between` relies on.
ASSEMBLY = ("rp_unpack.s", "rp_methods.s", "calls.s")
C_FILES = ("rp_load.c", "rp_checked.c")
OBJECTS = [f"{name}.o" for name in (*ASSEMBLY, *C_FILES)]


def run(*command: str | Path, cwd: Path | None = None, stdin: bytes = b"") -> bytes:
    """The standard output of a command, which must succeed."""
    done = subprocess.run(command, cwd=cwd, input=stdin, capture_output=True, check=False)
    assert done.returncode == 0, f"{command}:\n{done.stdout[-2000:]!r}\n{done.stderr.decode()}"
    return done.stdout


def compress(data: bytes, format_name: str, *options: str) -> bytes:
    return run(RETROPACK, "compress", "-f", format_name, *options, "-", "-", stdin=data)


def info(packed: bytes, format_name: str) -> dict[str, int]:
    """The fields that `retropack info` gives."""
    record = json.loads(run(RETROPACK, "info", "--json", "-f", format_name, "-", stdin=packed))
    fields: dict[str, int] = record["fields"]
    return fields


def estimate(fields: dict[str, int], drive: str) -> int:
    """The cycles that those fields give for loading from `drive`."""
    return fields["load_ms" if drive == "fast" else "slow_load_ms"] * MILLISECOND


def build_with_gnu(directory: Path) -> Image:
    run(RETROPACK, "unpacker", "--syntax", "gnu", directory)
    for header in re.findall(r'#include "(.*)"', (directory / "rp_load.c").read_text()):
        if header != "retropack.h":
            (directory / header).write_text('#include "portfolio.h"\n')
    calls = (f".global {name}\n{name}: swi {n}\nmov pc, lr\n" for name, n in CALLS.items())
    (directory / "calls.s").write_text("".join(calls))

    def tool(name: str, *arguments: str | Path) -> bytes:
        return run(f"arm-none-eabi-{name}", *arguments, cwd=directory)

    for name in ASSEMBLY:
        tool("as", "-EB", "-march=armv3", "--fatal-warnings", name, "-o", f"{name}.o")
    for name in C_FILES:
        tool("gcc", *STRICT_C, *GCC_FLAGS, "-I", HERE, "-c", name, "-o", f"{name}.o")
    tool("ld", "-EB", "--fix-v4bx", f"-Ttext={CODE:x}", "-erp_load", "-o", "kit.elf", *OBJECTS)
    tool("objcopy", "-O", "binary", "kit.elf", "kit.bin")
    symbols = re.findall(r"(\w+) T (\w+)", tool("nm", "kit.elf").decode())
    return Image((directory / "kit.bin").read_bytes(), {n: int(at, 16) for at, n in symbols})


def build_with_devkit(directory: Path) -> Image:
    assert DEVKIT is not None
    run(RETROPACK, "unpacker", directory)
    tools = DEVKIT / "bin/compiler/linux"
    for name in ASSEMBLY[:-1]:
        run(tools / "armasm", *ARMASM_FLAGS, name, "-o", f"{name}.o", cwd=directory)
    for name in C_FILES:
        flags = (*ARMCC_FLAGS, f"-I{DEVKIT}/include/3do")
        run(tools / "armcc", *flags, "-c", name, "-o", f"{name}.o", cwd=directory)
    return link_with_devkit(directory)


def link_with_devkit(directory: Path) -> Image:
    """Links the kit's objects in `directory` with the real lib3do, over the simulated kernel."""
    assert DEVKIT is not None
    tools = DEVKIT / "bin/compiler/linux"
    source = " AREA |C$$code|, CODE, READONLY\n"
    for name, number in CALLS.items():
        if name not in ("Malloc", "Free"):
            source += f" EXPORT {name}\n{name} swi {number}\n mov pc, lr\n"
    # Parts of lib3do that are linked and never run want these.
    for name in ("CheckIO", "__rt_sdiv", "__rt_udiv", "__rt_stkovf_split_small"):
        source += f" EXPORT {name}\n{name} swi 0\n"
    source += " EXPORT KernelBase\nKernelBase DCD 0\n"
    for name in ("UnloadFile", "ParseCel"):
        source += f" IMPORT {name}\n DCD {name}\n"
    (directory / "calls.s").write_text(source + " END\n")
    run(tools / "armasm", *ARMASM_FLAGS, "calls.s", "-o", "calls.s.o", cwd=directory)

    flags = f"-bin -ro-base {CODE:#x} -noscanlib -symbols kit.sym -o kit.bin".split()
    run(tools / "armlink", *flags, *OBJECTS, DEVKIT / "lib/3do/lib3do.lib", cwd=directory)
    symbols = re.findall(r"^(\w+) +([0-9a-f]+)$", (directory / "kit.sym").read_text(), re.M)
    return Image((directory / "kit.bin").read_bytes(), {n: int(at, 16) for n, at in symbols})


def code_between(image: Image, first: str, after: str) -> range:
    """The addresses of the instructions from one symbol up to another."""
    return range(image.symbols[first], image.symbols[after], 4)


def unpacker_code(image: Image) -> range:
    return code_between(image, "rp_unpack", "rp_unpack_picture")


def assembly_code(image: Image) -> range:
    """All the kit's assembly, which the first system call follows."""
    return code_between(image, "rp_unpack_lzss", next(iter(CALLS)))
