"""Columns of the checked tables, as arrays."""

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes


def numbers(table: pd.DataFrame, column: str, blank: float = np.nan) -> Floats:
    return table[column].to_numpy(float, na_value=blank, copy=True)


def zone_field(zones: pd.DataFrame, setting: str, name: str, notes: Notes) -> Floats:
    """A field that a setting names. Blank cells count as 0, and the user is told."""
    if name.lower() not in zones:
        notes.fault(f"{setting} names the zone field '{name}', which the zones lack. Add it, or name another.")
        return np.zeros(len(zones))
    column = zones[name.lower()]
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if (bad := column.notna().to_numpy() & ~(np.isfinite(values) & (values >= 0))).any():
        notes.fault(f"Zone {listed(zones['zone_id'][bad])}: '{name}' must be a number of at least 0. Correct it.")
    elif not np.nansum(values):
        notes.fault(f"The zone field '{name}' is blank or 0 everywhere. Fill it in, or name another in {setting}.")
    elif column.isna().any():
        notes.assume(f"'{name}' is blank in zone {listed(zones['zone_id'][column.isna()])}, and counts as 0.")
    return np.where(bad, 0, np.nan_to_num(values))
