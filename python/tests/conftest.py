"""The originals' vectors. The module under test is the installed one."""

from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def testdata() -> Path:
    return Path(__file__).parents[2] / "testdata"


@pytest.fixture(scope="session")
def text(testdata: Path) -> bytes:
    return (testdata / "inputs/text.bin").read_bytes()
