"""Takes the figures of docs/3do.md on the files of a directory, and prints them as tables.

The kit is built with the 3do-devkit if its environment is active, and otherwise with the GNU tools.
"""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import tools
from arm60 import CLOCK, Image, Machine
from portfolio import SECTOR_CYCLES, Console, Disc, read_cycles
from samples import padded

KINDS = {
    "images": {".imag", ".img"},
    "cels and animations": {".cel", ".anim"},
    "images, cels and animations": {".imag", ".img", ".cel", ".anim"},
    "sounds": {".aiff", ".aifc"},
}
MILLISECOND = CLOCK / 1000


@dataclass
class Figures:
    """One file's. Times are in cycles."""

    path: Path
    plain_bytes: int
    asset_bytes: int
    spare_bytes: int
    plain: float
    unpack: int
    stream_load: float
    asset_load: int
    stream_estimate: float
    asset_estimate: float
    folio_estimate: float


def measure(kit: Image, path: Path, cycles_a_read: int) -> Figures:
    data = path.read_bytes()
    words = padded(data)
    stream = tools.compress(words, "lzss3do", "--best")
    about_stream = tools.info(stream, "lzss3do")
    machine = Machine(kit, watch_memory=False)
    size = len(words) + about_stream["margin"]
    buffer = machine.allocate(stream.rjust(size))
    assert machine.call("rp_unpack", buffer + size - len(stream), buffer) == len(words), path
    assert machine.read(buffer, len(words)) == words, path

    asset = tools.compress(data, "asset3do")
    console = Console(kit, Disc(asset, cycles_a_read=cycles_a_read), watch_memory=False)
    assert console.load().contents == data, path
    return Figures(
        path=path,
        plain_bytes=len(data),
        asset_bytes=len(asset),
        spare_bytes=console.peak_bytes - len(data),
        plain=read_cycles(len(data)),
        unpack=machine.cycles,
        stream_load=read_cycles(len(stream)) + machine.cycles,
        asset_load=console.cycles,
        stream_estimate=about_stream["load_ms"] * MILLISECOND,
        asset_estimate=tools.info(asset, "asset3do")["load_ms"] * MILLISECOND,
        folio_estimate=about_stream["folio_load_ms"] * MILLISECOND,
    )


def ratio(files: list[Figures], part: str, whole: str) -> float:
    total: float = sum(getattr(file, whole) for file in files)
    share: float = sum(getattr(file, part) for file in files)
    return share / total


def report(files: list[Figures]) -> None:
    columns = {
        "size": ("asset_bytes", "plain_bytes"),
        "rp_unpack, cycles a byte": ("unpack", "plain_bytes"),
        "load: asset3do": ("asset_load", "plain"),
        "load: lzss3do, rp_unpack": ("stream_load", "plain"),
        "load: lzss3do, the folio (estimated)": ("folio_estimate", "plain"),
    }
    print("| files | count |", " | ".join(columns), "|")
    print("|---|--:|" + "--:|" * len(columns))
    groups = {kind: [f for f in files if f.path.suffix.lower() in KINDS[kind]] for kind in KINDS}
    for kind, group in (groups | {"all": files}).items():
        if group:
            cells = (f"{ratio(group, *pair):.3f}" for pair in columns.values())
            print(f"| {kind} | {len(group)} |", " | ".join(cells), "|")

    worst = max(files, key=lambda file: file.asset_load - file.plain)
    sectors = (worst.asset_load - worst.plain) / SECTOR_CYCLES
    print(f"\nworst against uncompressed: {sectors:+.2f} sectors, {worst.path.name}")
    print(f"most memory beyond the data: {max(file.spare_bytes for file in files)} bytes")
    for kind in ("stream", "asset"):
        names = (f"{kind}_estimate", f"{kind}_load")
        pairs = [[getattr(file, name) for name in names] for file in files]
        # load_ms is rounded to a whole millisecond.
        error = max((abs(guess - count) - MILLISECOND / 2) / count for guess, count in pairs)
        print(f"load_ms of the {kind}s: {ratio(files, *names) - 1:+.2%} in all,", end=" ")
        print(f"and for one file at most {max(error, 0):.2%} off beyond its rounding")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    parser.add_argument(
        "--read-ms", type=float, default=0, help="CPU time that each read costs the system"
    )
    arguments = parser.parse_args()
    paths = sorted(p for p in arguments.directory.rglob("*") if p.is_file() and p.stat().st_size)
    if not paths:
        parser.error(f"no files in {arguments.directory}")
    with tempfile.TemporaryDirectory() as scratch:
        kit = (tools.build_with_devkit if tools.DEVKIT else tools.build_with_gnu)(Path(scratch))
    print(f"rp_unpack is {len(tools.unpacker_code(kit))} bytes\n")
    report([measure(kit, path, round(arguments.read_ms * MILLISECOND)) for path in paths])


if __name__ == "__main__":
    main()
