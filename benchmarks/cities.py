"""The sample cities, unpacked and initialised once for a run of the benchmarks."""

import tarfile
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.figures import Finished, command

PERIODS = {"porto_alegre": 2, "porto_alegre_fine": 3}


@dataclass
class Cities:
    data: Path
    scratch: Path
    release: Path | None = None
    """A Python that has release 0.1.0."""
    pictures: Path | None = None
    inits: dict[str, Finished] = field(default_factory=dict)

    def folder(self, name: str) -> Path:
        if name not in self.inits:
            self.unpack(name, self.scratch)
            self.inits[name] = command("init", self.scratch / name, "--period", PERIODS[name])
        return self.scratch / name

    def unpack(self, name: str, into: Path) -> Path:
        with tarfile.open(self.data / f"{name}.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(into)
        return into / name
