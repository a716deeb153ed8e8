"""From checked tables to a model that is ready to solve."""

import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.cache import kept
from aeq_transfer.equilibrium.class_loading import ClassLoading
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.pivot import pivot
from aeq_transfer.equilibrium.route_choice import FixedLeg, RouteChoice, RoutedLeg
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import InfeasibleError
from aeq_transfer.native import reuse_freed_memory
from aeq_transfer.network.legs import RouteSet
from aeq_transfer.network.supernetwork import Supernetwork, build_supernetwork
from aeq_transfer.notes import Notes
from aeq_transfer.problem.behaviour import Geography, scales_of, with_behaviour
from aeq_transfer.problem.charges import arcs_for, mode_costs
from aeq_transfer.problem.congestion import build_up
from aeq_transfer.problem.demand import build_demand
from aeq_transfer.problem.fields import numbers
from aeq_transfer.problem.legs import for_all_classes, with_route_sets
from aeq_transfer.problem.memo import Memo, traffic_key
from aeq_transfer.problem.memory import refuse_if_too_large
from aeq_transfer.problem.sites import build_sites
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings import Settings


@dataclass(frozen=True)
class Outline:
    """A study that has passed its checks, before routes are generated. Its model's legs are fixed at free flow."""

    inputs: Inputs
    settings: Settings
    notes: Notes
    network: Supernetwork
    model: Model
    geography: Geography

    @property
    def today(self) -> Floats:
        """[N] Each site's capacity in the no-build case."""
        return numbers(self.inputs.sites, "existing_capacity")


@dataclass(frozen=True)
class Problem(Outline):
    """Its model has route sets. Any pivot and blank thresholds are still to be fitted: `no_build` does that."""

    routes: dict[str, RouteSet]
    start: Start
    seconds: float
    key: str
    """Stands for what the route sets were made from."""

    @cached_property
    def no_build(self) -> Equilibrium:
        """Today's equilibrium. Its `model` is the one to solve designs with. Planned growth is at zero."""
        elastic = self.settings.demand.growth == "elastic"
        memo, start = Memo(self.network, self.settings, self.key), self.start
        if any(each.pivots for each in self.model.demand.classes):
            start = memo.solve("matrices", self.model.with_growth(np.zeros(self.model.zones)), self.today, start).start
        model, pivoted = pivot(self.model, self.today, start)
        try:
            return solve_no_build(model, self.today, pivoted, elastic, memo)
        except InfeasibleError as error:
            if not self.today.any():
                raise
            closed = solve_no_build(model, np.zeros_like(self.today), pivoted, elastic, memo)
            self.notes.warn(f"Today's sites have no equilibrium, so no-build has them all closed. {error}")
            return closed

    def route_choice(self, part: ClassLoading, layer: str) -> RouteChoice:
        """A class's route shares on any leg, including one that the model holds only as a matrix."""
        if layer in part.offer.routed:
            return part.offer.routed[layer]
        arcs = arcs_for(part.travellers, layer, self.network.legs[layer], self.settings)
        return RoutedLeg(arcs, self.routes[layer]).choose(0, part.model.scales.route)


def solve_no_build(model: Model, today: Floats, start: Start | None, elastic: bool, memo: Memo) -> Equilibrium:
    """Solve with half the headroom used where a threshold is blank, then set those thresholds to the logsums found."""
    equilibrium = memo.solve("no-build", model, today, start)
    if elastic and model.demand.grows:
        segments = []
        for part in equilibrium.loading.segments:
            threshold = np.where(part.elastic, part.segment.threshold, part.logsum)
            growth = np.where(np.isfinite(threshold), part.segment.growth_share * model.demand.headroom, 0)
            segments.append(replace(part.segment, threshold=threshold, growth=growth))
        equilibrium = solve(model.with_segments(segments), today, equilibrium.start)
    equilibrium.model = replace(equilibrium.model, no_build=equilibrium.welfare)
    return equilibrium


@one_thread
def outline(inputs: Inputs, settings: Settings, notes: Notes) -> Outline:
    zones, choice = len(inputs.zones), settings.choice
    refuse_if_too_large(zones, settings)
    reuse_freed_memory()
    progress.report("Building the network", 0)
    network = build_supernetwork(inputs, settings, notes)
    notes.raise_faults()
    legs: dict[str, FixedLeg] = {}
    for layer, leg in network.legs.items():
        progress.report("Building the network", (1 + len(legs)) / (1 + len(network.legs)))
        legs[layer] = FixedLeg(leg.router.assign(leg.arcs.costs(np.zeros(len(leg.arcs))))[0])
    quickest = np.min([leg.cost[:zones, :zones] for leg in legs.values()], axis=0)
    mode_cost, mode_time = mode_costs(inputs, settings, network.modes)
    model = Model(
        legs=legs,
        modes=network.modes,
        mode_cost=mode_cost,
        mode_time=mode_time,
        sites=build_sites(inputs, settings, network.modes),
        demand=build_demand(inputs, settings, network.modes, quickest, notes),
        scales=scales_of(settings),
        occupancy=choice.occupancy,
        tolerance=choice.tolerance,
        max_iterations=choice.max_iterations,
    )
    notes.raise_faults()
    study = Outline(inputs, settings, notes, network, model, Geography.of(inputs, settings, network.legs))
    study = behaving(study, settings)
    progress.report("Building the network", 1)
    return study


def behaving(study: Outline, settings: Settings) -> Outline:
    """The same study with other scales, constants and penalties."""
    geography = study.geography.with_likeness(study.model, settings)
    model = with_behaviour(study.model, study.inputs, geography, settings)
    return replace(study, settings=settings, model=model, geography=geography)


@one_thread
def with_routes(study: Outline) -> Problem:
    began, settings, network, model = time.perf_counter(), study.settings, study.network, study.model
    most = 5 if settings.choice.routes == "all" else settings.choice.routes
    loaded = model.with_growth(model.demand.headroom / 2) if settings.demand.growth == "planned" else model
    key = traffic_key(study.inputs, network, settings, model, study.today)
    traffic, allowed = kept("rounds", key, lambda: build_up(loaded, network, study.today, 2 * most + 2))
    routes: dict[str, RouteSet] = {}
    last_flows: dict[str, Floats] = {}
    for layer, leg in network.legs.items():
        progress.report("Finding routes", 0.5 + len(routes) / (2 * len(network.legs)))
        flows = traffic[layer].on(network, layer) if layer in traffic else np.zeros((1, len(leg.arcs)))
        costs = for_all_classes([leg.arcs.costs(each) for each in flows], model, layer, leg, settings)
        options = {"allowed": allowed} if layer == "car" else {}
        routes[layer], last_flows[layer] = leg.router.routes(costs, most, **options), flows[-1]
    model = with_route_sets(model, network.legs, routes, settings)
    start = Start(np.zeros(model.resources), np.zeros(model.resources))
    for layer in model.routed:
        start.flows[model.slices[layer]] = last_flows[layer]
    progress.report("Finding routes", 1)
    seconds = time.perf_counter() - began
    return Problem(study.inputs, settings, study.notes, network, model, study.geography, routes, start, seconds, key)
