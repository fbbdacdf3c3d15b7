"""The work that builds do: thousands of small files, with a process each or in one batch."""

import shlex
import shutil
import statistics
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .corpus import Corpus
from .markdown import figure, table
from .measure import RunError, Runner, Step

# One file is compressed this many times, so that the shell's own start does not count.
REPEATS = 400
MOST_RUNS = 7


@dataclass(frozen=True)
class Job:
    """A shell script that fills the folder `out`."""

    label: str
    script: str


def each(label: str, command: str, files: Sequence[Path]) -> Job:
    """A process for each file. Its output is named after its position."""
    lines = [f"{command} {shlex.quote(str(file))} out/{n}.bin.lz" for n, file in enumerate(files)]
    return Job(label, "\n".join(lines))


def outputs(directory: Path) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in directory.iterdir()}


def race(runner: Runner, jobs: Sequence[Job]) -> list[float]:
    """The median seconds of each job. They take turns, and must all write what the first does."""
    out, script = runner.scratch / "out", runner.scratch / "job.sh"
    seconds: list[list[float]] = [[] for _ in jobs]
    expected = None
    for _ in range(min(runner.runs, MOST_RUNS)):
        for job, times in zip(jobs, seconds, strict=True):
            script.write_text(f"cd {shlex.quote(str(runner.scratch))}\n{job.script}\n")
            out.mkdir()
            times.append(Step(["sh", "-e", str(script)]).run().wall)
            written = outputs(out)
            expected = expected or written
            # ext4 is slow to reuse what has just been deleted, so old outputs stay to the end.
            out.rename(runner.scratch / f"out-{len(list(runner.scratch.iterdir()))}")
            if not written or written != expected:
                raise RunError(f"{job.label} does not write what {jobs[0].label} does")
    return [statistics.median(times) for times in seconds]


def builds(runner: Runner, corpus: Corpus) -> str:
    """On the corpus's file of median size, and then on all its files."""
    ours, files = shlex.quote(str(runner.retropack)), corpus.files
    median = sorted(files, key=lambda file: file.stat().st_size)[len(files) // 2]
    one, one_name = [median] * REPEATS, f"one file of {median.stat().st_size:,} bytes"
    names = " ".join(shlex.quote(str(file)) for file in files)
    batch = f"{ours} compress -q -f lz10 --out-dir out --suffix .lz {names}"

    gbagfx, crunch64 = f"{ours} as gbagfx", f"{ours} as crunch64 compress yaz0"
    everything = [each("`as gbagfx`", gbagfx, files), Job("one batch", batch)]
    groups = [
        (one_name, REPEATS, "gbagfx", one, [each("`as gbagfx`", gbagfx, one)]),
        (one_name, REPEATS, "crunch64 compress yaz0", one, [each("`as crunch64`", crunch64, one)]),
        (f"{len(files):,} files", 1, "gbagfx", files, everything),
    ]
    rows = []
    for work, repeats, peer, inputs, jobs in groups:
        name, *arguments = peer.split()
        found = shutil.which(name)
        if found is None:
            print(f"leaving out {name}: it is not on PATH", file=sys.stderr)
            continue
        peer_job = each(name, shlex.join([found, *arguments]), inputs)
        theirs, *own = race(runner, [peer_job, *jobs])
        for job, seconds in zip(jobs, own, strict=True):
            milliseconds = [figure(1000 * time / repeats) for time in (seconds, theirs)]
            rows.append([work, job.label, name, *milliseconds, figure(theirs / seconds)])
    return table(["work", "as", "beside", "ms", "its ms", "times as fast"], rows, left=3)
