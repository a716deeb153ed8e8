"""Decides which core of a matrix holds each mode, and which of its mappings holds the zone ids."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.matrices import MatrixFile
from aeq_transfer.inputs.spelling import mode_name, suggestion
from aeq_transfer.inputs.square import zone_ids
from aeq_transfer.notes import Notes
from aeq_transfer.schema.modes import DEMAND_MODES


def chosen_cores(offered: list[str], name: str, cores: Mapping[str, str]) -> dict[str, str]:
    if not cores and len(offered) == 1:
        return {"any": offered[0]}
    if not cores:
        raise InputError(
            f"{name} has {len(offered)} cores ({listed(offered)}). Say which holds the trips of each mode, "
            f'such as demand.cores = {{ any = "{offered[0] if offered else "trips"}" }}.'
        )
    spelt = {core.lower(): core for core in offered} | {core: core for core in offered}
    chosen = {mode_name(mode): spelt.get(core) or spelt.get(core.lower(), "") for mode, core in cores.items()}
    faults = [
        f"demand.cores: `{mode}` is not a mode.{suggestion(mode, DEMAND_MODES)} Use one of {listed(DEMAND_MODES)}."
        for mode in chosen
        if mode not in DEMAND_MODES
    ]
    faults += [
        f"demand.cores: {name} has no core `{core}`.{suggestion(core, offered)} It has {listed(offered)}."
        for mode, core in cores.items()
        if not chosen[mode_name(mode)]
    ]
    if faults:
        raise InputError(*faults)
    return chosen


def matrix_zones(file: MatrixFile, size: int, name: str, zones: pd.Index, notes: Notes) -> pd.Index:
    if not file.mappings:
        if size != len(zones):
            raise InputError(
                f"{name} has no mapping of zone ids, and {size} rows for {len(zones)} zones. Export it with a mapping."
            )
        tell = notes.assume if zones.equals(pd.RangeIndex(1, size + 1)) else notes.warn
        tell(f"{name} has no mapping of zone ids, so its rows were taken to be the zones in rising order of id.")
        return zones
    found = {key: zone_ids(entries) for key, entries in file.mappings.items() if np.shape(entries) == (size,)}
    usable = {key: ids for key, ids in found.items() if ids is not None and ids.is_unique}
    if not usable:
        raise InputError(f"{name}: no mapping gives each row its own whole-number zone id. Export it with one.")
    matches = {key: ids.isin(zones).sum() for key, ids in usable.items()}
    best = [key for key in usable if matches[key] == max(matches.values())]
    if "main_index" not in best and any(not usable[key].equals(usable[best[0]]) for key in best):
        raise InputError(f"{name}: the mappings {listed(best)} all fit the zones but differ. Keep the right one.")
    return usable["main_index" if "main_index" in best else best[0]]
