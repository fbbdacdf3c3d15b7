"""`diff` and `apply`."""

from pathlib import Path

import pytest

import retropack

SAMPLES = Path(__file__).parents[2] / "testdata" / "patches"
OLD, NEW = ((SAMPLES / f"shift.{end}").read_bytes() for end in ("old", "new"))


@pytest.mark.parametrize("name", ["shift.flips.bps", "shift.lzma.xdelta", "shift.djw9.xdelta"])
def test_other_programs_patches_apply(name: str) -> None:
    assert retropack.apply(bytearray(OLD), memoryview((SAMPLES / name).read_bytes())) == NEW


@pytest.mark.parametrize(
    ("format", "magic"), [("bps", b"BPS1"), ("ups", b"UPS1"), ("xdelta", b"\xd6\xc3\xc4")]
)
def test_a_patch_applies_to_its_base_alone(format: str, magic: bytes) -> None:
    patch = retropack.diff(OLD, NEW, format)
    assert patch.startswith(magic)
    assert retropack.apply(OLD, patch) == NEW
    with pytest.raises(retropack.Error, match="already patched"):
        retropack.apply(NEW, patch)


def test_best_is_smaller() -> None:
    best = retropack.diff(OLD, NEW, "xdelta", level="best", threads=1)
    assert len(best) < len(retropack.diff(OLD, NEW, "xdelta"))


def test_an_ips_warns_that_nothing_was_checked() -> None:
    patch = retropack.diff(OLD, NEW, "ips")
    with pytest.warns(retropack.RetropackWarning, match="nothing was checked"):
        assert retropack.apply(OLD, patch) == NEW


def test_max_size_limits_the_result() -> None:
    with pytest.raises(retropack.Error, match="`max_size`"):
        retropack.apply(OLD, retropack.diff(OLD, NEW), max_size=100)


def test_an_unknown_format_is_a_value_error() -> None:
    with pytest.raises(ValueError, match="must be 'bps'"):
        retropack.diff(OLD, NEW, "ppf")
