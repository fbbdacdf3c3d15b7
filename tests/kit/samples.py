"""Inputs and streams for the tests. Streams are made here from the format's description."""

import random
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
