"""What one class of travellers can choose from, at given costs: its routes, its open sites and its modes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.equilibrium.model import Alternative, Model, TravelClass
from aeq_transfer.equilibrium.route_choice import FixedLeg, RouteChoice
from aeq_transfer.equilibrium.site_choice import Onward
from aeq_transfer.schema.modes import ACCESS_LAYER, TRANSIT_MODES

LegChoices = dict[str, RouteChoice | FixedLeg]


@dataclass(frozen=True)
class PathValues:
    """Something that adds up along each person's trip, such as minutes, money or a change in cost."""

    resources: Floats
    legs: Mapping[str, Floats] = field(default_factory=dict)
    """[origins, targets] On the legs that the model holds as matrices, or else on all."""
    arrival: Floats | None = None
    """[M, Z] By mode and destination."""


@dataclass(frozen=True)
class Transfer:
    """Open sites of one kind."""

    layer: str
    sites: Ints
    access: Floats
    """[Z, sites] Minutes felt up to leaving the site."""
    onward: Onward


@dataclass(frozen=True)
class Option:
    """An alternative that the design leaves open."""

    alternative: Alternative
    mode: str
    position: int
    """In `Model.modes`."""
    arrival: Floats
    """[Z] Minutes felt by destination, besides the legs'."""
    transfer: Transfer | None


class Offer:
    """`costs` [resources] come on top of the constant ones. `room` [N] is positive at the sites that are open."""

    def __init__(self, model: Model, travellers: TravelClass, room: Floats, costs: Floats, legs: LegChoices) -> None:
        self.model, self.travellers, self.room, self.legs = model, travellers, room, legs
        sites, rate = model.sites, travellers.minutes_per_money
        self.site_costs = sites.cost + rate * travellers.fees(sites) + costs[model.slices["sites"]]
        self.mode_costs = model.mode_cost + rate * travellers.money + costs[model.slices["modes"], None]
        self.pulls = costs[model.slices["destinations"]] - model.demand.log_attraction / model.scales.destination
        self.options = [option for each in travellers.alternatives if (option := self._option(each, room))]
        self.modes = [option.mode for option in self.options]
        self.nested = np.array([mode in TRANSIT_MODES for mode in self.modes], bool)
        self.routed = {layer: leg for layer, leg in legs.items() if isinstance(leg, RouteChoice)}

    def _option(self, alternative: Alternative, room: Floats) -> Option | None:
        model, mode = self.model, alternative.mode
        position, transfer = model.modes.index(mode), None
        if mode in ACCESS_LAYER:
            allowed = True if alternative.sites is None else alternative.sites
            if not len(sites := np.flatnonzero((model.sites.mode == position) & (room > 0) & allowed)):
                return None
            layer, places = ACCESS_LAYER[mode], model.zones + sites
            access = self.legs[layer].cost[:, places] + model.sites.access_penalty[:, sites] + self.site_costs[sites]
            transfer = Transfer(layer, sites, access, Onward(self.legs["transit"].cost[places], model.scales.route))
        return Option(alternative, mode, position, self.mode_costs[position], transfer)

    def on_all_legs(self, values: PathValues) -> PathValues:
        """With the values on routed legs' arcs gathered into matrices too."""
        skims = {layer: leg.skim(values.resources[self.model.slices[layer]]) for layer, leg in self.routed.items()}
        return PathValues(values.resources, skims | dict(values.legs), values.arrival)
