"""Reads existing trips from a matrix or a table, and aligns them with the zones by id."""

from collections.abc import Collection, Mapping
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs import database
from aeq_transfer.inputs.columns import conform
from aeq_transfer.inputs.locations import locate
from aeq_transfer.inputs.matrices import MATRIX_SUFFIXES, MatrixFile, open_matrix
from aeq_transfer.inputs.matrix_labels import chosen_cores, matrix_zones
from aeq_transfer.inputs.sheets import CSV_SUFFIXES, EXCEL_SUFFIXES, read_sheet
from aeq_transfer.inputs.sources import Source, from_file, from_frame, from_sheet
from aeq_transfer.inputs.spelling import mode_name, suggestion
from aeq_transfer.inputs.square import square_cells, square_numbers, zone_ids
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import DEMAND
from aeq_transfer.schema.modes import DEMAND_MODES

Trips = dict[str, Floats]

_COLUMNS = [column.name for column in DEMAND]


def read_demand(folder: Path, name: str, cores: Mapping[str, str], zones: pd.Index | None, notes: Notes) -> Trips:
    """Trips by mode in the order of `zones`. Without zones, the file is only checked."""
    path = _find(folder, name)
    if path.suffix.lower() in MATRIX_SUFFIXES:
        with open_matrix(path) as file:
            return _from_matrix(file, path.name, cores, zones, notes)
    if cores:
        notes.warn(f"demand.cores is not used, since {path.name} is a table. Give it a `mode` column instead.")
    if path.suffix.lower() not in CSV_SUFFIXES + EXCEL_SUFFIXES:
        return _from_long(from_file(path, "demand", DEMAND), zones, notes)
    sheet = read_sheet(path, _COLUMNS, usual="demand")
    if sheet.header(_COLUMNS)[1] < 2 and (cells := square_cells(sheet)) is not None:
        return _from_square(square_numbers(cells, sheet.name, sheet.delimiter), sheet.name, zones, notes)
    return _from_long(from_sheet(sheet, DEMAND), zones, notes)


def frame_demand(frame: pd.DataFrame, zones: pd.Index | None, notes: Notes) -> Trips:
    """A long table, or a square one with origins as its index and destinations as its columns."""
    if isinstance(frame, pd.DataFrame) and len(frame.columns) and zone_ids(frame.columns) is not None:
        return _from_square(square_numbers(frame, "demand"), "demand", zones, notes)
    return _from_long(from_frame(frame, "demand", DEMAND), zones, notes)


def _find(folder: Path, name: str) -> Path:
    """A matrix registered in the project, or else a file in the study's folder or among the project's matrices."""
    if not database.is_project(folder):
        return locate(folder, name, "demand.existing")
    records = _registered_matrices(folder / database.PROJECT_DATABASE)
    if name.lower() in records:
        return locate(folder / "matrices", records[name.lower()], f"The project's matrix `{name}`")
    if not PurePath(name).suffix:
        known = f"It has {listed(records)}." if records else "It has none: name a file, or use demand.gravity."
        raise InputError(f"demand.existing: the project has no matrix `{name}`.{suggestion(name, records)} {known}")
    try:
        return locate(folder, name, "demand.existing")
    except InputError as error:
        try:
            return locate(folder / "matrices", name, "demand.existing")
        except InputError:
            raise error from None


def _registered_matrices(path: Path) -> dict[str, str]:
    if "matrices" not in database.table_names(path):
        return {}
    with database.connect(path) as connection:
        return {
            str(name).lower(): str(file) for name, file in connection.execute("SELECT name, file_name FROM matrices")
        }


