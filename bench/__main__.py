"""Measures retropack beside the peers that are on PATH, and prints Markdown tables."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from . import corpus, markdown
from .measure import RunError, Runner
from .tables import TABLES


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m bench", description=__doc__)
    parser.add_argument(
        "corpora",
        nargs="+",
        metavar="[NAME=]DIR[,DIR...]",
        help="a corpus; the files of the first, joined, are the big file, and the last is "
        "the one for the builds table",
    )
    parser.add_argument(
        "--retropack",
        default="target/release/retropack",
        metavar="PROGRAM",
        help="the binary to measure (default: %(default)s)",
    )
    parser.add_argument(
        "--table",
        action="append",
        choices=TABLES,
        help="measure only this table; may be given more than once",
    )
    parser.add_argument(
        "--runs",
        type=int,
        default=15,
        metavar="N",
        help="the most runs of one command; slow ones get fewer (default: %(default)s)",
    )
    parser.add_argument(
        "--update",
        type=Path,
        metavar="PAGE",
        help="also put each table between its marker comments in this page",
    )
    options = parser.parse_args(arguments)
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    if shutil.which(options.retropack) is None:
        parser.error(f"cannot run {options.retropack}; build it with `cargo build --release`")
    return options


def run(options: argparse.Namespace, scratch: Path) -> None:
    names = options.table or list(TABLES)
    if options.update:
        # A missing marker should not come to light only after minutes of measuring.
        for name in names:
            markdown.replace(options.update.read_text(encoding="utf-8"), name, "")
    runner = Runner(Path(shutil.which(options.retropack) or "").absolute(), options.runs, scratch)
    corpora = [
        corpus.load(argument, scratch / f"corpus-{number}")
        for number, argument in enumerate(options.corpora)
    ]
    for name in names:
        start = time.monotonic()
        text = TABLES[name](runner, corpora)
        print(f"## {name}\n\n{text}\n", flush=True)
        print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr)
        if options.update:
            page = markdown.replace(options.update.read_text(encoding="utf-8"), name, text)
            options.update.write_text(page, encoding="utf-8")


def main(arguments: Sequence[str]) -> int:
    options = parse(arguments)
    try:
        with tempfile.TemporaryDirectory(prefix="retropack-bench-") as scratch:
            run(options, Path(scratch))
    except (RunError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
