"""Where a city's jobs are dense, so that parking is scarce and transit competes with the car."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from aeq_transfer.arrays import Floats

_NEIGHBOURHOOD = 1500
"""Metres over which jobs are pooled, so that the size of zones does not matter."""
_FREE_BELOW, _DEAREST_FROM = 3_000, 15_000
"""Jobs a square kilometre."""
_CENTRE = 0.75
_DEAREST_CHARGE, _LONGEST_SEARCH = 6.0, 8.0


@dataclass(frozen=True)
class Jobs:
    xy: Floats
    """[zones, 2] Metres."""
    count: Floats
    """[zones]"""

    def scarcity(self, xy: Floats) -> Floats:
        """From 0 where parking is free and easy to 1 in a city centre, at each of `xy`."""
        near = scipy.spatial.KDTree(np.nan_to_num(xy)).sparse_distance_matrix(
            scipy.spatial.KDTree(np.nan_to_num(self.xy)), _NEIGHBOURHOOD, output_type="ndarray"
        )
        # A cone, whose volume is a third of the cylinder's, has no edge for a zone to fall just outside of.
        weight = 1 - near["v"] / _NEIGHBOURHOOD
        area = np.pi * (_NEIGHBOURHOOD / 1000) ** 2 / 3
        density = np.bincount(near["i"], weight * self.count[near["j"]], minlength=len(xy)) / area
        return np.interp(density, (_FREE_BELOW, _DEAREST_FROM), (0, 1))

    def from_centre(self, xy: Floats) -> Floats:
        """Metres from each of `xy` to the nearest zone where parking is really scarce; infinity if there is none."""
        return scipy.spatial.KDTree(np.nan_to_num(self.xy[self.scarcity(self.xy) >= _CENTRE])).query(xy)[0]

    def parking(self, zone_ids: pd.Series) -> pd.DataFrame:
        """Assumed `parking_charge` and `parking_time` of each zone."""
        scarcity = self.scarcity(self.xy)
        charge, time = (np.round(2 * most * scarcity) / 2 for most in (_DEAREST_CHARGE, _LONGEST_SEARCH))
        columns = {"zone_id": zone_ids.to_numpy(), "parking_charge": charge, "parking_time": time, "assumed": 1}
        return pd.DataFrame(columns)
