"""What a study remembers of today's traffic, in a form that still fits when candidate sites come and go."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.cache import fetch, keep, stand_in
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.network.supernetwork import Supernetwork
from aeq_transfer.schema.inputs import SITES, Inputs
from aeq_transfer.settings import Settings

_PLANS = ["min_capacity", "max_capacity", "step", "fixed_cost", "unit_cost", "required", "can_close"]
_NOT_TRAFFIC = [*_PLANS, "name", "fee", "min_fee", "max_fee", "fee_step", "observed_use", "assumed"]
"""Columns of the sites. All others count, as do all settings but those below, so that a new one is never missed."""
_OTHER_SETTINGS = {"design": True, "appraisal": True, "calibration": True, "sites": {"file", "layer", "changes"}}


def traffic_key(inputs: Inputs, network: Supernetwork, settings: Settings, model: Model, today: Floats) -> str:
    """Stands for all that today's traffic depends on, apart from fees."""
    columns = [column.name for column in SITES if column.name not in _NOT_TRAFFIC]
    sites = inputs.sites.loc[today > 0, [*columns, "geometry"]].reset_index(drop=True) if today.any() else None
    others = replace(inputs, links=None, nodes=None, sites=sites, folder=None)
    return stand_in((network.key, others, _behaviour(settings, model, today)))


def _behaviour(settings: Settings, model: Model, today: Floats) -> tuple[object, ...]:
    chosen = settings.model_dump(mode="json", exclude=_OTHER_SETTINGS)  # type: ignore[arg-type]
    return chosen, model.modes, model.scales, model.mode_cost, model.sites.cost[today > 0]


class Traffic(NamedTuple):
    """Flows on a leg's congestible arcs. An unused site may cut an arc in two, but both pieces keep its flow."""

    start: Floats
    """[congestible] Where each arc starts, on a scale along all the links, in rising order."""
    flows: Floats
    """[..., congestible]"""

    @classmethod
    def of(cls, network: Supernetwork, layer: str, flows: Floats) -> "Traffic":
        start = _positions(network, layer)[0]
        order = np.argsort(start)
        return cls(start[order], flows[..., network.legs[layer].arcs.delay.index[order]])

    def on(self, network: Supernetwork, layer: str) -> Floats:
        """[..., arcs]"""
        arcs, middle = network.legs[layer].arcs, _positions(network, layer).mean(axis=0)
        flows = np.zeros((*self.flows.shape[:-1], len(arcs)))
        flows[..., arcs.delay.index] = self.flows[..., np.searchsorted(self.start, middle, "right") - 1]
        return flows


def _positions(network: Supernetwork, layer: str) -> Floats:
    """[2, congestible] The ends of each arc. A timetable's hops are never cut."""
    congestible = network.legs[layer].arcs.delay.index
    if layer not in network.streets:
        return np.arange(len(congestible)) + np.array([[0.0], [1.0]])
    table = network.streets[layer].table
    link, forward, *ends = (table[name].to_numpy()[congestible] for name in ("link", "forward", "start", "end"))
    return 2 * link + forward + np.array(ends)


class Memo(NamedTuple):
    """Solves of today's case. Each starts where it ended last time, so the answer is checked and not trusted."""

    network: Supernetwork
    settings: Settings
    routes_key: str

    def solve(self, name: str, model: Model, today: Floats, start: Start | None) -> Equilibrium:
        key = name, self.routes_key, _behaviour(self.settings, model, today), model.sites.fee[today > 0]
        # Resources that do not come and go with candidates.
        lasting = np.append(np.flatnonzero(today), np.arange(len(today), model.slices["modes"].stop))
        found = fetch("no-build", key)
        if isinstance(found, tuple):
            start = Start(np.zeros(model.resources), np.zeros(model.resources))
            start.flows[lasting], start.prices[lasting], traffic = found
            for layer in model.routed:
                start.flows[model.slices[layer]] = traffic[layer].on(self.network, layer)
        equilibrium = solve(model, today, start)
        if found is None:
            end = equilibrium.start
            traffic = {layer: Traffic.of(self.network, layer, end.flows[model.slices[layer]]) for layer in model.routed}
            keep("no-build", key, (end.flows[lasting], end.prices[lasting], traffic))
        return equilibrium
