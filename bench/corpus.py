"""The files to measure on."""

import hashlib
import shutil
from dataclasses import dataclass
from pathlib import Path

LISTS = Path(__file__).parent / "corpora"


@dataclass(frozen=True)
class Corpus:
    name: str
    # Copies, so that no program can harm the originals, and all are on one file system.
    files: list[Path]

    @property
    def size(self) -> int:
        return sum(file.stat().st_size for file in self.files)

    def joined(self) -> Path:
        """All the files in one, in order."""
        big = self.files[0].parent / "big.bin"
        if not big.exists():
            big.write_bytes(b"".join(file.read_bytes() for file in self.files))
        return big

    def listed_as(self) -> str | None:
        """The name of the list in `corpora/` that has just these files, in this order."""
        digests = [hashlib.sha256(file.read_bytes()).hexdigest() for file in self.files]
        for listing in sorted(LISTS.glob("*.sha256")):
            lines = listing.read_text().splitlines()
            if digests == [line.split()[0] for line in lines if not line.startswith("#")]:
                return listing.name
        return None


def load(argument: str, directory: Path) -> Corpus:
    """Copies the corpus `[NAME=]FOLDER[,FOLDER...]` into `directory`."""
    name, _, listed = argument.rpartition("=")
    folders = [Path(folder) for folder in listed.split(",")]
    directory.mkdir()
    copies: list[Path] = []
    for folder in folders:
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        if not files:
            raise FileNotFoundError(f"{folder} is not a folder with files in it")
        for file in files:
            # Some programs choose what to do by the extension, and take this one for plain data.
            copies.append(directory / f"{len(copies)}.bin")
            shutil.copyfile(file, copies[-1])
    return Corpus(name or folders[0].resolve().name, copies)
