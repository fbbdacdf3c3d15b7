"""The example and the manual's C, built with the real 3do-devkit. They run only where it is."""

import re
import shlex
from pathlib import Path

import pytest

from arm60 import CODE, Image
from portfolio import Console, Disc, load_file_cycles
from tools import (
    ARMCC_FLAGS,
    DEVKIT,
    RETROPACK,
    ROOT,
    assembly_code,
    link_with_devkit,
    run,
)

pytestmark = pytest.mark.skipif(DEVKIT is None, reason="the 3do-devkit is not active")

# The devkit warns of its own flags, headers, libraries and system files, whatever it builds.
DEVKITS_OWN = (
    "apcs /wide is less efficient",
    "/include/3do/",
    "-aif -reloc output file format",
    "Conflicting requests for library armlib",
    "3dt: warning: AIF System/",
)


def in_devkit(directory: Path, *command: str | Path) -> str:
    """Runs a command with retropack and the devkit's tools on the PATH, and gives all it says."""
    folders = [f"{DEVKIT}/bin/{kind}/linux" for kind in ("compiler", "tools", "buildtools")]
    path = shlex.quote(":".join([str(RETROPACK.parent), *folders]))
    script = f'PATH={path}:$PATH; "$@" 2>&1'
    return run("sh", "-c", script, "sh", *command, cwd=directory).decode()


def our_warnings(log: str) -> list[str]:
    warnings = re.findall(r"^.*\bwarning[:)].*$", log, re.M | re.I)
    return [line for line in warnings if not any(own in line for own in DEVKITS_OWN)]


@pytest.fixture(scope="module")
def project(tmp_path_factory: pytest.TempPathFactory) -> Path:
    scratch = tmp_path_factory.mktemp("example")
    (scratch / "log").write_text(in_devkit(scratch, ROOT / "examples/3do/build", "game"))
    return scratch / "game"


@pytest.fixture(scope="module")
def built_kit(project: Path) -> Image:
    return link_with_devkit(project / "build")


def test_the_example_builds_with_no_warning_of_ours(project: Path) -> None:
    log = (project.parent / "log").read_text()
    assert "src/rp_load.c" in log
    assert our_warnings(log) == []


def test_both_assemblers_make_the_same_code(built_kit: Image, gnu_kit: Image) -> None:
    size = 4 * len(assembly_code(gnu_kit))
    assert built_kit.code[:size] == gnu_kit.code[:size]


def test_the_loaders_code_and_tables_fit_16_kib(built_kit: Image) -> None:
    system_calls = built_kit.symbols["KernelBase"] - assembly_code(built_kit).stop
    code = built_kit.symbols["rp_unpack_checked"] - CODE - system_calls
    assert code + 4 * (1024 + 1024 + 256) <= 16 * 1024


def test_the_discs_asset_loads_and_lib3do_takes_it(project: Path, built_kit: Image) -> None:
    in_devkit(project, "3dt", "unpack", "iso/helloworld.iso", "-o", "unpacked")
    (on_disc,) = project.glob("unpacked/**/sunset.cel.asset3do")
    cel = (project / "assets/sunset.cel").read_bytes()

    assert on_disc.read_bytes()[4] == 2
    console = Console(built_kit, Disc(on_disc.read_bytes()))
    loaded = console.load()
    assert loaded.contents == cel
    assert console.cycles < load_file_cycles(len(cel)) / 2

    control_block = console.call("ParseCel", loaded.address, loaded.size)
    assert console.owner(control_block, 68) == loaded.address
    assert (console.word(control_block + 60), console.word(control_block + 64)) == (320, 240)
    console.call("UnloadFile", loaded.address)
    assert not console.allocations


def test_the_manuals_c_compiles(tmp_path: Path) -> None:
    examples = re.findall(r"```c\n(.*?)```", (ROOT / "docs/3do.md").read_text(), re.S)
    assert examples
    # The examples' functions have no header, of which -fh would warn.
    flags = [flag for flag in ARMCC_FLAGS if flag != "-fh"]
    flags += [f"-I{DEVKIT}/include/3do", f"-I{ROOT}/kit/3do"]
    for example in examples:
        (tmp_path / "example.c").write_text(example)
        assert our_warnings(in_devkit(tmp_path, "armcc", *flags, "-c", "example.c")) == []
