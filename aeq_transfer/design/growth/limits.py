"""What planned growth may not exceed. Arrays are [resources], in persons, and infinite where there is no limit."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import InfeasibleError, listed
from aeq_transfer.settings.design import Design

WINDOW = 1e-5
"""Growth aims twice this share inside a limit and may miss by once, so another solve's rounding stays within it."""


@dataclass(frozen=True)
class Limits:
    most: Floats
    aim: Floats
    own: Bools
    """Arcs whose limit is the design's own load with no growth, plus the margin."""
    overloaded: Bools
    """Those among them that are within `max_load` today."""

    @classmethod
    def of(cls, base: Equilibrium, today: Floats, options: Design) -> "Limits":
        """`base` is the design's equilibrium with no growth, and `today` the flows of no-build with none."""
        model = base.model
        most = np.full(model.resources, np.inf)
        own, overloaded = np.zeros((2, model.resources), bool)
        if not model.price_sites:
            room = model.sites.room(base.capacity)
            most[model.slices["sites"]] = np.where(room > 0, room, np.inf)
            _refuse_overflow(base, room)
        most[model.slices["destinations"]] = np.where(model.demand.room > 0, model.demand.room, np.inf)
        for layer, leg in model.routed.items() if options.max_load else ():
            delay = leg.arcs.delay
            arcs = model.slices[layer].start + delay.index
            allowed = (options.max_load or 0) * delay.capacity - delay.background
            # Taking today's load where it is higher lets growth use the room that a design frees on a jammed road.
            already = np.maximum(base.flows[arcs], today[arcs])
            most[arcs] = np.where(already > allowed, already + options.load_margin * delay.capacity, allowed)
            own[arcs] = base.flows[arcs] > np.maximum(allowed, today[arcs])
            overloaded[arcs] = own[arcs] & (today[arcs] <= allowed)
        most = np.maximum(most, 1e-6)
        return cls(most, np.maximum(most * (1 - 2 * WINDOW), base.flows), own, overloaded)

    def excess(self, flows: Floats) -> Floats:
        """Flow beyond the aim, as a share of the limit; -1 where there is no limit."""
        return np.divide(flows - self.aim, self.most, out=np.full(len(flows), -1.0), where=np.isfinite(self.most))


def _refuse_overflow(base: Equilibrium, room: Floats) -> None:
    sites = base.model.sites
    if len(over := np.flatnonzero(base.travellers > room * (1 + 1e-9))):
        free = room / sites.persons_per_space
        needs = (f"{sites.ids[site]} ({base.use[site]:,.1f} vehicles for {free[site]:,.0f} spaces)" for site in over)
        raise InfeasibleError(
            f'Existing trips alone overflow site {listed(needs)}, and design.rationing = "limit" turns nobody away. '
            'Add spaces, close the site, or set design.rationing = "price".'
        )
