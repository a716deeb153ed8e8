"""Choosing, among a study's matrices and their cores, those that make up the trips of its period."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.matrices import MATRIX_SUFFIXES, open_matrix
from aeq_transfer.starter.labels import LORRY
from aeq_transfer.starter.matrix_list import Core, Matrix
from aeq_transfer.starter.window import Window

_WHOLE_DAY = (0, 24)


@dataclass(frozen=True)
class Choice:
    used: list[Core]
    left: dict[Core, str]
    """The others, each with the reason."""

    @property
    def is_daily(self) -> bool:
        return all(core.hours == _WHOLE_DAY for core in self.used)

    def passed_over(self) -> list[str]:
        """A sentence for each reason. A matrix that goes whole is named without its cores."""
        whole = {core.matrix for core in self.left} - {core.matrix for core in self.used}
        names = defaultdict(list)
        for core, reason in self.left.items():
            names[reason].append(core.matrix.name if core.matrix in whole else str(core))
        return [f"Left out of the demand, {reason}: {', '.join(dict.fromkeys(names[reason]))}." for reason in names]


def labelled_hours(matrices: Iterable[Matrix]) -> set[tuple[float, float]]:
    """The hours for which there are trips, as far as their names tell."""
    hours = {core.hours or _WHOLE_DAY for matrix in matrices for core in _cores(matrix, {}) if not _is_skim(core)}
    return hours - {_WHOLE_DAY}


def choose_cores(matrices: Iterable[Matrix], window: Window) -> Choice:
    left: dict[Core, str] = {}

    def keep(cores: list[Core], kept: list[Core], reason: str) -> list[Core]:
        left.update({core: reason for core in cores if core not in kept})
        return kept

    cores = [core for matrix in matrices for core in _cores(matrix, left)]
    cores = keep(cores, [core for core in cores if not _is_skim(core)], "as times or costs and not trips")
    if not cores:
        return Choice([], left)
    cores = keep(cores, _of_period(cores, window), "as trips of another time of day")
    cores = keep(cores, _one_version(cores), "as another version of the trips")
    parts = [core for core in cores if not core.label.says_total or core.label.part]
    return Choice(
        keep(
            cores,
            parts if len(parts) > 1 else [c for c in cores if c not in parts] or parts,
            "as counted in other cores",
        ),
        left,
    )


def choose_named(matrices: list[Matrix], window: Window) -> Choice:
    """The planner has named these, so each is used, whatever it is called."""
    used: list[Core] = []
    left: dict[Core, str] = {}
    for matrix in matrices:
        choice = choose_cores([matrix], window)
        cores = choice.used or list(choice.left)
        used += cores
        left |= {core: reason for core, reason in choice.left.items() if core not in cores}
    return Choice(used, left)


def _cores(matrix: Matrix, left: dict[Core, str]) -> list[Core]:
    if not matrix.path.is_file():
        left[Core(matrix, None)] = "as the file is missing"
        return []
    if matrix.path.suffix.lower() not in MATRIX_SUFFIXES:
        return [Core(matrix, name) for name in matrix.cores or matrix.modes] or [Core(matrix, None)]
    try:
        with open_matrix(matrix.path) as file:
            return [Core(matrix, name) for name in file.cores]
    except InputError:
        left[Core(matrix, None)] = "as the file cannot be read"
        return []


def _is_skim(core: Core) -> bool:
    return core.matrix.derived or core.matrix.label.says_skim or core.label.says_skim


def _of_period(cores: list[Core], window: Window) -> list[Core]:
    """Those of the window's hours; or else those that name no hours, the whole day's, or the nearest in time."""
    start, end = window.hours

    def rank(core: Core) -> tuple[int, float]:
        if core.hours is None:
            return 2, 0
        if core.hours == _WHOLE_DAY:
            return (0 if window.chosen and window.whole_day else 3), 0
        first, last = core.hours
        shared = max(min(last + shift, end) - max(first + shift, start) for shift in (-24, 0, 24))
        return (1, 0) if shared > min(last - first, end - start) / 2 else (4, -shared)

    best = min(map(rank, cores))
    return [core for core in cores if rank(core) == best]


def _one_version(cores: list[Core]) -> list[Core]:
    """Matrices whose names differ only by mode, purpose or hour are parts of one demand. Others are its rivals."""
    versions: dict[object, dict[object, list[Core]]] = defaultdict(dict)
    for core in sorted(cores, key=lambda core: (core.matrix.path.suffix.lower() != ".omx", core.matrix.name)):
        label = core.matrix.label
        part = versions[label.stem, bool(label.part), core.year].setdefault((label.part, label.hours), [])
        if not part or part[0].matrix == core.matrix:
            part.append(core)

    def rank(version: list[Core]) -> tuple[object, ...]:
        first = version[0].matrix
        by_mode = len({core.mode for core in version} - {None, LORRY}) > 1
        labelled = any(core.label.says_trips or core.matrix.label.says_trips or core.mode for core in version)
        is_base = bool({"base", "existing", "current"} & set(first.label.stem))
        only_lorries = all(core.mode == LORRY for core in version)
        return only_lorries, not labelled, not is_base, version[0].year, not by_mode, len(version)

    return min(([core for part in parts.values() for core in part] for parts in versions.values()), key=rank)
