"""Inputs and streams for the tests. Streams are made here from the format's description."""

import math
import random
import struct
from collections.abc import Sequence

from tools import ROOT

TESTDATA = ROOT / "testdata"
INPUTS = {path.stem: path.read_bytes() for path in sorted(TESTDATA.glob("inputs/*.bin"))}
# What the SDK made of some of them.
VECTORS = {path.stem: path.read_bytes() for path in sorted(TESTDATA.glob("lzss3do/*.lzss"))}

# A literal's byte, or a match's distance and length.
Token = int | tuple[int, int]


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def stream_of(tokens: Sequence[Token]) -> tuple[bytes, bytes]:
    """The stream of `tokens`, and the whole words that it holds.

    A match that cannot be written, for it would start at slot 0, is left out.
    """
    bits, data = "", bytearray()
    for token in tokens:
        if isinstance(token, int):
            bits += f"1{token:08b}"
            data.append(token)
            continue
        distance, length = token
        slot = (len(data) - distance + 1) % 4096
        if slot != 0 and distance <= len(data):
            bits += f"0{slot:012b}{length - 3:04b}"
            for _ in range(length):
                data.append(data[-distance])
    bits += "0" * 13
    bits += "0" * (-len(bits) % 32)
    return int(bits, 2).to_bytes(len(bits) // 8, "big"), bytes(data[: len(data) & ~3])


def random_tokens(seed: int, count: int) -> list[Token]:
    """Tokens that favour the edges: the shortest and longest distances, and the longest match."""
    rng = random.Random(seed)
    tokens: list[Token] = []
    for _ in range(count):
        if rng.random() < 0.55:
            tokens.append(rng.randrange(256))
        else:
            distance = rng.choice([rng.randint(1, 4), rng.randint(1, 24), rng.randint(1, 4096)])
            distance = rng.choice([distance] * 8 + [4095, 4096])
            tokens.append((distance, rng.choice([18, rng.randint(3, 18)])))
    return tokens


def patchwork(seed: int, size: int) -> bytes:
    """Stretches of noise, flat colour and picture, which make both kinds of piece."""
    rng = random.Random(seed)
    data = b""
    while len(data) < size:
        length = rng.randint(1, 20_000)
        flat = rng.randbytes(rng.randint(1, 4)) * length
        data += rng.choice([rng.randbytes(length), flat, INPUTS["sprite-rgb555"]])[:length]
    return data[:size]


def noise(size: int) -> bytes:
    return random.Random(size).randbytes(size)


def sound(size: int, sample_bytes: int, channels: int) -> bytes:
    """A tone in each channel that swells and fades, with hiss that comes and goes."""
    rng, loudest = random.Random(size), (1 << 8 * sample_bytes - 1) - 1
    data = bytearray()
    for index in range(size // sample_bytes + 1):
        time, channel = divmod(index, channels)
        tone = (
            0.8
            * math.sin(time / (9 * sample_bytes + 30 * channel))
            * math.sin(time / 301)
            * (time % 900 > 99)
        )
        hiss = rng.uniform(-0.03, 0.03) / sample_bytes**4 * (time % 300 < 130)
        data += round(loudest * (tone + hiss)).to_bytes(sample_bytes, "big", signed=True)
    return bytes(data[:size])


def picture(size: int) -> bytes:
    """Pixels of 16 bits: slopes, common colours, specks, and copies of all lengths."""
    rng = random.Random(size)
    pixels = [0, 1, 2, 3]
    while 2 * len(pixels) < size:
        for _ in range(rng.randint(1, 30)):
            near = pixels[-rng.randint(1, 2)] + rng.choice([0, 1, -1, 32, -32, 1024, -1024])
            pixels.append(rng.choice([near % 65536] * 9 + [0x7FFF, 0x1234, rng.randrange(65536)]))
        back = 2 * min(rng.choice([1, 2, 3, 4, 80, 80, rng.randint(1, 30_000)]), len(pixels) // 2)
        for _ in range(rng.choice([rng.randint(2, 24)] * 8 + [rng.randint(2, 300)])):
            pixels.append(pixels[-back])
    return struct.pack(f">{len(pixels)}H", *pixels)[:size]


def assorted() -> bytes:
    """Something for each method of version 2, and a length that is not whole words."""
    sounds = [sound(4096, size, channels) for size in (1, 2) for channels in (1, 2)]
    odd_repeats = b"".join(noise(size) * 3 for size in range(5, 77, 2))[:4096]
    return b"".join([picture(73_728), odd_repeats, noise(4096), *sounds, sound(14_003, 2, 1)])


def asset_of(length: int, pieces: Sequence[tuple[int, bytes]], version: int = 2) -> bytes:
    """An asset3do file of these methods and bytes, with an ample margin and no checksum."""
    body = b"".join(struct.pack(">I", method << 24 | len(b) // 4) + b for method, b in pieces)
    fields = version, 0, 16 << 10, length, 20 + len(body), 0
    return struct.pack(">4sBBHIII", b"\x893DO", *fields) + body


def pieces_of(asset: bytes) -> list[tuple[int, bytes]]:
    pieces, at = [], 20
    while at < len(asset):
        size = 4 * int.from_bytes(asset[at + 1 : at + 4], "big")
        pieces.append((asset[at], asset[at + 4 : at + 4 + size]))
        at += 4 + size
    return pieces
