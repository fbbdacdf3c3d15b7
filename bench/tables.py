"""The tables of docs/performance.md. Each function measures one, and returns it as Markdown."""

import os
import platform
import random
import re
import shutil
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

from .builds import builds
from .corpus import Corpus
from .in_python import in_python
from .markdown import figure, table
from .measure import Result, Runner, Time
from .programs import (
    BLZ,
    BZIP2,
    BZIP3,
    GBAGFX,
    LZ4,
    MTF,
    SCAN,
    THREE_CT,
    XZ,
    ZSTD,
    Program,
    crunch64,
    ours,
)

Corpora = Sequence[Corpus]

# The size of each input that is made up to be hard.
HARD_INPUT_BYTES = 4 << 20


def levels(name: str) -> list[Program]:
    return [ours(name), ours(f"{name} --best"), ours(f"{name} --fast")]


def milliseconds(time: Time | None) -> list[str]:
    if time is None:
        return ["", ""]
    return [figure(1000 * time.wall), figure(1000 * time.cpu)]


def beside_originals(
    runner: Runner, corpora: Corpora, groups: Sequence[tuple[Sequence[Program], Program | None]]
) -> str:
    """On the big file: each group of our programs, then the original that they stand in for."""
    rows: list[tuple[Program, Program | None]] = []
    for programs, original in groups:
        rows += [(program, original) for program in programs]
        if original is not None:
            rows.append((original, None))
    rows.append((LZ4, None))
    results = runner.compare([program for program, _ in rows], [corpora[0].joined()])

    def cells(program: Program, original: Program | None) -> list[str]:
        own, peer = results[program], results.get(original) if original else None
        return [
            program.label,
            f"{own.size:,}",
            *milliseconds(own.compress),
            times_as_fast(own.compress, peer.compress if peer else None),
            milliseconds(own.decompress)[0],
            times_as_fast(own.decompress, peer.decompress if peer else None),
        ]

    columns = ["", "bytes", "compress, ms", "CPU ms", "× original", "decompress, ms", "× original"]
    return table(columns, [cells(*row) for row in rows if row[0] in results])


def times_as_fast(own: Time | None, peer: Time | None) -> str:
    return figure(peer.wall / own.wall) if own and peer else ""


def three_do(runner: Runner, corpora: Corpora) -> str:
    return beside_originals(runner, corpora, [(levels("lzss3do"), THREE_CT)])


def nintendo(runner: Runner, corpora: Corpora) -> str:
    groups: list[tuple[Sequence[Program], Program | None]] = [
        (levels("lz10"), GBAGFX),
        ([ours("yaz0"), ours("yaz0 --best")], crunch64("yaz0")),
        ([ours("blz"), ours("blz --best")], BLZ),
        ([ours(name) for name in ("lz11", "yay0", "mio0", "rle", "huff4", "huff8")], None),
    ]
    return beside_originals(runner, corpora, groups)


def others(runner: Runner, corpora: Corpora) -> str:
    without_original = [ours("et"), ours("compressed"), ours("t2 --cycles 1")]
    return beside_originals(
        runner, corpora, [(without_original, None), ([ours("mtf"), ours("kmtf")], MTF)]
    )


def scan(runner: Runner, corpora: Corpora) -> str:
    results = runner.compare([SCAN, LZ4], [corpora[0].joined()])
    lz4 = results.get(LZ4)
    rows = [
        [
            program.label,
            *milliseconds(result.compress),
            times_as_fast(result.compress, lz4.compress if lz4 else None)
            if program is SCAN
            else "",
        ]
        for program, result in results.items()
    ]
    return table(["", "ms", "CPU ms", "× lz4"], rows)


def general(runner: Runner, corpora: Corpora) -> str:
    programs = [*levels("kmtf"), ours("compressed --best"), ZSTD, XZ, BZIP2, BZIP3]
    return by_size([(corpus, runner.compare(programs, corpus.files)) for corpus in corpora])


