"""Reads trips from a long table: one column of them with a `mode`, or a column for each core."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import listed
from aeq_transfer.inputs.columns import conform
from aeq_transfer.inputs.sources import Source
from aeq_transfer.inputs.spelling import mode_name, suggestion, trip_mode
from aeq_transfer.inputs.trips.cores import Matrix
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column
from aeq_transfer.schema.inputs import DEMAND
from aeq_transfer.schema.modes import DEMAND_MODES


def long_table(given: str, source: Source, zones: pd.Index | None, notes: Notes) -> Matrix:
    cores = _core_columns(source)
    if cores:
        columns = [*DEMAND[:2], *(Column(core, "number", "persons", "", 0, minimum=0) for core in cores)]
        table = conform(source, columns, notes).assign(mode="any")
    else:
        table = conform(source, DEMAND, notes).dropna(subset="trips")
        table["mode"] = _modes(table["mode"], source.name, notes)
    if source.frame.empty:
        notes.warn(f"{source.name} has no rows, so there are no existing trips.")
    elif blank := [core for core in cores if source.frame[core].isna().all()]:
        notes.fault(f"{source.name}: the core `{blank[0]}` holds no numbers. Fill it, or export it again.")
    if (again := table.duplicated(["origin", "destination", "mode"])).any():
        notes.warn(
            f"{source.name}: row {listed(table.index[again])} repeats an earlier origin, destination and mode, "
            "and its trips were added. Delete the row if it is a copy."
        )
    # Only now, since rows for `bus` and `rail` do not repeat each other.
    table["mode"] = table["mode"].map({mode: trip_mode(mode) for mode in table["mode"].unique()})
    modes = [mode for mode in DEMAND_MODES if (table["mode"] == mode).any()]
    matrix = Matrix(given, source.name, cores or modes, lambda _: None, by_mode=not cores)
    if zones is None:
        return matrix
    origins, destinations = zones.get_indexer(table.origin), zones.get_indexer(table.destination)
    known = (origins >= 0) & (destinations >= 0)

    def read(core: str) -> Floats:
        trips = table[core if cores else "trips"].to_numpy()
        rows = known if cores else known & (table["mode"] == core).to_numpy()
        cells = np.bincount((origins * len(zones) + destinations)[rows], trips[rows], len(zones) ** 2)
        return cells.astype(float, copy=False).reshape(len(zones), len(zones))

    lost = table[cores or ["trips"]].sum(axis="columns").to_numpy() * ~known
    used = lost > 0 if cores else ~known
    unknown = np.union1d(table.origin[used & (origins < 0)], table.destination[used & (destinations < 0)])
    check_known_zones(unknown, lost.sum(), source.name, notes)
    return replace(matrix, read=read)


def check_known_zones(unknown: Collection[int], trips: float, name: str, notes: Notes) -> None:
    if len(unknown):
        notes.fault(
            f"{name}: zone {listed(unknown)} is unknown, and has {trips:,.6g} trips. Correct the id, or add the zone."
        )


def _core_columns(source: Source) -> list[str]:
    """AequilibraE exports `row`, `column` and each core. A table with no `trips` may have a column for each mode."""
    frame, layout = source.frame, source.layout
    ends = {"origin", "destination", "row", "column", *layout.renamed.values()}
    others = [name for name in frame if name not in ends]
    if "mode" in {*frame, *layout.defaults} or "trips" in layout.renamed:
        return []
    if {"row", "column"} <= set(frame):
        return [name for name in others if pd.to_numeric(frame[name], errors="coerce").notna().any()] or others
    named = any(name in layout.named or mode_name(name) in DEMAND_MODES for name in others)
    return [name for name in others if frame[name].dtype.kind in "iuf"] if named and "trips" not in frame else []


def _modes(cells: pd.Series, name: str, notes: Notes) -> pd.Series:
    modes = cells.map({cell: mode_name(cell) for cell in cells.unique()})
    for mode in sorted(mode for mode in modes.unique() if trip_mode(mode) not in DEMAND_MODES):
        advice = suggestion(mode, DEMAND_MODES) or f" Use one of {listed(DEMAND_MODES)}."
        notes.fault(f"{name}: row {listed(modes.index[modes == mode])} has the unknown mode `{mode}`.{advice}")
    return modes
