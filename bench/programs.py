"""How each compressor is run."""

from dataclasses import dataclass

Command = tuple[str, ...]


@dataclass(frozen=True)
class Program:
    """A compressor at one setting.

    In a command, `{in}` and `{out}` stand for the two files. A command without
    `{out}` writes to standard output, unless the program names its own output.
    """

    label: str
    compress: Command
    decompress: Command | None
    # The compressed file is named as its input plus this. Some programs insist on it.
    suffix: str = ".packed"
    names_its_output: bool = False
    # The format stores no length, so data comes back zero-padded to a multiple of this.
    word: int = 1
    # A failure of ours stops the run; a peer's is only shown.
    is_ours: bool = False

    @property
    def executable(self) -> str:
        return self.compress[0]


RETROPACK = "retropack"


def ours(setting: str) -> Program:
    """retropack with a format and its options, such as `kmtf --best`."""
    name, *options = setting.split()
    return Program(
        label=f"`{setting}`",
        compress=(RETROPACK, "compress", "-q", "-f", name, *options, "{in}", "{out}"),
        decompress=(RETROPACK, "decompress", "-q", "-f", name, "{in}", "{out}"),
        word=4 if name == "lzss3do" else 1,
        is_ours=True,
    )


def _filter(name: str, level: str) -> Program:
    return Program(f"{name} {level}", (name, level, "-c", "{in}"), (name, "-d", "-c", "{in}"))


def crunch64(name: str) -> Program:
    return Program(
        f"crunch64 {name}",
        ("crunch64", "compress", name, "{in}", "{out}"),
        ("crunch64", "decompress", name, "{in}", "{out}"),
    )


SCAN = Program("`scan`", (RETROPACK, "scan", "-q", "{in}"), None, suffix=".listing", is_ours=True)

THREE_CT = Program(
    "3ct", ("3ct", "compress", "{in}", "{out}"), ("3ct", "decompress", "{in}", "{out}"), word=4
)
GBAGFX = Program("gbagfx", ("gbagfx", "{in}", "{out}"), ("gbagfx", "{in}", "{out}"), ".lz")
BLZ = Program("CUE's blz", ("blz", "-en", "{in}", "{out}"), ("blz", "-d", "{in}", "{out}"))
MTF = Program(
    "MTF", ("MTF", "-c", "-f", "{in}"), ("MTF", "-d", "-f", "{in}"), ".mtf", names_its_output=True
)
LZ4 = Program(
    "lz4", ("lz4", "-q", "-f", "{in}", "{out}"), ("lz4", "-q", "-d", "-f", "{in}", "{out}")
)
ZSTD = _filter("zstd", "-3")
XZ = _filter("xz", "-6")
BZIP2 = _filter("bzip2", "-9")
BZIP3 = Program("bzip3", ("bzip3", "-e", "-c", "{in}"), ("bzip3", "-d", "-c", "{in}"))
