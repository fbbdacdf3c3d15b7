"""The harness, on small files and with the shell's own tools standing in for compressors."""

import contextlib
import hashlib
import io
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

from . import builds, corpus, in_python, markdown, measure
from .__main__ import main
from .measure import Result, RunError, Runner, Step, Time
from .programs import BZIP2, Program, ours
from .tables import TABLES, by_size

COPY = ("cp", "{in}", "{out}")
DOUBLE = Program("double", ("cat", "{in}", "{in}"), ("head", "-c", "5", "{in}"))


class Harness(unittest.TestCase):
    def setUp(self) -> None:
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.errors = self.enterContext(contextlib.redirect_stderr(io.StringIO()))
        self.enterContext(contextlib.redirect_stdout(io.StringIO()))
        self.folder = self.scratch / "folder"
        self.folder.mkdir()
        self.files = [self.folder / "B", self.folder / "a"]
        self.files[0].write_bytes(b"first")
        self.files[1].write_bytes(b"later")
        self.runner = Runner(Path("false"), 3, self.scratch)

    def test_sizes_are_summed_over_the_files(self) -> None:
        copy = Program("copy", COPY, COPY)
        results = self.runner.compare([copy, DOUBLE], self.files)
        self.assertEqual([results[copy].size, results[DOUBLE].size], [10, 20])

    def test_a_peer_that_is_missing_fails_or_loses_data_is_left_out(self) -> None:
        peers = [
            Program("missing", ("no-such-compressor",), COPY),
            Program("failing", ("false",), COPY),
            Program("lossy", COPY, ("head", "-c", "4", "{in}")),
        ]
        self.assertEqual(list(self.runner.compare([*peers, DOUBLE], self.files)), [DOUBLE])
        self.assertIn("lossy does not give B back", self.errors.getvalue())

    def test_a_failure_of_ours_stops_the_run(self) -> None:
        with self.assertRaisesRegex(RunError, "exit status 1"):
            self.runner.compare([ours("kmtf")], self.files)
        unpadded = Program("unpadded", COPY, COPY, word=4, is_ours=True)
        with self.assertRaisesRegex(RunError, "does not give B back"):
            self.runner.compare([unpadded], self.files)

    def test_a_command_is_repeated_unless_it_is_slow(self) -> None:
        for seconds, expected_runs in [(0.001, 3), (measure.SECONDS_FOR_REPEATS, 1)]:
            with (
                mock.patch.object(Step, "run", return_value=Time(seconds, 0)) as run,
                mock.patch.object(measure.Trial, "pass_on_compressed_files", return_value=0),
            ):
                self.runner.compare([Program("copy", COPY, None)], self.files[:1])
            self.assertEqual(run.call_count, expected_runs)

    def test_waiting_is_wall_time_and_working_is_cpu_time(self) -> None:
        waiting = Step(["sleep", "0.3"]).run()
        self.assertGreaterEqual(waiting.wall, 0.3)
        self.assertLess(waiting.cpu, 0.2)
        spin = "import time\nwhile time.process_time() < 0.2: pass"
        self.assertGreaterEqual(Step([sys.executable, "-c", spin]).run().cpu, 0.19)

    def test_a_corpus_is_joined_in_byte_order_and_known_by_its_checksums(self) -> None:
        loaded = corpus.load(f"mine={self.folder},{self.folder}", self.scratch / "copy")
        self.assertEqual((loaded.name, loaded.joined().read_bytes()), ("mine", b"firstlater" * 2))
        self.assertIsNone(loaded.listed_as())
        lines = [f"{hashlib.sha256(data).hexdigest()}  x" for data in [b"first", b"later"] * 2]
        (self.scratch / "mine.sha256").write_text("\n".join(["# A source.", *lines]))
        with mock.patch.object(corpus, "LISTS", self.scratch):
            self.assertEqual(loaded.listed_as(), "mine.sha256")

    def test_sizes_are_shares_of_each_corpus_and_ranked_by_the_last(self) -> None:
        slow, quick = Time(1.2345, 0), Time(0.00256, 0)
        first = corpus.load(f"first={self.folder}", self.scratch / "first")
        last = corpus.load(f"last={self.folder},{self.folder}", self.scratch / "last")
        runs = [
            (first, {ours("kmtf"): Result(3, quick, quick)}),
            (last, {ours("kmtf"): Result(7, slow, quick), BZIP2: Result(5, quick, slow)}),
        ]
        self.assertEqual(
            by_size(runs).splitlines()[2:],
            ["| bzip2 -9 |  | 25.0% | 2.6 | 1,234 |", "| `kmtf` | 30.0% | 35.0% | 1,234 | 2.6 |"],
        )

    def test_jobs_that_race_must_write_the_same_files(self) -> None:
        copy = builds.each("copy", "cp", self.files)
        self.assertEqual(len(builds.race(self.runner, [copy, copy])), 2)
        with self.assertRaisesRegex(RunError, "swapped does not write what copy does"):
            builds.race(self.runner, [copy, builds.each("swapped", "cp", self.files[::-1])])

    def test_functions_that_race_must_agree(self) -> None:
        self.assertEqual(len(in_python.race(1, [bytes.upper, bytes.title], [b"a"])), 2)
        with self.assertRaisesRegex(RunError, "different bytes"):
            in_python.race(1, [bytes.upper, bytes.title], [b"a", b"ab"])

    def test_update_replaces_only_the_chosen_table(self) -> None:
        page = self.scratch / "page.md"
        kept = "<!-- bench scan -->\nkept\n<!-- end -->\nprose\n"
        page.write_text(f"<!-- bench setup -->\nstale\n<!-- end -->\n{kept}")
        arguments = [str(self.folder), "--retropack", "true", "--update", str(page), "--table"]
        self.assertEqual(main([*arguments, "setup"]), 0)
        self.assertIn("| folder | 2 files, 10 bytes, not a listed corpus |", page.read_text())
        self.assertNotIn("stale", page.read_text())
        self.assertTrue(page.read_text().endswith(kept))
        self.assertEqual(main([*arguments, "memory"]), 1)

    def test_the_manual_has_a_place_for_every_table(self) -> None:
        page = (Path(__file__).parents[1] / "docs/performance.md").read_text(encoding="utf-8")
        for name in TABLES:
            self.assertIn("new figures", markdown.replace(page, name, "new figures"))
