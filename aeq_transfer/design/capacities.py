"""A design is the capacity [N] of every site. Here: naming one, and what building it costs."""

from collections.abc import Mapping
from math import isfinite
from numbers import Real

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError, listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.fields import numbers


def capacities_of(sites: pd.DataFrame, spaces: Mapping[str, float]) -> Floats:
    """Today's capacities, with those named by `site_id` replaced."""
    today = numbers(sites, "existing_capacity")
    capacity, ids, notes = today.copy(), sites["site_id"].tolist(), Notes()
    if not hasattr(spaces, "items"):
        raise InputError(f'Capacities are spaces by site_id, as in {{"north": 200}}, not a {type(spaces).__name__}.')
    for site, size in spaces.items():
        if str(site) not in ids:
            notes.fault(
                f"There is no site '{site}'. " + (f"Use one of {listed(ids)}." if ids else "Add a [sites] table.")
            )
        elif not (isinstance(size, Real) and isfinite(size) and float(size) >= 0):
            notes.fault(f"The capacity of site '{site}' is {size!r}. Give a number of spaces, or 0 to close it.")
        else:
            capacity[ids.index(str(site))] = size
    notes.raise_faults()
    as_open = np.where(today > 0, today, 1)  # a drop-off has no size: it is open or it is not
    return np.where(sites["kind"] == "kiss_ride", np.sign(capacity) * as_open, capacity)


def space_costs(sites: pd.DataFrame) -> Floats:
    """[N] The cost of one more space. A drop-off needs none."""
    return np.where(sites["kind"] == "kiss_ride", 0.0, numbers(sites, "unit_cost"))


def building_costs(sites: pd.DataFrame, capacity: Floats) -> Floats:
    """[..., N] The fixed cost plus the cost of each added space, wherever spaces are added."""
    added = capacity - numbers(sites, "existing_capacity")
    return np.where(added > 0, numbers(sites, "fixed_cost") + space_costs(sites) * added, 0.0)
