"""Measures `diff` and `apply` beside Flips and xdelta3, and prints a Markdown table."""

import argparse
import filecmp
import random
import shutil
import statistics
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import markdown
from .measure import RunError, Step

DISC_MEGABYTES = 700
INSERTED_BYTES = 100_000


@dataclass(frozen=True)
class Job:
    """One kind of patch. In a command, `OLD`, `NEW` and `PATCH` stand for the files."""

    label: str
    ending: str
    flags: str
    peer_diff: str
    peer_apply: str


FLIPS_APPLY = "flips -a --exact PATCH OLD NEW"
XDELTA_APPLY = "xdelta3 -f -d -s OLD PATCH NEW"
ROM_JOBS = [
    Job("BPS", "bps", "", "flips -c --exact -b OLD NEW PATCH", FLIPS_APPLY),
    Job("BPS `--best`", "bps", "--best", "flips -c --exact -b OLD NEW PATCH", FLIPS_APPLY),
    Job("IPS", "ips", "", "flips -c --exact -i OLD NEW PATCH", FLIPS_APPLY),
    Job("xdelta", "xdelta", "", "xdelta3 -f -9 -S none -s OLD NEW PATCH", XDELTA_APPLY),
    Job(
        "xdelta `--best`",
        "xdelta",
        "--best",
        "xdelta3 -f -9 -S lzma -s OLD NEW PATCH",
        XDELTA_APPLY,
    ),
]
# Flips needs gigabytes for a disc, so xdelta3 is the peer for both formats.
DISC_JOBS = [
    Job(label, label.lower(), "", "xdelta3 -f -s OLD NEW PATCH", XDELTA_APPLY)
    for label in ("BPS", "xdelta")
]


def write_discs(old: Path, new: Path) -> None:
    """Noise with some empty sectors, and a copy with more noise put in after its first megabyte."""
    generator = random.Random(1)
    with old.open("wb") as before, new.open("wb") as after:
        for index in range(DISC_MEGABYTES):
            megabyte = generator.randbytes(900_000) + bytes(100_000)
            before.write(megabyte)
            after.write(megabyte)
            if index == 0:
                after.write(generator.randbytes(INSERTED_BYTES))


class Race:
    """Runs our commands and the peers' in turns."""

    def __init__(self, retropack: str, runs: int, scratch: Path) -> None:
        self.retropack = retropack
        self.runs = runs
        self.scratch = scratch

    def run(self, command: str, old: Path, new: Path, patch: Path) -> tuple[float, int]:
        """CPU seconds, and the greatest resident size."""
        files = {"retropack": self.retropack, "OLD": old, "NEW": new, "PATCH": patch}
        words = [str(files.get(word, word)) for word in command.split()]
        # Each program has its own way to replace a file, which is not what is being measured.
        (self.scratch / "out").unlink(missing_ok=True)
        report = self.scratch / "report"
        seconds = Step(["time", "-f", "%M", "-o", str(report), *words]).run().cpu
        return seconds, int(report.read_text())

    def ratios(
        self, commands: Sequence[str], old: Path, new: Path, patches: Sequence[Path]
    ) -> list[str]:
        """The first command's median time and memory, as multiples of the second's."""
        samples: list[list[tuple[float, int]]] = [[], []]
        for _ in range(self.runs):
            for command, patch, own in zip(commands, patches, samples, strict=True):
                own.append(self.run(command, old, new, patch))
        ours, theirs = (map(statistics.median, zip(*own, strict=True)) for own in samples)
        return [f"{a / b:.2f}" for a, b in zip(ours, theirs, strict=True)]

    def row(self, job: Job, old: Path, new: Path) -> list[str]:
        """Also checks that each program reads the other's patch, where their formats agree."""
        patches = [self.scratch / f"{name}.{job.ending}" for name in ("ours", "theirs")]
        out = self.scratch / "out"
        diff = f"retropack diff -q {job.flags} OLD NEW PATCH"
        making = self.ratios([diff, job.peer_diff], old, new, patches)
        ours, theirs = (patch.stat().st_size for patch in patches)

        commands = ["retropack apply -q OLD PATCH NEW", job.peer_apply]
        is_same_format = patches[0].read_bytes()[:4] == patches[1].read_bytes()[:4]
        crossed = patches[::-1] if is_same_format else patches
        for command, patch in zip(commands, crossed, strict=True):
            self.run(command, old, out, patch)
            filecmp.clear_cache()
            if not filecmp.cmp(out, new, shallow=False):
                raise RunError(f"{command} does not make {new} from {patch.name}")
        applying = self.ratios(commands, old, out, [crossed[0], patches[1]])
        return [job.label, f"{ours:,}", f"{ours / theirs:.3f}", *making, *applying]


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m bench.patches", description=__doc__)
    parser.add_argument("pairs", nargs="*", metavar="NAME=OLD,NEW", help="two versions of a ROM")
    parser.add_argument("--disc", action="store_true", help="add a made-up disc; takes 2.1 GB")
    parser.add_argument("--retropack", default="target/release/retropack", metavar="PROGRAM")
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="of each command")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="put the table in this page")
    return parser.parse_args(arguments)


def measure(options: argparse.Namespace, scratch: Path) -> str:
    pairs = []
    for pair in options.pairs:
        name, _, files = pair.rpartition("=")
        old, new = map(Path, files.split(","))
        pairs.append((name or new.name, old, new, ROM_JOBS))
    if options.disc:
        old, new = scratch / "old.bin", scratch / "new.bin"
        write_discs(old, new)
        pairs.append(("disc", old, new, DISC_JOBS))
    race, rows = Race(options.retropack, options.runs, scratch), []
    for name, old, new, jobs in pairs:
        for job in jobs:
            peer = job.peer_diff.split()[0]
            if shutil.which(peer) is None:
                print(f"leaving out {job.label}: {peer} is not on PATH", file=sys.stderr)
            else:
                rows.append([name, *race.row(job, old, new)])
    columns = ["pair", "patch", "bytes", "size", "time", "memory", "apply: time", "memory"]
    return markdown.table(columns, rows, left=2)


def main(arguments: Sequence[str]) -> int:
    options = parse(arguments)
    try:
        with tempfile.TemporaryDirectory(prefix="retropack-bench-") as scratch:
            text = measure(options, Path(scratch))
        print(text)
        if options.update:
            page = markdown.replace(options.update.read_text(encoding="utf-8"), "patches", text)
            options.update.write_text(page, encoding="utf-8")
    except (RunError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
