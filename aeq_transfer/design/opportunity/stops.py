"""The stops at which a site could be built, and the site that each would get."""

import re
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.design.land import land_costs
from aeq_transfer.inputs.checks import smallest_size
from aeq_transfer.network.link_values import find_directions
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings import Settings


class Template(NamedTuple):
    """A new site of one kind, by the columns of the sites table. Its `unit_cost` is without land."""

    time: float
    min_capacity: float
    max_capacity: float
    step: float
    fixed_cost: float
    unit_cost: float
    fee: float = 0.0
    constant: float = 0.0
    search_time: float = 0.0

    def priced(self, rate: float) -> "Template":
        return self._replace(fixed_cost=rate * self.fixed_cost, unit_cost=rate * self.unit_cost)

    def smaller(self) -> "Template":
        """A fifth of the size, for a city whose best stops are quiet."""
        sizes = ("min_capacity", "max_capacity", "step", "fixed_cost")
        return self._replace(**{name: getattr(self, name) // 5 for name in sizes})


ASSUMED = {
    "park_ride": Template(3, 100, 500, 100, 200_000, 3_000),
    "bike_ride": Template(1, 50, 200, 50, 200_000, 1_500),
    "kiss_ride": Template(1, 1, 1, 1, 100_000, 0),
}


def template_for(inputs: Inputs, kind: str) -> Template | None:
    """The median of the study's own candidates of a kind, if it has any."""
    sites = inputs.sites
    sites = sites[(sites["kind"] == kind) & (sites["existing_capacity"] == 0)]
    if kind == "kiss_ride":
        sites = sites.assign(min_capacity=1.0, max_capacity=1.0, step=1.0, unit_cost=0.0)
    if (sites := sites[sites["max_capacity"] > 0]).empty:
        return None
    building = (sites["unit_cost"] - land_costs(inputs, sites.geometry, kind)).clip(lower=0)
    sites = sites.assign(min_capacity=smallest_size(sites), step=sites["step"].replace(0, 1), unit_cost=building)
    return Template(*(float(np.quantile(sites[name], 0.5, method="lower")) for name in Template._fields))


def served_stops(inputs: Inputs, settings: Settings) -> gpd.GeoDataFrame:
    """`stop_id`, `name` and point of every stop at which people may board in the period."""
    if (timetable := inputs.timetable) is not None:
        hops = timetable.segments
        boarded = hops["from_stop"][(hops["departures"] > 0) & hops.get("pick_up", True)]
        stops = timetable.stops[timetable.stops["stop_id"].isin(boarded)].reset_index(drop=True)
        return stops.assign(name=stops["name"].map(said_once))
    ways = find_directions(inputs.links, "transit", settings.network, Notes())
    starts = pd.Series(np.where(ways.forward, ways.column("a_node"), ways.column("b_node"))).value_counts()
    nodes = inputs.nodes[inputs.nodes["node_id"].isin(starts.index)].reset_index(drop=True)
    ids = nodes["node_id"].astype(str)
    return nodes.assign(stop_id=ids, name="Node " + ids, links=nodes["node_id"].map(starts))


def said_once(name: str) -> str:
    """Feeds that name a stop by its district and street say the same thing twice where one is named for the other."""
    return re.sub(r"^(.+) \1$", r"\1", name)
