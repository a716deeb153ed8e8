"""The opportunity map: what a new site of each kind would gain at every stop, from one equilibrium and its adjoint."""

from collections.abc import Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.design.evaluator import Outcome
from aeq_transfer.design.land import barred, land_costs
from aeq_transfer.design.opportunity.legs import PointLeg
from aeq_transfer.design.opportunity.samples import PointSamples, new_sites
from aeq_transfer.design.opportunity.stops import ASSUMED, Template, served_stops, template_for
from aeq_transfer.design.search.fitness import Fitness
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.surrogate.openings import openings
from aeq_transfer.design.surrogate.ways import site_kinds
from aeq_transfer.errors import InputError
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline, Problem
from aeq_transfer.schema.modes import ACCESS_LAYER, LABELS

STEP = "Valuing every stop"
CHUNK = 384
SIZES = 24


def refuse_if_unmappable(study: Outline) -> None:
    if not site_kinds(study.model):
        raise InputError(
            "The study offers no way through a site, so no stop can be valued. It needs transit, and park_ride or "
            "bike_ride in choice.modes."
        )
    if study.settings.demand.growth == "planned" and study.settings.design.rationing == "limit":
        raise InputError('Stops are valued with full sites priced. Set design.rationing = "price".')


@one_thread
def opportunity_map(
    problem: Problem, outcome: Outcome, objective: str, notes: Notes, assumed: Mapping[str, Template] = ASSUMED
) -> gpd.GeoDataFrame:
    """A row for each kind and stop, given the sites that are open in `outcome`. See `schema.run.OPPORTUNITIES`."""
    refuse_if_unmappable(problem)
    progress.report(STEP, 0)
    inputs, model, objective = problem.inputs, outcome.equilibrium.model, outcome.measurable(objective)
    fitness = Fitness({objective: 1.0}, {}, {}, 0.0)
    incumbent = Incumbent(outcome, fitness, 0.0, np.zeros(len(model.sites.ids)))
    if not incumbent.has_surrogate:
        raise InputError("The stops cannot be valued: the equilibrium's derivatives failed. Lower choice.route_scale.")
    stops, kinds, frames = served_stops(inputs, problem.settings), site_kinds(model), []
    xy, is_barred = (
        problem.network.places.projection.metres(stops.geometry),
        barred(inputs, problem.settings, stops.geometry, notes),
    )
    transit = PointLeg(problem, "transit", xy)
    onward = [transit.cost_and_value(incumbent, number) for number in range(len(model.demand.classes))]
    for number, kind in enumerate(kinds):
        progress.report(STEP, (1 + number) / (1 + len(kinds)), LABELS[kind])
        if (template := template_for(inputs, kind)) is None:
            template = assumed[kind]
            notes.assume(
                f"The opportunity map gives a new {LABELS[kind]} site a cost of {template.fixed_cost:,.0f} and "
                f"{template.unit_cost:,.0f} a space, since the study has no such candidate to go by."
            )
        access = PointLeg(problem, ACCESS_LAYER[kind], xy)
        samples = PointSamples(incumbent, new_sites(problem, incumbent, kind, template, access, onward))
        unit_cost, parts = template.unit_cost + land_costs(inputs, stops.geometry, kind), []
        for points in np.array_split(np.arange(len(xy)), 1 + len(xy) // CHUNK):
            progress.report(STEP, (1 + number + points[0] / len(xy)) / (1 + len(kinds)), LABELS[kind])
            parts.append(_valued(samples, points, template, unit_cost[points], incumbent))
        table = pd.concat(parts, ignore_index=True).assign(barred=is_barred * 1, snap_distance=access.gaps)
        frames.append(pd.concat([stops[["stop_id", "name"]].assign(kind=kind), table], axis=1))
    progress.report(STEP, 1)
    table = pd.concat(frames, ignore_index=True).replace(np.inf, np.nan)
    best = table["gain_per_money"].fillna(table["gain"]).where((table["barred"] == 0) & (table["gain"] > 0))
    table["rank"] = best.groupby(table["kind"]).rank(method="first", ascending=False)
    table["share_of_best"] = best / best.groupby(table["kind"]).transform("max")
    return gpd.GeoDataFrame(table, geometry=np.tile(stops.geometry.to_numpy(), len(kinds)), crs=4326)


def _valued(
    samples: PointSamples, points: np.ndarray, template: Template, unit_cost: Floats, incumbent: Incumbent
) -> pd.DataFrame:
    """Each at its best size: that of the largest net benefit where one pays, or else of most gain for money."""
    sample, own = samples.at(points), np.arange(len(points))
    steps = max((template.max_capacity - template.min_capacity) // template.step, 0)
    sizes = template.min_capacity + template.step * np.unique(np.rint(np.linspace(0, steps, SIZES)))
    count, model = len(sample.state.kind), replace(samples.model, sites=sample.sites)
    terms = SiteTerms.of(model, np.zeros(count), incumbent.revenue_value)
    costs = template.fixed_cost + unit_cost[:, None] * sizes
    [curves] = openings(sample, own, np.full(count, sizes[len(sizes) // 2]), incumbent.revenue_value, len(own))
    gains, _, use = curves.at(np.tile(sizes, (len(own), 1)), terms)
    expected = gains
    if sample.sites.spread[own].any():
        expected = curves.at(np.tile(sizes, (len(own), 1)), replace(terms, space_value=curves.value))[0]
    net = expected - incumbent.cost_value * costs
    pays = (incumbent.cost_value > 0) & (net.max(1) > 0)
    best = own, np.where(pays, net.argmax(1), (expected / np.maximum(costs, 1e-9)).argmax(1))
    outlay = np.where(costs[best] > 0, costs[best] * (incumbent.cost_value or 1), np.nan)
    columns = {
        "capacity": sizes[best[1]],
        "demand": curves.demand,
        "use": use[best],
        "cost": costs[best],
        "gain": gains[best],
        "expected_gain": expected[best],
        "gain_per_money": expected[best] / outlay,
        "net_benefit": net[best] if incumbent.cost_value else np.nan,
    }
    return pd.DataFrame(columns)
