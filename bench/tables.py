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
    GZIP,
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

    compress = {program: result.compress for program, result in results.items()}
    decompress = {program: result.decompress for program, result in results.items()}

    def cells(program: Program, original: Program | None) -> list[str]:
        row = [program.label, f"{results[program].size:,}"]
        for times in (compress, decompress):
            row += milliseconds(times[program])
            for peer in (original, LZ4):
                peer_time = times.get(peer) if peer and program.is_ours else None
                row.append(times_as_fast(times[program], peer_time))
        return row

    details = ["CPU ms", "× original", "× lz4"]
    columns = ["", "bytes", "compress, ms", *details, "decompress, ms", *details]
    return table(columns, [cells(*row) for row in rows if row[0] in results])


def times_as_fast(own: Time | None, peer: Time | None) -> str:
    return figure(peer.wall / own.wall) if own and peer else ""


def three_do(runner: Runner, corpora: Corpora) -> str:
    return beside_originals(runner, corpora, [([*levels("lzss3do"), ours("comp3do")], THREE_CT)])


def nintendo(runner: Runner, corpora: Corpora) -> str:
    groups = [(levels("lz10"), GBAGFX), (levels("lz11"), None)]
    groups += [(levels(name), crunch64(name)) for name in ("yaz0", "yay0", "mio0")]
    groups += [([ours("blz -j 1"), ours("blz"), ours("blz --best")], BLZ)]
    groups += [([ours("rle"), ours("huff4"), ours("huff8")], None)]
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
    programs = [*levels("kmtf"), ours("compressed --best"), ours("compressed"), ours("et")]
    programs += [LZ4, GZIP, ZSTD, XZ, BZIP2, BZIP3]
    parts = []
    for corpus in corpora:
        parts.append(f"**{corpus.name}**")
        parts.append(by_size(runner.compare(programs, corpus.files), corpus.size))
    return "\n\n".join(parts)


def by_size(results: dict[Program, Result], plain_size: int) -> str:
    """The results from the smallest output to the largest."""
    bzip2 = results.get(BZIP2)
    rows = [
        [
            program.label,
            f"{result.size:,}",
            f"{result.size / plain_size:.1%}",
            f"{result.size / bzip2.size - 1:+.0%}" if bzip2 and program != BZIP2 else "",
            *milliseconds(result.compress),
            *milliseconds(result.decompress),
        ]
        for program, result in sorted(results.items(), key=lambda item: item[1].size)
    ]
    times = ["compress, ms", "CPU ms", "decompress, ms", "CPU ms"]
    return table(["", "bytes", "of the input", "beside bzip2", *times], rows)


def hard_inputs(runner: Runner, _: Corpora) -> str:
    noise = random.Random(1).randbytes(HARD_INPUT_BYTES)
    inputs = {
        "zeros": bytes(HARD_INPUT_BYTES),
        "noise": noise,
        "counter": b"".join(n.to_bytes(4, "little") for n in range(HARD_INPUT_BYTES // 4)),
        "two-symbol noise": noise.translate(b"ab" * 128),
    }
    programs = [*levels("lzss3do"), *levels("lz11"), ours("yaz0"), *levels("kmtf")]
    programs += map(ours, ["et", "compressed --best", "mtf", "t2 --cycles 1"])

    once = Runner(runner.retropack, 1, runner.scratch)
    rows = {program: [program.label] for program in programs}
    for data in inputs.values():
        file = runner.scratch / "hard.bin"
        file.write_bytes(data)
        for program, result in once.compare(programs, [file]).items():
            times = [time for time in (result.compress, result.decompress) if time]
            rows[program].append(" / ".join(figure(1e9 * t.wall / len(data)) for t in times))
    return table(["", *inputs], rows.values())


def memory(runner: Runner, corpora: Corpora) -> str:
    if shutil.which("time") is None:
        raise FileNotFoundError("the memory table needs GNU time on PATH")
    programs = [*levels("lzss3do"), *levels("lz11"), ours("yay0"), *levels("kmtf")]
    programs += map(ours, ["et", "compressed --best", "mtf", "t2 --cycles 1"])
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
    peers = ["crunch64", "gzip", "lz4", "zstd", "xz", "bzip2", "bzip3"]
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
