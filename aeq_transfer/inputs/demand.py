"""Reads existing trips from matrices and tables, aligns them with the zones by id, and adds them up by mode."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs import database
from aeq_transfer.inputs.column_names import Layout
from aeq_transfer.inputs.locations import locate, locate_layer
from aeq_transfer.inputs.matrices import MATRIX_SUFFIXES, MatrixFile, matrix_errors, open_matrix
from aeq_transfer.inputs.sheets import CSV_SUFFIXES, EXCEL_SUFFIXES, read_sheet
from aeq_transfer.inputs.sources import from_file, from_frame, from_sheet, known_columns
from aeq_transfer.inputs.spelling import suggestion
from aeq_transfer.inputs.trips.cores import Cores, Matrix, chosen_cores
from aeq_transfer.inputs.trips.large_csv import read_large_csv
from aeq_transfer.inputs.trips.long_table import check_known_zones, long_table
from aeq_transfer.inputs.trips.lookups import matrix_zones
from aeq_transfer.inputs.trips.square import square_cells, square_numbers, zone_ids
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import DEMAND

Trips = dict[str, Floats]

_PLAIN = Layout("demand")


def read_demand(
    folder: Path,
    names: str | Sequence[str],
    cores: Cores,
    zones: pd.Index | None,
    notes: Notes,
    layout: Layout = _PLAIN,
) -> Trips:
    """Trips by mode in the order of `zones`. Without zones, the files are only checked."""
    paths = [(name, *_find_layer(folder, name)) for name in ([names] if isinstance(names, str) else names)]
    if len({(path, layer) for _, path, layer in paths}) < len(paths):
        raise InputError("demand.existing names one file twice, which would double its trips. Name it once.")
    with ExitStack() as files:
        return _added([_open(*place, files, zones, notes, layout) for place in paths], cores, notes)


def frame_demand(
    frame: pd.DataFrame, cores: Cores, zones: pd.Index | None, notes: Notes, layout: Layout = _PLAIN
) -> Trips:
    """A long table, or a square one with origins as its index and destinations as its columns."""
    if isinstance(frame, pd.DataFrame) and len(frame.columns) and zone_ids(frame.columns) is not None:
        matrix = _square_table("demand", "demand", square_numbers(frame, "demand"), zones, notes)
    else:
        matrix = long_table("demand", from_frame(frame, "demand", DEMAND, layout), zones, notes)
    return _added([matrix], cores, notes)


def _added(matrices: Sequence[Matrix], cores: Cores, notes: Notes) -> Trips:
    """One core is read at a time, so that many need no more memory than two."""
    trips: Trips = {}
    for mode, (matrix, core) in chosen_cores(matrices, cores, notes):
        if (cells := matrix.read(core)) is not None:
            trips[mode] = np.add(trips[mode], cells, out=trips[mode]) if mode in trips else cells
    return trips


def _open(
    given: str, path: Path, layer: str | None, files: ExitStack, zones: pd.Index | None, notes: Notes, layout: Layout
) -> Matrix:
    if path.suffix.lower() in MATRIX_SUFFIXES:
        if layer:
            raise InputError(f"demand.existing: name {path.name} alone, and its core `{layer}` in demand.cores.")
        file = files.enter_context(open_matrix(path))
        return Matrix(given, path.name, file.cores, lambda core: _core(file, core, path, zones, notes))
    if path.suffix.lower() not in CSV_SUFFIXES + EXCEL_SUFFIXES:
        return long_table(given, from_file(path, "demand", DEMAND, layer, layout), zones, notes)
    known = known_columns(DEMAND, layout)
    if (frame := read_large_csv(path, known)) is not None:
        source = from_frame(frame, path.name, DEMAND, layout)
        # Ids with an exponent or a blank among them come as floats, and need the closer look.
        if all(end in source.frame and source.frame[end].dtype.kind == "i" for end in ("origin", "destination")):
            numbered = source.frame.set_axis(source.frame.index + 1)
            return long_table(given, replace(source, frame=numbered, path=path), zones, notes)
    sheet = read_sheet(path, known, layer, "demand")
    if sheet.header(known)[1] < 2 and (cells := square_cells(sheet)) is not None:
        return _square_table(given, sheet.name, square_numbers(cells, sheet.name, sheet.delimiter), zones, notes)
    return long_table(given, replace(from_sheet(sheet, DEMAND, layout), path=path), zones, notes)


def _find_layer(folder: Path, name: str) -> tuple[Path, str | None]:
    return locate_layer(folder, name, "demand.existing") if "|" in name else (_find(folder, name), None)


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


def _square_table(given: str, name: str, trips: pd.DataFrame, zones: pd.Index | None, notes: Notes) -> Matrix:
    def read(_: str) -> Floats | None:
        return _aligned(trips.to_numpy(copy=True), trips.index, trips.columns, name, zones, notes)

    return Matrix(given, name, ["any"], read, by_mode=True)


def _core(file: MatrixFile, core: str, path: Path, zones: pd.Index | None, notes: Notes) -> Floats | None:
    with matrix_errors(path):
        cells = file.read(core)
    if cells.ndim != 2 or not cells.size:
        raise InputError(f"{path.name}: the core `{core}` is not a table of rows and columns. Export it again.")
    if (blank := np.isnan(cells)).all():
        notes.fault(f"{path.name}: the core `{core}` holds no numbers. Fill it, or choose another in demand.cores.")
    elif blank.any():
        notes.warn(f"{path.name}: {blank.sum()} cells of `{core}` are blank, and were read as no trips.")
    cells[blank] = 0
    if zones is None:
        return None
    return _aligned(cells, *matrix_zones(file, cells.shape, path.name, zones, notes), path.name, zones, notes)


def _aligned(
    cells: Floats, origins: pd.Index, destinations: pd.Index, name: str, zones: pd.Index | None, notes: Notes
) -> Floats | None:
    """The same array, if it is in order already."""
    if len(again := origins[origins.duplicated()].union(destinations[destinations.duplicated()])):
        raise InputError(f"{name}: zone {listed(again)} has several rows or columns. Keep one of each.")
    if cells.min(initial=0) < 0 or cells.max(initial=0) == np.inf:
        wrong = np.argwhere((cells < 0) | np.isinf(cells))
        places = [f"{origins[i]} to {destinations[j]} ({cells[i, j]:g})" for i, j in wrong[:8]]
        notes.fault(f"{name}: {len(wrong)} cells have negative or infinite trips, from {listed(places)}. Correct them.")
    if zones is None:
        return None
    if origins.equals(zones) and destinations.equals(zones):
        return np.ascontiguousarray(cells)
    rows, columns = zones.get_indexer(origins), zones.get_indexer(destinations)
    unknown = origins[(rows < 0) & cells.any(axis=1)].union(destinations[(columns < 0) & cells.any(axis=0)])
    lost = np.abs(cells[rows < 0]).sum() + np.abs(cells[:, columns < 0][rows >= 0]).sum()
    check_known_zones(unknown, lost, name, notes)
    if len(absent := zones.difference(origins.union(destinations))):
        notes.warn(f"{name} does not have zone {listed(absent)}, so no existing trips start or end there.")
    aligned, known = np.zeros((len(zones), len(zones))), columns >= 0
    for row in np.flatnonzero(rows >= 0):
        aligned[rows[row], columns[known]] = cells[row, known]
    return aligned
