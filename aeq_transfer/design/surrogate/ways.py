"""The cost and value of the way through every site, open or not, read from a solved design."""

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.surrogate.sample import SiteState, Ways
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.schema.modes import ACCESS_LAYER


def kinds_of(model: Model) -> Ints:
    """[N] The position of each site's kind in `site_kinds`, or -1."""
    kind = np.full(len(model.sites.ids), -1)
    for number, mode in enumerate(site_kinds(model)):
        kind[model.sites.mode == model.modes.index(mode)] = number
    return kind


def site_kinds(model: Model) -> list[str]:
    return [mode for mode in model.modes if mode in ACCESS_LAYER]


def menus(model: Model, kind: Ints) -> Floats:
    """`Ways.barred`. Each class has a menu for every set of kinds at which a group has that kind's second option."""
    kinds, columns = site_kinds(model), []
    if all(each.sites is None for travellers in model.demand.classes for each in travellers.alternatives):
        return np.zeros((len(kind), 1))
    for travellers in model.demand.classes:
        for seconds in range(2 ** len(kinds)):
            columns.append(column := np.zeros(len(kind)))
            for number, mode in enumerate(kinds):
                own = [each.sites for each in travellers.alternatives if each.mode == mode]
                if own and (allowed := own[-(seconds >> number & 1)]) is not None:
                    column[(kind == number) & ~allowed] = np.inf
    return np.ascontiguousarray(np.transpose(columns))


def ways_of(solved: Equilibrium, values: list[PathValues], state: SiteState) -> Ways:
    """`values` are each class's, on all its legs."""
    model, sites, zones = solved.model, solved.model.sites, solved.model.zones
    shape = len(sites.ids), len(values), zones
    access_cost, access_value, onward_cost, onward_value = (np.full(shape, fill) for fill in (np.inf, 0.0, np.inf, 0.0))
    for number, (part, own) in enumerate(zip(solved.loading.classes, values, strict=True)):
        for kind, mode in enumerate(site_kinds(model)):
            at, layer, legs = np.flatnonzero(state.kind == kind), ACCESS_LAYER[mode], part.offer.legs
            vehicles = 1 / part.travellers.occupancy if layer == "car" else 1.0
            access_cost[at, number] = (legs[layer].cost[:, zones + at] + sites.access_penalty[:, at] + sites.cost[at]).T
            onward_cost[at, number] = legs["transit"].cost[zones + at]
            access_value[at, number] = (own.resources[at] - vehicles * state.space_value[at])[:, None]
            access_value[at, number] += own.legs[layer][:, zones + at].T if layer in own.legs else 0
            onward_value[at, number] = own.legs["transit"][zones + at] if "transit" in own.legs else 0
    tables = (
        each.reshape(len(each), len(values) * zones) for each in (access_cost, access_value, onward_cost, onward_value)
    )
    return Ways(*tables, barred=menus(model, state.kind))  # type: ignore[misc]