def _from_long(source: Source, zones: pd.Index | None, notes: Notes) -> Trips:
    table = conform(source, DEMAND, notes).dropna(subset="trips")
    table["mode"] = table["mode"].map({name: mode_name(name) for name in table["mode"].unique()})
    if source.frame.empty:
        notes.warn(f"{source.name} has no rows, so there are no existing trips.")
    for mode, rows in table[~table["mode"].isin(DEMAND_MODES)].groupby("mode"):
        advice = suggestion(str(mode), DEMAND_MODES) or f" Use one of {listed(DEMAND_MODES)}."
        notes.fault(f"{source.name}: row {listed(rows.index)} has the unknown mode `{mode}`.{advice}")
    if (again := table.duplicated(["origin", "destination", "mode"])).any():
        notes.warn(
            f"{source.name}: row {listed(table.index[again])} repeats an earlier origin, destination and mode, "
            "and its trips were added. Delete the row if it is a copy."
        )
    if zones is None:
        return {}
    origins, destinations = zones.get_indexer(table.origin), zones.get_indexer(table.destination)
    unknown = np.union1d(table.origin[origins < 0], table.destination[destinations < 0])
    known = (origins >= 0) & (destinations >= 0)
    _check_known_zones(unknown, table.trips[~known].sum(), source.name, notes)
    trips = {}
    for mode in DEMAND_MODES:
        if (rows := known & (table["mode"] == mode).to_numpy()).any():
            trips[mode] = np.zeros((len(zones), len(zones)))
            np.add.at(trips[mode], (origins[rows], destinations[rows]), table.trips.to_numpy()[rows])
    return trips


def _from_square(trips: pd.DataFrame, name: str, zones: pd.Index | None, notes: Notes) -> Trips:
    return _aligned({"any": trips.to_numpy()}, trips.index, trips.columns, name, zones, notes)


def _from_matrix(file: MatrixFile, name: str, cores: Mapping[str, str], zones: pd.Index | None, notes: Notes) -> Trips:
    values = {mode: file.read(core) for mode, core in chosen_cores(file.cores, name, cores).items()}
    size = len(first) if (first := next(iter(values.values()))).ndim else 0
    if any(cells.shape != (size, size) for cells in values.values()):
        raise InputError(f"{name} is not square. Export it with the same zones as rows and as columns.")
    for mode, cells in values.items():
        if (blank := np.isnan(cells)).all():
            notes.fault(f"{name}: the core for `{mode}` holds no numbers. Fill it, or choose another in demand.cores.")
        elif blank.any():
            notes.warn(f"{name}: {blank.sum()} cells for `{mode}` are blank (NaN) and were read as no trips.")
        cells[blank] = 0
    if zones is None:
        return {}
    ids = matrix_zones(file, size, name, zones, notes)
    return _aligned(values, ids, ids, name, zones, notes)


def _aligned(
    values: Trips, origins: pd.Index, destinations: pd.Index, name: str, zones: pd.Index | None, notes: Notes
) -> Trips:
    if len(again := origins[origins.duplicated()].union(destinations[destinations.duplicated()])):
        raise InputError(f"{name}: zone {listed(again)} has several rows or columns. Keep one of each.")
    for cells in values.values():
        if len(wrong := np.argwhere((cells < 0) | np.isinf(cells))):
            places = [f"{origins[i]} to {destinations[j]} ({cells[i, j]:g})" for i, j in wrong[:8]]
            notes.fault(
                f"{name}: {len(wrong)} cells have negative or infinite trips, from {listed(places)}. Correct them."
            )
    if zones is None:
        return {}
    rows, columns = origins.isin(zones), destinations.isin(zones)
    total = np.sum([np.abs(cells) for cells in values.values()], axis=0)
    unknown = origins[~rows & total.any(axis=1)].union(destinations[~columns & total.any(axis=0)])
    _check_known_zones(unknown, total[~np.outer(rows, columns)].sum(), name, notes)
    if len(absent := zones.difference(origins.union(destinations))):
        notes.warn(f"{name} does not have zone {listed(absent)}, so no existing trips start or end there.")
    return {
        mode: pd.DataFrame(cells, origins, destinations)
        .reindex(index=zones, columns=zones, fill_value=0.0)
        .to_numpy()
        .copy()
        for mode, cells in values.items()
    }


def _check_known_zones(unknown: Collection[int], trips: float, name: str, notes: Notes) -> None:
    if len(unknown):
        notes.fault(
            f"{name}: zone {listed(unknown)} is unknown, and has {trips:,.6g} trips. Correct the id, or add the zone."
        )
