"""Decides which lookups of a matrix hold the zone ids of its rows and columns."""

import re

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.ids import check_ids
from aeq_transfer.inputs.matrices import MatrixFile
from aeq_transfer.inputs.trips.square import zone_ids
from aeq_transfer.notes import Notes

_ZONE_LOOKUP = re.compile(r"(?:zones?|taz|centroids?|main_index|index|no|id)_?(?:ids?|no|numbers?)?", re.IGNORECASE)
_GROUP_LOOKUP = re.compile(r"district|county|type|sector|region|group|class|name", re.IGNORECASE)


def matrix_zones(
    file: MatrixFile, shape: tuple[int, ...], name: str, zones: pd.Index, notes: Notes
) -> tuple[pd.Index, pd.Index]:
    """The ids of the rows and of the columns."""
    rows, columns = (_lookup(file, axis, size, name, zones) for axis, size in enumerate(shape))
    if rows is not None and columns is not None:
        return rows, columns
    describing = f" (its lookups {listed(file.mappings)} are not that)" if file.mappings else ""
    for ids, size, side in zip((rows, columns), shape, ("rows", "columns"), strict=True):
        if ids is None and size != len(zones):
            raise InputError(
                f"{name} has no mapping of zone ids{describing}, and {size} {side} for {len(zones)} zones. "
                "Export it with a mapping."
            )
    sides = " and ".join(side for ids, side in ((rows, "rows"), (columns, "columns")) if ids is None)
    tell = notes.assume if zones.equals(pd.RangeIndex(1, len(zones) + 1)) else notes.warn
    tell(f"{name} has no mapping of zone ids{describing}, so its {sides} were taken to be the zones in rising order.")
    return zones if rows is None else rows, zones if columns is None else columns


def _lookup(file: MatrixFile, axis: int, size: int, name: str, zones: pd.Index) -> pd.Index | None:
    """None if no lookup of this side is meant to hold zone ids."""
    offered = {
        key: entries
        for key, entries in file.mappings.items()
        if np.shape(entries) == (size,) and file.axes.get(key, axis) == axis
    }
    usable = {
        key: ids
        for key, entries in offered.items()
        if (ids := zone_ids(entries)) is not None and ids.is_unique
        if ids.isin(zones).all() or not _GROUP_LOOKUP.search(key)
    }
    if not usable:
        for key in filter(_ZONE_LOOKUP.fullmatch, offered):
            labels = [one.decode("utf-8", "replace") if isinstance(one, bytes) else one for one in offered[key]]
            check_ids(pd.Series(labels), f"`{key}` of {name}")
            raise InputError(f"{name}: the mapping `{key}` must give each row its own whole-number zone id. Mend it.")
        return None
    scores = {
        key: (ids.isin(zones).sum(), not _GROUP_LOOKUP.search(key), key in file.axes, key == "main_index")
        for key, ids in usable.items()
    }
    best = [key for key in usable if scores[key] == max(scores.values())]
    if any(not usable[key].equals(usable[best[0]]) for key in best):
        raise InputError(f"{name}: the mappings {listed(best)} all fit the zones but differ. Keep the right one.")
    return usable[best[0]]
