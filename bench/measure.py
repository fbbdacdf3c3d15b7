"""Running programs on files: times, sizes, memory and the check of the round trip."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from .programs import RETROPACK, Command, Program

# A command is not run again once its runs have taken this long, so a slow one runs once.
SECONDS_FOR_REPEATS = 8


class RunError(Exception):
    """A program failed, or did not give the data back."""


@dataclass(frozen=True)
class Time:
    """Seconds on the clock, and seconds of user and system time on all cores together."""

    wall: float
    cpu: float


@dataclass(frozen=True)
class Result:
    size: int
    compress: Time
    decompress: Time | None


@dataclass
class Step:
    """One command, ready to run."""

    arguments: list[str]
    stdout: Path | None = None

    def run(self) -> Time:
        with tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            # Emptying the old output is timed, as it is in a program that opens its own.
            with open(self.stdout or os.devnull, "wb") as stdout:
                process = subprocess.Popen(
                    self.arguments, stdin=subprocess.DEVNULL, stdout=stdout, stderr=errors
                )
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != 0:
                errors.seek(0)
                message = errors.read().decode(errors="replace").strip()
                command = " ".join(self.arguments)
                raise RunError(f"{command}: exit status {process.returncode}: {message}")
        return Time(wall, usage.ru_utime + usage.ru_stime)


@dataclass
class Trial:
    """One program on a set of files, in a directory of its own."""

    program: Program
    compress: list[Step] = field(default_factory=list)
    decompress: list[Step] = field(default_factory=list)
    # For each file: the input, the compressed file, its link for decompressing, and the result.
    files: list[tuple[Path, Path, Path, Path]] = field(default_factory=list)

    def pass_on_compressed_files(self) -> int:
        """Hands the compressed files to the decompressing steps, and returns their size."""
        for _, packed, link, _ in self.files:
            if not packed.exists():
                raise RunError(f"{self.program.label} wrote no {packed.name}")
            os.link(packed, link)
        return sum(packed.stat().st_size for _, packed, _, _ in self.files)

    def check_round_trip(self) -> None:
        for plain, _, _, unpacked in self.files:
            expected = plain.read_bytes()
            expected += bytes(-len(expected) % self.program.word)
            if not unpacked.exists() or unpacked.read_bytes() != expected:
                raise RunError(f"{self.program.label} does not give {plain.name} back")


class Runner:
    """Runs one retropack binary, and the peers that are on PATH."""

    def __init__(self, retropack: Path, runs: int, scratch: Path) -> None:
        self.retropack = retropack
        self.runs = runs
        self.scratch = scratch

    def can_run(self, program: Program) -> bool:
        return program.is_ours or shutil.which(program.executable) is not None

    def compare(self, programs: Sequence[Program], files: Sequence[Path]) -> dict[Program, Result]:
        """Measures each program on `files`. Peers that are missing or fail are left out."""
        with self._directory() as directory:
            trials = [
                self._prepare(program, files, directory / str(number))
                for number, program in enumerate(programs)
                if self.can_run(program)
            ]
            compress = self._time_in_turns(trials, lambda trial: trial.compress)
            sizes = {}
            for trial in list(trials):
                with _dropping_failed_peer(trial, trials):
                    sizes[trial.program] = trial.pass_on_compressed_files()
            decompress = self._time_in_turns(trials, lambda trial: trial.decompress)

            results = {}
            for trial in list(trials):
                program = trial.program
                with _dropping_failed_peer(trial, trials):
                    if program.decompress is not None:
                        trial.check_round_trip()
                    results[program] = Result(
                        sizes[program], compress[program], decompress.get(program)
                    )
            return results

    def peak_memory(self, program: Program, file: Path) -> tuple[int, int]:
        """The greatest resident size in KiB, while compressing and while decompressing."""
        with self._directory() as directory:
            trial = self._prepare(program, [file], directory / "trial")

            # A child's own figure starts from that of its parent, and Python is larger than most
            # of these programs. So GNU time, which is small, stands in between.
            def kibibytes(step: Step) -> int:
                report = directory / "report"
                Step(["time", "-f", "%M", "-o", str(report), *step.arguments], step.stdout).run()
                return int(report.read_text())

            compressing = kibibytes(trial.compress[0])
            trial.pass_on_compressed_files()
            decompressing = kibibytes(trial.decompress[0])
            trial.check_round_trip()
            return compressing, decompressing

    @contextmanager
    def _directory(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=self.scratch) as directory:
            yield Path(directory)

    def _prepare(self, program: Program, files: Sequence[Path], directory: Path) -> Trial:
        # A program that names its own output would overwrite its first input when decompressing,
        # so each direction has a directory.
        there, back = directory / "compress", directory / "decompress"
        there.mkdir(parents=True)
        back.mkdir()
        trial = Trial(program)
        for file in files:
            name = file.name + program.suffix
            plain, packed = there / file.name, there / name
            link, unpacked = back / name, back / file.name
            os.link(file, plain)
            trial.files.append((plain, packed, link, unpacked))
            trial.compress.append(self._step(program, program.compress, plain, packed))
            if program.decompress is not None:
                trial.decompress.append(self._step(program, program.decompress, link, unpacked))
        return trial

    def _step(self, program: Program, command: Command, source: Path, target: Path) -> Step:
        words = {RETROPACK: self.retropack, "{in}": source, "{out}": target}
        arguments = [str(words.get(word, word)) for word in command]
        opens_its_output = "{out}" in command or program.names_its_output
        return Step(arguments, None if opens_its_output else target)

    def _time_in_turns(
        self, trials: list[Trial], steps_of: Callable[[Trial], list[Step]]
    ) -> dict[Program, Time]:
        """The median times. Programs take turns, so a slow spell of the machine hits them all."""
        samples: dict[Program, list[Time]] = {}
        for _ in range(self.runs):
            for trial in list(trials):
                earlier = samples.get(trial.program, [])
                if steps_of(trial) and sum(run.wall for run in earlier) < SECONDS_FOR_REPEATS:
                    with _dropping_failed_peer(trial, trials):
                        times = [step.run() for step in steps_of(trial)]
                        samples[trial.program] = [*earlier, _total(times)]
        return {program: _median(times) for program, times in samples.items()}


@contextmanager
def _dropping_failed_peer(trial: Trial, trials: list[Trial]) -> Iterator[None]:
    try:
        yield
    except RunError as error:
        if trial.program.is_ours:
            raise
        print(f"leaving out {trial.program.label}: {error}", file=sys.stderr)
        trials.remove(trial)


def _total(times: Sequence[Time]) -> Time:
    return Time(sum(each.wall for each in times), sum(each.cpu for each in times))


def _median(times: Sequence[Time]) -> Time:
    return Time(
        statistics.median(each.wall for each in times),
        statistics.median(each.cpu for each in times),
    )
