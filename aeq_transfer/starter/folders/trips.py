"""The matrices of a plain folder, in whatever form."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.matrices import open_matrix
from aeq_transfer.inputs.spelling import trip_mode
from aeq_transfer.inputs.trips.square import zone_ids
from aeq_transfer.starter.folders.columns import guessed, names_in
from aeq_transfer.starter.folders.scan import Contents, Table
from aeq_transfer.starter.labels import label_of
from aeq_transfer.starter.matrix_list import Matrix


def as_matrix(table: Table) -> Matrix | None:
    """If it is a square table, or a long one with a column of trips or with one for each core."""
    matrix = Matrix(table.name, table.path)
    if table.is_square:
        return matrix
    names, columns = names_in(table, "demand"), guessed(table, "demand")
    if not {"origin", "destination"} <= set(names):
        return None
    others = [
        str(name)
        for name in table.sample.select_dtypes("number")
        if name not in (names["origin"], names["destination"])
    ]
    wide = "row" in table.sample or ("trips" not in table.sample and any(label_of(name).mode for name in others))
    if wide and "mode" not in names:
        return replace(matrix, cores=tuple(others), columns={k: v for k, v in columns.items() if k != "trips"})
    if "trips" not in names and len(others) == 1 and not label_of(others[0]).says_skim:
        columns["trips"] = others[0]
    elif "trips" not in names:
        return None
    modes = tuple(dict.fromkeys(map(trip_mode, table.frame["mode"].dropna().unique()))) if "mode" in names else ()
    return replace(matrix, columns=columns, modes=modes)


def zones_of(contents: Contents, tables: list[Table]) -> list[pd.Index]:
    """The lists of zone ids that the matrices, and those `tables` of trips, have."""
    found = []
    for path in contents.matrices.values():
        try:
            with open_matrix(path) as file:
                found += [zone_ids(entries) for entries in file.mappings.values() if np.ndim(entries) == 1]
        except InputError:
            continue
    for table in tables:
        if not table.is_square:
            ends = table.frame[[names_in(table, "demand")[end] for end in ("origin", "destination")]]
            found.append(zone_ids(pd.unique(ends.dropna().to_numpy().ravel())))
    return [ids for ids in found if ids is not None and ids.is_unique]
