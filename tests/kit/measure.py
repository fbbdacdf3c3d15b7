"""Takes the figures of docs/3do.md on the files of a directory, and prints them as tables.

The kit is built with the 3do-devkit if its environment is active, and otherwise with the GNU tools.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import tools
from arm60 import Image, Machine
from portfolio import DRIVES, MILLISECOND, Console, Disc, load_file_cycles
from samples import padded

KINDS = {
    "pictures": {".imag", ".img", ".cel", ".anim"},
    "sounds": {".aiff", ".aifc", ".aif"},
}
SEEK = 100 * MILLISECOND


@dataclass
class Figures:
    """One file's. Times are in cycles, and by drive where there are two."""

    path: Path
    plain_bytes: int
    asset_bytes: int
    spare_bytes: int
    reads: int
    asset_load: dict[str, int]
    estimate: dict[str, int]
    plain_load: dict[str, int]
    stream_bytes: int
    stream_unpack: int
    folio_estimate: int


def measure(kit: Image, path: Path, loader: str) -> Figures:
    data = path.read_bytes()

    def load(contents: bytes, name: str, drive: str) -> Console:
        console = Console(kit, Disc(contents, name=name.encode(), drive=drive))
        assert console.load().contents == data, path
        return console

    words = padded(data)
    stream = tools.compress(words, "lzss3do", "--best")
    machine = Machine(kit)
    out = machine.allocate(bytes(len(words) + 3))
    assert machine.call("rp_unpack", machine.allocate(stream), out) == len(words), path
    assert machine.read(out, len(words)) == words, path

    asset = tools.compress(data, "asset3do", "--loader", loader)
    fields = tools.info(asset, "asset3do")
    consoles = {drive: load(asset, f"{path.name}.asset3do", drive) for drive in DRIVES}
    return Figures(
        path=path,
        plain_bytes=len(data),
        asset_bytes=len(asset),
        spare_bytes=consoles["fast"].peak_bytes - len(data),
        reads=len(consoles["fast"].reads),
        asset_load={drive: console.cycles for drive, console in consoles.items()},
        estimate={drive: tools.estimate(fields, drive) for drive in DRIVES},
        plain_load={drive: load(data, path.name, drive).cycles for drive in DRIVES},
        stream_bytes=len(stream),
        stream_unpack=machine.cycles,
        folio_estimate=tools.info(stream, "lzss3do")["folio_load_ms"] * MILLISECOND,
    )


def row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells), "|")


def ratio(pairs: Iterable[tuple[int, int]]) -> float:
    parts, wholes = zip(*pairs, strict=True)
    return float(sum(parts) / sum(wholes))


def against_load_file(
    files: list[Figures], cycles: Callable[[Figures], int], drive: str, seek: int = 0
) -> list[tuple[int, int]]:
    return [(cycles(f) + seek, load_file_cycles(f.plain_bytes, drive) + seek) for f in files]


def report_loads(kind: str, files: list[Figures], drive: str) -> None:
    def loads(seek: int) -> list[tuple[int, int]]:
        return against_load_file(files, lambda file: file.asset_load[drive], drive, seek)

    each = [part / whole for part, whole in loads(0)]
    slower = sum(part > whole + MILLISECOND for part, whole in loads(0))
    worst = f"{max(each):.3f} ({files[each.index(max(each))].path.name})"
    row(kind, drive, ratio(loads(0)), median(each), worst, slower, ratio(loads(SEEK)))


def report(files: list[Figures]) -> None:
    groups = {kind: [f for f in files if f.path.suffix.lower() in KINDS[kind]] for kind in KINDS}
    groups = {kind: group for kind, group in (groups | {"all": files}).items() if group}
    row("files", "count", "size", "median", "reads")
    for kind, group in groups.items():
        sizes = [(file.asset_bytes, file.plain_bytes) for file in group]
        middle = median(part / whole for part, whole in sizes)
        row(kind, len(group), ratio(sizes), middle, sum(file.reads for file in group))

    print()
    row("files", "drive", "load", "median", "worst", "over 1 ms slower", "with seeks")
    for drive in DRIVES:
        for kind, group in groups.items():
            report_loads(kind, group, drive)

    print()
    row("lzss3do", "size", "rp_unpack, cycles a byte", "load: rp_unpack", "load: the folio")
    for kind, group in groups.items():
        ways: list[Callable[[Figures], int]] = [
            lambda file: load_file_cycles(file.stream_bytes) + file.stream_unpack,
            lambda file: file.folio_estimate,
        ]
        size = ratio((file.stream_bytes, file.plain_bytes) for file in group)
        speed = ratio((file.stream_unpack, file.plain_bytes) for file in group)
        row(kind, size, speed, *(ratio(against_load_file(group, way, "fast")) for way in ways))

    print(f"\nmost memory beyond the data: {max(file.spare_bytes for file in files)} bytes")
    for drive in DRIVES:
        plain = max(f.plain_load[drive] / load_file_cycles(f.plain_bytes, drive) for f in files)
        print(f"{drive} drive: a plain file through rp_load takes at most {plain:.3f};", end=" ")
        pairs = [(file.estimate[drive], file.asset_load[drive]) for file in files]
        # The estimate is rounded to a whole millisecond.
        error = max((abs(guess - count) - MILLISECOND / 2) / count for guess, count in pairs)
        print(f"the estimate is {ratio(pairs) - 1:+.2%} in all,", end=" ")
        print(f"and for one file at most {max(error, 0):.2%} off beyond its rounding")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    parser.add_argument("--loader", choices=["1", "2"], default="2", help="the version to pack")
    arguments = parser.parse_args()
    paths = sorted(p for p in arguments.directory.rglob("*") if p.is_file() and p.stat().st_size)
    if not paths:
        parser.error(f"no files in {arguments.directory}")
    with tempfile.TemporaryDirectory() as scratch:
        kit = (tools.build_with_devkit if tools.DEVKIT else tools.build_with_gnu)(Path(scratch))
    report([measure(kit, path, arguments.loader) for path in paths])


if __name__ == "__main__":
    main()
