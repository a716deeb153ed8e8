"""The counted sites."""

from dataclasses import dataclass, fields

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.equilibrium.site_demand import FEW_CARS, free_spaces
from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline
from aeq_transfer.problem.fields import numbers

FULL = 0.9
"""At this occupancy drivers already turn away for fear of finding no space, so a count only bounds the demand."""


@dataclass(frozen=True)
class Counts:
    """All are [counted]."""

    sites: Ints
    vehicles: Floats
    spaces: Floats
    """Free in the period; infinite at a drop-off."""

    @classmethod
    def of(cls, study: Outline, notes: Notes) -> "Counts":
        sites, observed = study.model.sites, numbers(study.inputs.sites, "observed_use")
        spaces, ids = free_spaces(sites, study.today), np.array(sites.ids, object)
        if (shut := (observed > 0) & (spaces == 0)).any():
            notes.fault(
                f"Site {listed(ids[shut])} has an `observed_use`, but nobody can use it today. Give it an "
                "`existing_capacity` above its `occupied` spaces and list its kind in choice.modes, or clear the count."
            )
        counted = ~np.isnan(observed) & (spaces > 0)
        if (over := counted & (observed > spaces * (1 + 1e-4))).any():
            notes.warn(
                f"Site {listed(ids[over])} has more `observed_use` than free spaces, and is taken to be full. "
                "If people park beside it or spaces turn over in the period, raise its `existing_capacity`."
            )
        return cls(np.flatnonzero(counted), observed[counted], spaces[counted])

    def __len__(self) -> int:
        return len(self.sites)

    def __getitem__(self, chosen: Bools) -> "Counts":
        return Counts(*(getattr(self, column.name)[chosen] for column in fields(self)))

    @property
    def within_spaces(self) -> Floats:
        return np.minimum(self.vehicles, self.spaces)

    @property
    def full(self) -> Bools:
        return self.vehicles >= FULL * self.spaces

    @property
    def size(self) -> Floats:
        """Spaces, or what stands for them at a drop-off."""
        return np.where(np.isfinite(self.spaces), self.spaces, self.vehicles + FEW_CARS)

    def misses(self, demand: Floats) -> Floats:
        """The logarithm of each count over the `demand` [counted] that was modelled."""
        return np.log((self.within_spaces + FEW_CARS) / (demand + FEW_CARS))
