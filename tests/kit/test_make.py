"""retropack.mk, under a Makefile that builds its disc image as the devkit's does."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from samples import INPUTS
from tools import RETROPACK, ROOT, run

MAKEFILE = """\
FILESYSTEM = takeme
LAUNCHME = takeme/LaunchMe
ISONAME = disc.iso
all: $(ISONAME)
$(ISONAME): $(wildcard $(FILESYSTEM)/*)
\tfind $(FILESYSTEM) -type f | sort > $@
clean:
\trm -rf build $(ISONAME)
include src/retropack.mk
"""
ASSETS = {"title.cel": INPUTS["sprite-rgb555"], "levels/1/map": INPUTS["runs"]}


@pytest.fixture
def project(tmp_path: Path) -> Path:
    run(RETROPACK, "unpacker", tmp_path / "src")
    files = {"Makefile": MAKEFILE.encode(), "takeme/LaunchMe": b"program"}
    for name, data in (files | {f"assets/{name}": data for name, data in ASSETS.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    return tmp_path


def make(project: Path, *arguments: str) -> str:
    return run("make", "-j4", f"RETROPACK={RETROPACK}", *arguments, cwd=project).decode()


def on_disc(project: Path) -> set[str]:
    return set((project / "disc.iso").read_text().split())


@pytest.mark.parametrize("suffix", [".asset3do", ""])
def test_the_first_disc_holds_the_packed_assets(project: Path, suffix: str) -> None:
    make(project, *([] if suffix else ["RP_SUFFIX="]))
    packed = {f"takeme/{name}{suffix}": data for name, data in ASSETS.items()}
    assert on_disc(project) == {"takeme/LaunchMe", *packed}
    for name, data in packed.items():
        assert run(RETROPACK, "decompress", "-f", "asset3do", project / name, "-") == data


def test_only_a_changed_asset_is_packed_again(project: Path) -> None:
    make(project)
    assert "compress" not in make(project)
    os.utime(project / "takeme/levels/1/map.asset3do", (0, 0))
    commands = make(project)
    assert commands.count(" compress ") == 1
    assert commands.index("map.asset3do") < commands.index("disc.iso")


def test_clean_removes_just_the_packed_files(project: Path) -> None:
    make(project)
    make(project, "clean")
    assert [path.name for path in project.glob("takeme/**/*") if path.is_file()] == ["LaunchMe"]
    assert (project / "assets/title.cel").exists()


@pytest.mark.parametrize("packed_too", [False, True])
def test_a_removed_asset_leaves_the_disc(project: Path, packed_too: bool) -> None:
    (project / "takeme/mine.asset3do").write_bytes(b"packed by hand")
    make(project)
    (project / "assets/title.cel").unlink()
    if packed_too:
        (project / "takeme/title.cel.asset3do").unlink()
    make(project)
    kept = {"takeme/LaunchMe", "takeme/mine.asset3do", "takeme/levels/1/map.asset3do"}
    assert on_disc(project) == kept
    assert "disc.iso" not in make(project)


def test_an_asset_that_is_moved_onto_the_disc_is_kept(project: Path) -> None:
    make(project, "RP_SUFFIX=")
    (project / "assets/title.cel").rename(project / "takeme/title.cel")
    make(project, "RP_SUFFIX=")
    make(project, "RP_SUFFIX=", "clean")
    assert (project / "takeme/title.cel").read_bytes() == ASSETS["title.cel"]


def test_a_change_of_suffix_replaces_what_was_there(project: Path) -> None:
    make(project)
    (project / "takeme/title.cel").write_bytes(b"newer, and not packed")
    make(project, "RP_SUFFIX=")
    assert on_disc(project) == {"takeme/LaunchMe", *(f"takeme/{name}" for name in ASSETS)}
    unpacked = run(RETROPACK, "decompress", project / "takeme/title.cel", "-")
    assert unpacked == ASSETS["title.cel"]


@pytest.mark.parametrize("goal", ["all", "clean"])
@pytest.mark.parametrize(
    "name",
    [
        *("old src/a", "levels/my Makefile", "LaunchMe ", "title.cel\t", " ", "{LaunchMe,x}"),
        *(f"a{c}b" for c in "!\"#$%&'()*:;<=>?[\\]^`{|}"),
    ],
)
def test_a_name_that_make_would_misread_is_refused(project: Path, name: str, goal: str) -> None:
    asset = project / "assets" / name
    asset.parent.mkdir(exist_ok=True)
    asset.write_bytes(b"data")
    before = set(project.rglob("*"))
    message = "has a space" if re.search(r"\s", name) else re.escape(f"assets/{name} has")
    with pytest.raises(AssertionError, match=message):
        make(project, goal)
    assert set(project.rglob("*")) == before


def test_every_other_character_is_safe(project: Path) -> None:
    names = ["x,LaunchMe", "~", "-rf", "@a+b", "é"]
    for name in names:
        (project / "assets" / name).write_bytes(b"data")
    make(project, "RP_SUFFIX=", "SHELL=bash")
    assert on_disc(project) == {f"takeme/{name}" for name in ("LaunchMe", *ASSETS, *names)}
    make(project, "RP_SUFFIX=", "SHELL=bash", "clean")
    assert [path.name for path in project.glob("takeme/**/*") if path.is_file()] == ["LaunchMe"]


@pytest.mark.parametrize("suffix", [".asset3do", ""])
@pytest.mark.parametrize("directory", ["assets", "assets/levels", "takeme"])
def test_no_built_in_rule_remakes_a_file(project: Path, directory: str, suffix: str) -> None:
    sources = {"level1": "level1.sh", "a": "a.c", "b.o": "b.s", "c.c": "c.y", "d.out": "d"}
    sources |= {"e": "s.e", "f.cel": "f.cel,v", "g": "RCS/g", "h.tex": "h.w"}
    for old, new in sources.items():
        for name in (old, new):
            (project / directory / name).parent.mkdir(exist_ok=True)
            (project / directory / name).write_text(name)
        os.utime(project / directory / old, (1000, 1000))
    make(project, f"RP_SUFFIX={suffix}")
    for name in sources:
        assert (project / directory / name).read_text() == name


@pytest.mark.parametrize("rule", ["assets/title.cel: title.art", "assets/%.cel: %.art"])
def test_a_rule_of_ones_own_still_makes_an_asset(project: Path, rule: str) -> None:
    (project / "Makefile").write_text(f"{MAKEFILE}{rule}\n\tcp $< $@\n")
    (project / "title.art").write_bytes(b"redrawn")
    os.utime(project / "assets/title.cel", (1000, 1000))
    make(project)
    assert run(RETROPACK, "decompress", project / "takeme/title.cel.asset3do", "-") == b"redrawn"


@pytest.mark.parametrize("goal", ["all", "clean"])
def test_an_asset_may_not_replace_the_program(project: Path, goal: str) -> None:
    (project / "assets/LaunchMe").write_bytes(b"data")
    with pytest.raises(AssertionError, match="would replace the program takeme/LaunchMe"):
        make(project, "RP_SUFFIX=", goal)
    assert (project / "takeme/LaunchMe").read_bytes() == b"program"


def test_clean_keeps_a_namesake_that_it_did_not_make(project: Path) -> None:
    (project / "takeme/title.cel").write_bytes(b"mine")
    make(project, "RP_SUFFIX=", "clean")
    assert (project / "takeme/title.cel").read_bytes() == b"mine"


@pytest.mark.parametrize("assets", ["takeme", "./takeme/", "."])
def test_the_assets_may_not_hold_the_disc(project: Path, assets: str) -> None:
    with pytest.raises(AssertionError, match="must not hold takeme"):
        make(project, f"RP_ASSETS={assets}", "RP_SUFFIX=", "clean")
    assert (project / "takeme/LaunchMe").exists()


def test_new_rules_pack_everything_again_in_version_2(project: Path) -> None:
    make(project)
    for name in ASSETS:
        os.utime(project / "assets" / name, (1000, 1000))
        os.utime(project / f"takeme/{name}.asset3do", (2000, 2000))
    assert make(project).count(" compress ") == len(ASSETS)
    assert (project / "takeme/title.cel.asset3do").read_bytes()[4] == 2


def test_a_failure_stops_the_build(project: Path) -> None:
    (project / "assets/huge").write_bytes(bytes((16 << 20) + 1))
    with pytest.raises(AssertionError, match="too large"):
        make(project)
    assert not (project / "disc.iso").exists()


def test_including_it_too_early_is_an_error(project: Path) -> None:
    (project / "Makefile").write_text("include src/retropack.mk\n" + MAKEFILE)
    with pytest.raises(AssertionError, match="at the end of the devkit's Makefile"):
        make(project)


def test_including_it_twice_is_harmless(project: Path) -> None:
    (project / "Makefile").write_text(MAKEFILE + "include src/retropack.mk\n")
    command = ["make", f"RETROPACK={RETROPACK}", "RP_FLAGS=-q"]
    done = subprocess.run(command, cwd=project, capture_output=True, check=True)
    assert (done.stderr, done.stdout.count(b" compress ")) == (b"", len(ASSETS))


def test_a_loader_of_version_1_stops_the_build(project: Path) -> None:
    (project / "src/tool").mkdir()
    for name in ("rp_load.c", "rp_unpack.s"):
        (project / "src/tool" / name).write_text("old")
    with pytest.raises(AssertionError, match="unpacker --force src/tool"):
        make(project)
    run(RETROPACK, "unpacker", "--force", project / "src/tool")
    assert make(project).count(" compress ") == len(ASSETS)


@pytest.mark.parametrize(
    "command",
    [
        "mv a/x t && mv b/x a/x && mv t b/x",
        "mv a t && mv b a && mv t b",
        "mv b/x a/x",
        "cp -p b/x a/x",
    ],
)
def test_an_asset_that_is_replaced_by_an_old_file_is_packed(project: Path, command: str) -> None:
    for name in "ab":
        (project / "assets" / name).mkdir()
        (project / "assets" / name / "x").write_text(name)
        os.utime(project / "assets" / name / "x", (1000, 1000))
    make(project)
    run("sh", "-c", command, cwd=project / "assets")
    commands = make(project)
    assert "disc.iso" in commands
    assert "title.cel" not in commands
    assert run(RETROPACK, "decompress", project / "takeme/a/x.asset3do", "-") == b"b"
    assert "disc.iso" not in make(project)


@pytest.mark.parametrize("goal", ["all", "clean"])
@pytest.mark.parametrize("stamps", ["ours", "of 0.2.0"])
def test_a_removed_directory_leaves_nothing(project: Path, goal: str, stamps: str) -> None:
    (project / "takeme/mine").mkdir()
    make(project)
    if stamps == "ours":
        shutil.rmtree(project / "build", ignore_errors=True)
    else:
        (project / "build").mkdir()
        (project / ".rp_packed").rename(project / "build/rp_packed")
    shutil.rmtree(project / "assets/levels")
    make(project, goal)
    left = {path.name for path in project.glob("takeme/**/*")}
    assert left - {"title.cel.asset3do"} == {"LaunchMe", "mine"}


@pytest.mark.parametrize("goal", ["all", "clean"])
def test_a_file_that_took_a_packed_ones_place_is_kept(project: Path, goal: str) -> None:
    make(project)
    (project / "assets/title.cel").unlink()
    (project / "takeme/title.cel.asset3do").write_bytes(b"mine")
    make(project, goal)
    assert (project / "takeme/title.cel.asset3do").read_bytes() == b"mine"


@pytest.mark.parametrize(
    "name", ["assets/Title.cel", "assets/LEVELS/2", "takeme/TITLE.cel.asset3do", "takeme/Levels/a"]
)
def test_names_that_differ_only_in_case_are_refused(project: Path, name: str) -> None:
    (project / name).parent.mkdir(exist_ok=True)
    (project / name).write_bytes(b"data")
    with pytest.raises(AssertionError, match=r"(?i)(takeme/\S+) and \1 differ only in case"):
        make(project)


def test_an_asset_may_change_its_case(project: Path) -> None:
    make(project)
    (project / "assets/levels").rename(project / "assets/Levels")
    make(project)
    packed = {"takeme/title.cel.asset3do", "takeme/Levels/1/map.asset3do"}
    assert on_disc(project) == {"takeme/LaunchMe", *packed}


def add_png(project: Path, name: str, sample: str = "coded4-packed.png") -> None:
    shutil.copy(ROOT / "testdata/pictures" / sample, project / "assets" / name)


@pytest.mark.parametrize(("kind", "magic"), [("cel", b"CCB "), ("imag", b"IMAG")])
def test_a_png_is_converted_if_that_is_set(project: Path, kind: str, magic: bytes) -> None:
    add_png(project, "levels/sky.v2.PNG", "coded4.png")
    make(project)
    make(project, f"RP_PNG={kind}")
    packed = f"takeme/levels/sky.v2.{kind}.asset3do"
    assert {name for name in on_disc(project) if "sky" in name} == {packed}
    first = run(RETROPACK, "decompress", project / packed, "-")
    assert first.startswith(magic)
    assert "compress" not in make(project, f"RP_PNG={kind}")

    add_png(project, "levels/sky.v2.PNG", "coded2.png")
    os.utime(project / "assets/levels/sky.v2.PNG", (0, 0))
    assert make(project, f"RP_PNG={kind}").count(" compress ") == 1
    assert run(RETROPACK, "decompress", project / packed, "-") != first
    make(project, f"RP_PNG={kind}", "clean")
    assert not (project / packed).exists()


@pytest.mark.parametrize(
    ("setting", "name", "status", "message"),
    [
        ("", "sky.png", 0, "assets/sky.png goes on the disc as a PNG"),
        ("png", "sky.png", 0, ""),
        ("cel", "title.png", 2, "would both become takeme/title.cel.asset3do"),
        ("imag", "sky.png", 2, "assets/sky.png: the pixel at x"),
        ("yes", "sky.png", 2, "RP_PNG must be cel, imag or png"),
    ],
)
def test_make_tells_of_a_png_that_it_does_not_convert(
    project: Path, setting: str, name: str, status: int, message: str
) -> None:
    add_png(project, name)
    command = ["make", f"RETROPACK={RETROPACK}", f"RP_PNG={setting}", "RP_FLAGS=-q"]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True, check=False)
    assert done.returncode == status
    assert message in done.stderr if message else not done.stderr
    assert (project / "takeme/sky.png.asset3do").exists() == (status == 0)
