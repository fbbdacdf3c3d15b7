"""`extract` and `rebuild`."""

import shutil
from pathlib import Path

import pytest

import retropack


@pytest.fixture
def game(testdata: Path, tmp_path: Path) -> Path:
    return Path(shutil.copy(testdata / "containers/u8.szs", tmp_path))


def test_an_edit_goes_back_into_a_compressed_archive(game: Path, tmp_path: Path) -> None:
    folder = tmp_path / "hack"
    assert retropack.extract(game, folder) == retropack.Extracted(6, 6, [])
    assert (folder / "plain.txt").read_bytes() == b"abracadabra"
    assert retropack.rebuild(game.read_bytes(), folder) == game.read_bytes()

    (folder / "dir/runs.szs").write_bytes(b"a new text " * 500)
    assert retropack.extract(str(game), folder).edited == [folder / "dir/runs.szs"]
    rebuilt = retropack.rebuild(game, folder)
    retropack.extract(rebuilt, tmp_path / "back")
    assert (tmp_path / "back/dir/runs.szs").read_bytes() == b"a new text " * 500
    retropack.rebuild(game, folder, tmp_path / "new.szs")
    assert (tmp_path / "new.szs").read_bytes() == rebuilt
    retropack.rebuild(game, folder, tmp_path / "hack.BPS")
    assert retropack.apply(game.read_bytes(), (tmp_path / "hack.BPS").read_bytes()) == rebuilt


def test_a_failure_lists_every_cause_and_writes_nothing(game: Path, tmp_path: Path) -> None:
    folder, before = tmp_path / "hack", game.read_bytes()
    retropack.extract(game, folder)
    with pytest.raises(retropack.Error, match="same file"):
        retropack.rebuild(game, folder, game)
    for name in ("one", "two"):
        (folder / name).touch()
    with pytest.raises(retropack.Error, match=r"one: belongs to nothing.*\n.*two: belongs"):
        retropack.rebuild(game, folder, tmp_path / "new.szs")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hack", "u8.szs"]
    assert game.read_bytes() == before
