"""`scan` and `patch`."""

import struct
from pathlib import Path

import pytest

import retropack


@pytest.fixture
def rom(testdata: Path) -> bytes:
    """A Game Boy Advance ROM with a stream at 0x200, and a pointer to it at 0x100."""
    header = bytearray(0x200)
    header[0xB2], header[0xBD] = 0x96, -(0x96 + 0x19) % 256
    struct.pack_into("<I", header, 0x100, 0x0800_0200)
    return bytes(header) + (testdata / "lz10/runs.lz10").read_bytes() + b"other data.."


def test_scan_gives_streams_with_their_pointers(testdata: Path, rom: bytes) -> None:
    plain = (testdata / "inputs/runs.bin").read_bytes()
    [found] = retropack.scan(rom)
    assert (found.offset, found.format, found.pointers) == (0x200, "lz10", [0x100])
    assert found.plain_bytes == len(plain)
    assert found.extract(rom) == plain
    assert retropack.scan(rom, "yaz0") == []
    with pytest.raises(ValueError, match="kmtf"):
        retropack.scan(rom, "kmtf")


def test_data_that_does_not_fit_is_refused_or_moved(rom: bytes, text: bytes) -> None:
    with pytest.raises(retropack.Error, match=r"0x200.*`move`"):
        retropack.patch(rom, 0x200, text)
    with pytest.raises(retropack.Error, match=r"(?s)0x200.*\npatch at offset 0x8:"):
        retropack.patch_all(rom, {0x200: text, 8: text})
    with pytest.warns(retropack.RetropackWarning):
        moved = retropack.patch_all(rom, {0x200: text}, move=True)
    [address] = struct.unpack_from("<I", moved, 0x100)
    assert retropack.decompress(moved, offset=address - 0x0800_0000) == text
    assert moved[0x104 : len(rom)] == rom[0x104:]


def test_data_grows_into_padding(testdata: Path, text: bytes) -> None:
    image = (testdata / "lz10/runs.lz10").read_bytes() + bytes(len(text))
    with pytest.raises(retropack.Error, match="`grow`"):
        retropack.patch(image, 0, text)
    with pytest.warns(retropack.RetropackWarning):
        grown = retropack.patch(image, 0, text, grow=True)
    assert retropack.decompress(grown, offset=0) == text
    with pytest.raises(TypeError, match="`offset` must be an int"):
        retropack.patch(image, retropack.scan(image)[0], text)


def test_a_raw_cd_is_read_and_patched_across_its_sectors(testdata: Path) -> None:
    disc = (testdata / "images/mode1.bin").read_bytes()
    plain = (testdata / "inputs/text-odd-length.bin").read_bytes()
    [found] = retropack.scan(disc)
    assert retropack.decompress(disc, offset=found.offset) == plain
    assert retropack.patch(disc, found.offset, plain) == disc
    new = plain.replace(b"e", b"t")
    assert (
        retropack.decompress(retropack.patch(disc, found.offset, new), offset=found.offset) == new
    )


def test_scan_gives_the_commands_warnings(testdata: Path) -> None:
    stream = (testdata / "yaz0/text.yaz0").read_bytes()
    with pytest.warns(retropack.RetropackWarning, match="yaz0 stream at offset 0x40 is left out"):
        assert retropack.scan(bytes(64) + stream[:-500]) == []
    with pytest.warns(retropack.RetropackWarning, match="zip format"):
        assert len(retropack.scan(b"PK\x03\x04" + bytes(60) + stream)) == 1
