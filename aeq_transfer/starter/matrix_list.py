"""The matrices that a study could use, and their cores."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from aeq_transfer.inputs import database
from aeq_transfer.inputs.locations import locate_layer
from aeq_transfer.inputs.matrices import MATRIX_SUFFIXES
from aeq_transfer.outputs.storage.names import PREFIX
from aeq_transfer.starter.labels import Label, label_of

_DERIVED = re.compile(r"skim|assignment|select.link", re.IGNORECASE)


@dataclass(frozen=True)
class Matrix:
    name: str
    """As `demand.existing` would have it."""
    path: Path
    derived: bool = False
    """Whether it is known to come from a skim or an assignment."""
    description: str = ""
    cores: tuple[str, ...] = ()
    """Of a long table with a column for each."""
    modes: tuple[str, ...] = ()
    """Of a long table that gives each row's mode."""
    columns: Mapping[str, str] = field(default_factory=dict, compare=False)
    """A table's own names for our columns."""

    @cached_property
    def label(self) -> Label:
        return label_of(self.name.replace(self.path.suffix, " "))


@dataclass(frozen=True)
class Core:
    matrix: Matrix
    name: str | None
    """None for a table, which has no cores."""

    @cached_property
    def label(self) -> Label:
        return label_of(self.name or "")

    @property
    def mode(self) -> str | None:
        return self.label.mode or self.matrix.label.mode

    @property
    def hours(self) -> tuple[float, float] | None:
        return self.label.hours or self.matrix.label.hours or label_of(self.matrix.description).hours

    @property
    def persons(self) -> int | None:
        return (self.label.persons or self.matrix.label.persons) if self.mode == "car" else None

    @property
    def year(self) -> int:
        return self.label.year or self.matrix.label.year or 0

    def __str__(self) -> str:
        return self.matrix.name if self.name is None else f"{self.matrix.name}/{self.name}"


def project_matrices(folder: Path) -> list[Matrix]:
    """Those that the project lists, then any other in its folder of matrices. Our own results are not demand."""
    path, found = folder / database.PROJECT_DATABASE, {}
    if "matrices" in database.table_names(path):
        for record in database.read_table(path, "matrices").astype(object).fillna("").itertuples():
            file, derived = folder / "matrices" / str(record.file_name), bool(_DERIVED.search(str(record.procedure)))
            found[file] = Matrix(str(record.name), file, derived, str(record.description))
    for file in sorted((folder / "matrices").glob("*")):
        if file.suffix.lower() in MATRIX_SUFFIXES:
            found.setdefault(file, Matrix(file.name, file))
    return [matrix for file, matrix in found.items() if not file.name.startswith(PREFIX)]


def named_matrices(folder: Path, names: list[str]) -> list[Matrix]:
    """Those of a planner's own `demand.existing`."""
    known = (
        {matrix.name.lower(): matrix.path for matrix in project_matrices(folder)} if database.is_project(folder) else {}
    )
    return [Matrix(name, known.get(name.lower()) or locate_layer(folder, name, "demand.existing")[0]) for name in names]
