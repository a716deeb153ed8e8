"""Decides which cores of which matrices are added up for each mode, and names those that are left out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.spelling import mode_name, plain_name, suggestion
from aeq_transfer.notes import Notes
from aeq_transfer.schema.modes import DEMAND_MODES

Cores = Mapping[str, str | Sequence[str]]

UNUSED = "unused"


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix or a table of trips that is open for reading."""

    given: str
    """As the settings name it."""
    name: str
    cores: list[str]
    read: Callable[[str], Floats | None]
    """A core in the order of the zones, or None if those are not known."""
    by_mode: bool = False
    """Whether it is a table that gives each trip's mode, and has the modes as its cores."""


Core = tuple[Matrix, str]


def chosen_cores(matrices: Sequence[Matrix], cores: Cores, notes: Notes) -> list[tuple[str, Core]]:
    """Each core to read, with its mode."""
    if not cores:
        if empty := [matrix.name for matrix in matrices if not matrix.cores and not matrix.by_mode]:
            raise InputError(f"{listed(empty)} has no cores. Export it again with its trips.")
        return [(core if matrix.by_mode else _only(matrix), (matrix, core)) for matrix, core in _all(matrices)]
    only_tables = all(matrix.by_mode for matrix in matrices)
    chosen, faults = [], []
    for key, names in cores.items():
        if (mode := mode_name(key)) not in (*DEMAND_MODES, UNUSED):
            faults.append(
                f"demand.cores: `{mode}` is not a mode.{suggestion(mode, DEMAND_MODES)} "
                f"Use one of {listed(DEMAND_MODES)}, or `{UNUSED}`."
            )
        for name in [names] if isinstance(names, str) else names:
            found = _named(matrices, name)
            chosen += [(mode, core) for core in found]
            if not found and only_tables:
                tables = listed(matrix.name for matrix in matrices)
                notes.warn(f"demand.cores is not used, since {tables} is a table. Give it a `mode` column instead.")
            elif not found and mode != UNUSED:
                offered = [core for matrix, core in _all(matrices) if not matrix.by_mode]
                faults.append(
                    f"demand.cores: {listed(matrix.name for matrix in matrices)} has no core `{name}`."
                    f"{suggestion(name, offered)} It has {listed(offered, 20)}."
                )
    if faults:
        raise InputError(*faults)
    named = [core for _, core in chosen]
    chosen = [(mode, core) for mode, core in chosen if mode != UNUSED]
    _warn_of_omissions(matrices, named, [core for _, core in chosen], notes)
    return chosen + [(core, (one, core)) for one, core in _all(matrices) if one.by_mode and (one, core) not in named]


def _all(matrices: Sequence[Matrix]) -> list[Core]:
    return [(matrix, core) for matrix in matrices for core in matrix.cores]


def _only(matrix: Matrix) -> str:
    if len(matrix.cores) > 1:
        names = ", ".join(f'"{core}"' for core in matrix.cores[:8])
        raise InputError(
            f"{matrix.name} has {len(matrix.cores)} cores ({listed(matrix.cores)}). Say which hold the trips of each "
            f"mode, such as demand.cores = {{ any = [{names}] }} to add them up."
        )
    return "any"


def _named(matrices: Sequence[Matrix], name: str) -> list[Core]:
    """The cores of that name, or else the matrix of that name, or else `matrix/core`."""
    cores = _all(matrices)
    holder, _, inner = name.rpartition("/")
    return (
        [(matrix, core) for matrix, core in cores if core == name and not matrix.by_mode]
        or [(matrix, core) for matrix, core in cores if plain_name(core) == plain_name(name) and not matrix.by_mode]
        or [(matrix, core) for matrix, core in cores if _is_called(matrix, name)]
        or [(one, core) for one, core in cores if _is_called(one, holder) and plain_name(core) == plain_name(inner)]
    )


def _is_called(matrix: Matrix, name: str) -> bool:
    return name.lower() in (
        matrix.given.lower(),
        matrix.name.lower(),
        PurePath(matrix.name).stem.lower(),
        matrix.given.lower().rpartition("|")[2],
    )


def _warn_of_omissions(matrices: Sequence[Matrix], named: list[Core], used: list[Core], notes: Notes) -> None:
    for matrix in matrices:
        if twice := [core for core in matrix.cores if used.count((matrix, core)) > 1]:
            notes.warn(f"demand.cores counts the core {listed(twice)} of {matrix.name} twice. Name it once.")
        if not matrix.by_mode and (left := [core for core in matrix.cores if (matrix, core) not in named]):
            notes.warn(
                f"The core {listed(left, 20)} of {matrix.name} is not in the demand. Add it to a mode in demand.cores "
                f"if it holds trips, or else list it there under `{UNUSED}`."
            )
