"""The `links` and `lines` layers."""

import geopandas as gpd
import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import listed
from aeq_transfer.network.legs import LAYERS, Arcs
from aeq_transfer.network.timetable import TimetableLeg
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem
from aeq_transfer.schema.run import LINES
from aeq_transfer.settings import Settings

SIDES = {"ab": True, "ba": False}


def arc_flows(problem: Problem, equilibrium: Equilibrium) -> dict[str, Floats]:
    """[arcs] The flow on each leg. The legs with constant costs are loaded only now."""
    model, loading = equilibrium.model, equilibrium.loading

    def loaded(layer: str) -> Floats:
        by_class = [problem.route_choice(part, layer).load(part.leg_trips[layer]) for part in loading.classes]
        return loading.road_weights @ by_class if layer == "car" else np.sum(by_class, axis=0)

    return {
        layer: equilibrium.flows[model.slices[layer]] if layer in model.routed else loaded(layer)
        for layer in model.legs
    }


def _on_links(arcs: Arcs, values: Floats, layer: str, forward: bool, out: Floats, merge: np.ufunc = np.add) -> Floats:
    """Merge the values of each link's pieces into `out`, which keeps its own for a link that has none."""
    chosen = (arcs.link >= 0) & (arcs.layer == LAYERS.index(layer)) & (arcs.forward == forward)
    out[arcs.link[chosen]] = 0 if merge is np.add else np.nan
    merge.at(out, arcs.link[chosen], values[chosen])
    return out


def _link_flows(problem: Problem, flows: dict[str, Floats]) -> dict[str, Floats]:
    """On a link that people join or leave halfway, the mean over its length, so that flow × distance adds up."""
    links = len(problem.inputs.links)
    loads = [
        (leg.arcs, flows[layer] * leg.arcs.share / (problem.model.occupancy if layer == "car" else 1))
        for layer, leg in problem.network.legs.items()
    ]
    return {
        f"{layer}_{side}": np.sum([_on_links(*load, layer, forward, np.zeros(links)) for load in loads], axis=0)
        for layer in LAYERS
        for side, forward in SIDES.items()
    }


def links_layer(problem: Problem, flows: dict[str, Floats], no_build: dict[str, Floats]) -> gpd.GeoDataFrame:
    links = problem.inputs.links
    after = _link_flows(problem, flows)
    before = after if no_build is flows else _link_flows(problem, no_build)
    roads = {f"{name}_{side}": np.full(len(links), np.nan) for name in ("car_time", "load") for side in SIDES}
    if "car" in flows:
        arcs = problem.network.legs["car"].arcs
        load = np.full(len(arcs), np.nan)
        load[arcs.delay.index] = arcs.delay.load(flows["car"][arcs.delay.index])
        for side, forward in SIDES.items():
            _on_links(arcs, arcs.times(flows["car"]), "car", forward, roads[f"car_time_{side}"])
            _on_links(arcs, load, "car", forward, roads[f"load_{side}"], np.fmax)
    changes = {
        f"{layer}_change": sum(after[f"{layer}_{side}"] - before[f"{layer}_{side}"] for side in SIDES)
        for layer in ("car", "transit")
    }
    ids = {name: links[name].to_numpy() for name in ("link_id", "link_type")}
    return gpd.GeoDataFrame(ids | after | roads | changes, geometry=links.geometry.to_numpy(), crs=4326)


def lines_layer(problem: Problem, flows: dict[str, Floats], no_build: dict[str, Floats]) -> gpd.GeoDataFrame:
    names = [column.name for column in LINES]
    leg = problem.network.legs.get("transit")
    if not isinstance(leg, TimetableLeg):
        types = {"text": str, "id": np.int64, "number": float}
        return gpd.GeoDataFrame(
            {column.name: np.zeros(0, types[column.type]) for column in LINES}, geometry=[], crs=4326
        )
    lines = leg.lines(flows["transit"])
    lines["boardings_change"] = lines["boardings"] - leg.lines(no_build["transit"])["boardings"]
    return lines[[*names, "geometry"]]


def warn_of_full_lines(lines: gpd.GeoDataFrame, settings: Settings, notes: Notes) -> None:
    """A site is no use if the vehicles that it fills have no room."""
    gained = lines["boardings_change"].clip(lower=0)
    full = lines[(lines["peak_load"] > 1) & (gained >= 1)].sort_values("boardings_change", ascending=False)
    if (share := gained[full.index].sum() / max(gained.sum(), 1)) > 0.1:
        remedy = "" if settings.transit.crowding else ", or set transit.crowding so that riders avoid full vehicles"
        notes.warn(
            f"{share:.0%} of the added boardings are on lines that are over capacity at their busiest "
            f"({listed(full['line'].unique(), 5)}). Check demand and transit.vehicle_capacity{remedy}."
        )
