"""Reads the trips of each class of travellers, and sees that none are left out or counted twice."""

from collections.abc import Callable, Sequence

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.trips.cores import UNUSED, Cores
from aeq_transfer.notes import Notes
from aeq_transfer.settings.demand import Demand

Trips = dict[str, Floats]
Read = Callable[[str | Sequence[str] | None, Cores], Trips]
"""From the names of matrices, or else from the study's own, and their cores."""


def read_classes(demand: Demand, read: Read, notes: Notes) -> tuple[Trips, dict[str, Trips]]:
    """The study's own trips, if a class or no class takes those, and the trips of each class that names its own."""
    sources = {name: (own.existing, own.cores) for name, own in demand.classes.items() if own.existing or own.cores}
    sharing = [name for name in demand.classes if name not in sources]
    named = [core for _, cores in [(None, demand.cores), *sources.values()] for core in _names(*cores.values())]
    _warn_of_shares(demand, notes)

    def read_cores(names: str | Sequence[str] | None, cores: Cores) -> Trips:
        """Cores that another class takes are not left out."""
        others = [core for core in named if core not in _names(*cores.values())] if cores and sources else []
        return read(names, {**cores, UNUSED: [*_names(cores.get(UNUSED, ())), *others]} if others else cores)

    common = read_cores(None, demand.cores) if sharing or not sources else {}
    by_class = {name: read_cores(*source) for name, source in sources.items()}
    unnamed = [name for name, own in demand.classes.items() if not own.existing and not demand.existing]
    if empty := [name for name in unnamed if not by_class.get(name, common or demand.gravity)]:
        raise InputError(f"The class {listed(empty)} has no trips. Set `existing` for it, or demand.existing.")
    used = sharing or (demand.existing and not all(names for names, _ in sources.values()))
    if sources and not used and (demand.existing or demand.gravity):
        notes.warn(
            "No class takes the trips of demand.existing or demand.gravity, so they are left out. "
            "Add a class for them, such as [demand.classes.others]."
        )
    return common, by_class


def _names(*entries: str | Sequence[str]) -> list[str]:
    return [name for entry in entries for name in ([entry] if isinstance(entry, str) else entry)]


def _warn_of_shares(demand: Demand, notes: Notes) -> None:
    by_source: dict[str, list[str]] = {}
    for name, own in demand.classes.items():
        by_source.setdefault(repr((own.existing, own.cores)), []).append(name)
    for names in by_source.values():
        if abs((total := sum(demand.classes[name].share for name in names)) - 1) > 1e-6:
            notes.warn(
                f"The `share` of class {listed(names)} adds up to {total:.0%} of the same trips. "
                "Correct it, or give each class its own `existing` or `cores`."
            )