def by_size(runs: Sequence[tuple[Corpus, dict[Program, Result]]]) -> str:
    """The share of each corpus that is left. The order and the times are those of the last."""
    _, timed = runs[-1]
    rows = [
        [
            program.label,
            *(
                f"{results[program].size / corpus.size:.1%}" if program in results else ""
                for corpus, results in runs
            ),
            milliseconds(result.compress)[0],
            milliseconds(result.decompress)[0],
        ]
        for program, result in sorted(timed.items(), key=lambda item: item[1].size)
    ]
    names = [corpus.name for corpus, _ in runs]
    return table(["", *names, "compress, ms", "decompress, ms"], rows)


def hard_inputs(runner: Runner, _: Corpora) -> str:
    noise = random.Random(1).randbytes(HARD_INPUT_BYTES)
    inputs = {
        "zeros": bytes(HARD_INPUT_BYTES),
        "noise": noise,
        "counter": b"".join(n.to_bytes(4, "little") for n in range(HARD_INPUT_BYTES // 4)),
        "two-symbol noise": noise.translate(b"ab" * 128),
    }
    settings = ["lzss3do", "lzss3do --best", "lz11", "kmtf --best", "compressed --best"]
    programs = [ours(setting) for setting in settings]

    once = Runner(runner.retropack, 1, runner.scratch)
    rows = {program: [program.label] for program in programs}
    for data in inputs.values():
        file = runner.scratch / "hard.bin"
        file.write_bytes(data)
        for program, result in once.compare(programs, [file]).items():
            rows[program].append(figure(1e9 * result.compress.wall / len(data)))
    return table(["", *inputs], rows.values())


def memory(runner: Runner, corpora: Corpora) -> str:
    if shutil.which("time") is None:
        raise FileNotFoundError("the memory table needs GNU time on PATH")
    settings = ["lzss3do", "lz11 --best", "yay0", "kmtf", "kmtf --best", "compressed --best"]
    programs = [ours(setting) for setting in (*settings, "mtf", "t2 --cycles 1")]
    rows = []
    for program in programs:
        peaks = runner.peak_memory(program, corpora[0].joined())
        rows.append([program.label, *(f"{kibibytes / 1024:.0f}" for kibibytes in peaks)])
    return table(["", "compress, MiB", "decompress, MiB"], rows)


def version(executable: str | Path) -> str:
    run = subprocess.run(
        [executable, "--version"], stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    found = re.search(rb"\d+\.\d+(\.\d+)?", run.stdout + run.stderr)
    return found.group().decode() if found else "of unknown version"


def setup(runner: Runner, corpora: Corpora) -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text() if cpu_info.exists() else "")
    cpu = model.group(1) if model else platform.machine()
    peers = ["crunch64", "lz4", "zstd", "xz", "bzip2", "bzip3"]
    versions = [f"{peer} {version(peer)}" for peer in peers if shutil.which(peer)]
    rows = [
        ["machine", f"{cpu}, {os.cpu_count()} cores, {platform.system()}"],
        ["programs", ", ".join([f"retropack {version(runner.retropack)}", *versions])],
        ["runs", f"up to {runner.runs} of each command"],
    ]
    for corpus in corpora:
        listing = corpus.listed_as()
        source = f"listed in `bench/corpora/{listing}`" if listing else "not a listed corpus"
        rows.append([corpus.name, f"{len(corpus.files)} files, {corpus.size:,} bytes, {source}"])
    return table(["", "this run"], rows, left=2)


TABLES: dict[str, Callable[[Runner, Corpora], str]] = {
    "builds": lambda runner, corpora: builds(runner, corpora[-1]),
    "python": lambda runner, corpora: in_python(runner, corpora[0]),
    "3do": three_do,
    "nintendo": nintendo,
    "scan": scan,
    "others": others,
    "general": general,
    "hard": hard_inputs,
    "memory": memory,
    "setup": setup,
}
