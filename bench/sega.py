"""Measures Sega's formats on the streams of Sonic disassemblies, beside the peers on PATH."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .markdown import figure, table
from .measure import RunError, Runner, Step
from .programs import Program, ours

# The art for the second table is this much of the data of the Nemesis streams, joined.
ART_BYTES = 384 << 10


def peer(compress: str, decompress: str) -> Program:
    files = ("{in}", "{out}")
    return Program(compress, (*compress.split(), *files), (*decompress.split(), *files))


# For each format: its extension, the peer that writes Sega's bytes, and one that writes few.
FORMATS = {
    "kosinski": (
        "kos",
        peer("kosinski-compress", "kosinski-decompress"),
        peer("clownlzss -k", "clownlzss -k -d"),
    ),
    "kosinskim": (
        "kosm",
        peer("kosinskim-compress", "kosinskim-decompress"),
        peer("clownlzss -k -m", "clownlzss -k -m -d"),
    ),
    "nemesis": (
        "nem",
        peer("clownnemesis-tool -ca", "clownnemesis-tool -d"),
        peer("nemcmp", "nemcmp -x"),
    ),
    "enigma": ("eni", peer("clownlzss -e", "clownlzss -e -d"), peer("enicmp", "enicmp -x")),
    "saxman": (
        "sax",
        peer("saxman -a", "clownlzss -s -d"),
        peer("clownlzss -s", "clownlzss -s -d"),
    ),
}


def unpacked(runner: Runner, folders: Sequence[Path], name: str, every: int = 1) -> list[Path]:
    """The data of every `every`th stream in this format. The level editor's copies are left out."""
    streams = [path for folder in folders for path in sorted(folder.rglob(f"*.{FORMATS[name][0]}"))]
    streams = [path for path in streams if not any("SonED2" in part for part in path.parts)]
    directory = Path(tempfile.mkdtemp(dir=runner.scratch))
    files = []
    for number, stream in enumerate(streams[::every]):
        files.append(directory / f"{number}.bin")
        words = [runner.retropack, "decompress", "-q", "-f", name, stream, files[-1]]
        Step([str(word) for word in words]).run()
    return files


def beside_peers(runner: Runner, files: dict[str, list[Path]]) -> str:
    """Each level of each format on its `files`, with one process for each, and then its peer."""
    rows = []
    for name, inputs in files.items():
        _, exact, small = FORMATS[name]
        programs = [ours(name), exact, ours(f"{name} --best"), small]
        for program, result in runner.compare(programs, inputs).items():
            times = [time.wall for time in (result.compress, result.decompress) if time]
            each = [figure(1000 * seconds / len(inputs)) for seconds in times]
            rows.append([program.label, str(len(inputs)), f"{result.size:,}", *each])
    return table(["", "files", "bytes", "compress, ms each", "decompress, ms each"], rows)


def games(runner: Runner, folders: Sequence[Path], every: int) -> str:
    files = {name: unpacked(runner, folders, name, every) for name in FORMATS}
    return beside_peers(runner, {name: found for name, found in files.items() if found})


def art(runner: Runner, folders: Sequence[Path]) -> str:
    tiles = b"".join(file.read_bytes() for file in unpacked(runner, folders, "nemesis"))
    if len(tiles) < ART_BYTES:
        raise ValueError(f"the Nemesis streams hold {len(tiles)} bytes, not the {ART_BYTES} needed")
    file = runner.scratch / "art.bin"
    file.write_bytes(tiles[:ART_BYTES])
    return beside_peers(runner, {"kosinski": [file]})


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="python3 -m bench.sega", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="a disassembly")
    parser.add_argument("--retropack", default="target/release/retropack", metavar="PROGRAM")
    parser.add_argument("--table", choices=["games", "art"], help="measure only this table")
    parser.add_argument("--runs", type=int, default=5, metavar="N", help="the most runs of each")
    parser.add_argument(
        "--every", type=int, default=1, metavar="N", help="take only every Nth stream of a format"
    )
    options = parser.parse_args(arguments)
    retropack = shutil.which(options.retropack)
    if retropack is None:
        parser.error(f"cannot run {options.retropack}; build it with `cargo build --release`")
    if min(options.runs, options.every) < 1:
        parser.error("--runs and --every must be at least 1")
    try:
        with tempfile.TemporaryDirectory(prefix="retropack-bench-") as scratch:
            runner = Runner(Path(retropack).absolute(), options.runs, Path(scratch))
            if options.table != "art":
                print(games(runner, options.folders, options.every), end="\n\n", flush=True)
            if options.table != "games":
                print(art(runner, options.folders))
    except (RunError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
