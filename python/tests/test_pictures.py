"""Pictures, to and from PNG."""

from pathlib import Path

import pytest

import retropack

SAMPLES = Path(__file__).resolve().parents[2] / "testdata" / "pictures"


def sample(name: str) -> bytes:
    return (SAMPLES / name).read_bytes()


def test_a_cel_goes_to_png_and_back() -> None:
    cel = sample("uncoded16.cel")
    png = retropack.picture(bytearray(cel), "png")
    assert retropack.picture(png, ".cel", packed=False) == cel
    assert retropack.picture(png, "art/title.imag") == sample("uncoded16.imag")
    assert len(retropack.picture(png, "cel")) < len(cel)


def test_bare_tiles_are_known_by_their_source() -> None:
    tiles, palette = sample("sheet4.4bpp"), sample("sheet4.gbapal")
    png = retropack.picture(tiles, "png", source="4bpp", palette=palette, width=5)
    assert retropack.picture(png, "4bpp") == tiles
    assert retropack.picture(png, "gbapal") == palette


def test_bad_data_and_bad_options_are_told_apart() -> None:
    png = sample("coded6.png")
    with pytest.raises(retropack.Error, match="damaged PNG"):
        retropack.picture(png[:100], "cel")
    with pytest.raises(ValueError, match="`to` must be one of png, cel"):
        retropack.picture(png, "bmp")
    with pytest.raises(ValueError, match="`depth` must be"):
        retropack.picture(png, "cel", depth=3)


def test_a_cel_is_extracted_as_a_png_and_rebuilt_from_it(tmp_path: Path) -> None:
    cel = sample("uncoded16.cel")
    assert retropack.extract(cel, tmp_path, png=True).written == 1
    (tmp_path / "00000000.png").write_bytes(sample("coded4.png"))
    expected = retropack.picture(retropack.picture(sample("coded4.png"), "imag"), "png")
    assert retropack.picture(retropack.rebuild(cel, tmp_path), "png") == expected
