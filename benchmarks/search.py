"""The search beside its peers: exhaustive search, a greedy build, a plain genetic algorithm and random search.

Designs are compared by their gain over no-build. Every peer solves with a warm start and a cache, as the search does.
"""

import heapq
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import aeq_transfer as at
from aeq_transfer.design.search.fitness import sign
from aeq_transfer.design.search.genetic import random_design
from aeq_transfer.design.search.moves import opening_sizes
from aeq_transfer.design.search.sizing import repaired
from aeq_transfer.design.space import Key, Space, key_of
from aeq_transfer.design.workers.tasks import OutOfTime
from benchmarks.cities import Cities
from benchmarks.figures import Figure

SURE = {"design.objective": "new_trips", "sites.spread": 0}
"""Peers maximise a gain at the modelled demand."""


def figures(cities: Cities) -> Iterator[Figure]:
    folder = cities.folder("porto_alegre")
    yield from against_exhaustive(folder)
    yield from against_peers(folder)


def _searched(study: at.Study, **options: Any) -> tuple[float, float]:
    """A design's gain, and the seconds from the search's start to its results."""
    result = study.design(**options)
    summary, objective = result.summary, study._settings.design.objective
    return sign(objective) * (summary[objective] - summary["baseline"][objective]), summary["seconds"]["solve"]


def against_exhaustive(folder: Path) -> Iterator[Figure]:
    """On the first three candidates of each kind, closed, smallest or largest, with money for half of it all."""
    sites = at.Study.open(folder)._outline.inputs.sites.groupby("kind").head(3)
    sites = sites.assign(step=sites["max_capacity"] - sites["min_capacity"])
    budget = float((sites["fixed_cost"] + sites["unit_cost"] * sites["max_capacity"]).sum() / 2)
    with tempfile.TemporaryDirectory() as scratch:
        sites.to_file(path := Path(scratch) / "six.gpkg")
        study = at.Study.open(folder, settings={"sites.file": str(path), "design.budget": budget} | SURE)
    best, seconds = _searched(study, exhaustive=True)
    gains, times = np.transpose([_searched(study, seed=seed) for seed in range(1, 6)])
    yield Figure(
        "6 candidates: worst of five seeds, short of exhaustive search", 100 * (1 - gains.min() / best), "%", 0.1
    )
    yield Figure("6 candidates: the search's time, over exhaustive search's", times.mean() / seconds)


def against_peers(folder: Path) -> Iterator[Figure]:
    """Five seeds. Each peer has as long as the search takes, but the greedy build has as long as it needs."""
    study = at.Study.open(folder, settings=SURE)
    _ = study._prepared
    gains, times = np.transpose([_searched(study, seed=seed, workers=1) for seed in range(1, 6)])
    label, seconds = f"{len(study._outline.inputs.sites)} candidates", times.mean()
    yield Figure(f"{label}: the search on one core", seconds, "s")
    yield Figure(
        f"{label}: difference in gain between one core and two", abs(_searched(study, workers=2)[0] - gains[0]), "", 0
    )
    yield Figure(f"{label}: spread of five seeds", 100 * (1 - gains.min() / gains.max()), "%", 1)
    for name, peer in PEERS.items():
        lead = 100 * (gains.min() / best_of(peer, study, np.inf if peer is _greedy else seconds) - 1)
        # Two solves of one design differ within the solver's tolerance.
        yield Figure(f"{label}: worst seed's lead over {name}", round(lead, 3) + 0.0, "%", 0, "at least")


Gain = Callable[[Key], float]


def best_of(peer: Callable[[Space, Gain], None], study: at.Study, seconds: float) -> float:
    """The best gain among the designs that a peer solves in the time."""
    (evaluator, no_build), options, sites = study._prepared, study._settings.design, study._outline.inputs.sites
    space, baseline = Space.of(sites, options, np.ones(len(sites), bool)), no_build.equilibrium.value(options.objective)
    gains: dict[Key, float] = {}
    warm, deadline = no_build.warm, time.perf_counter() + seconds

    def gain_of(key: Key) -> float:
        nonlocal warm
        if time.perf_counter() > deadline:
            raise OutOfTime
        if key not in gains:
            outcome = evaluator(space.capacity(np.array(key)), warm)
            gains[key] = sign(options.objective) * (outcome.equilibrium.value(options.objective) - baseline)
            warm = outcome.warm if gains[key] == max(gains.values()) else warm
        return gains[key]

    with suppress(OutOfTime):
        peer(space, gain_of)
    return max(gains.values())


def greedy_design(space: Space, gain_of: Callable[[Key], float], thrift: float = 1.0) -> Key:
    """Gains are divided by cost to the power `thrift`: 0 suits a design bound by its number of sites.

    An addition seldom gains more as others are made, so only the one at the head of the queue is valued afresh.
    """
    levels = space.least()
    queue = [(-np.inf, -1, site, level) for site in space.undecided.tolist() for level in opening_sizes(space, site)]
    additions, gain = 0, gain_of(key_of(levels))
    while queue:
        worth, valued_at, site, level = heapq.heappop(queue)
        larger = levels.copy()
        larger[site] = level
        if level <= levels[site] or not space.allows(larger):
            continue
        if valued_at < additions:
            cost = max((space.costs(larger) - space.costs(levels)).sum(), 1e-6)
            heapq.heappush(queue, ((gain - gain_of(key_of(larger))) / cost**thrift, additions, site, level))
        elif worth < 0:
            levels, additions, gain = larger, additions + 1, gain_of(key_of(larger))
    return key_of(levels)


def _greedy(space: Space, gain_of: Gain) -> None:
    """By gain for money, and again with less regard for money."""
    for thrift in (1, 0.5):
        greedy_design(space, gain_of, thrift)


def _random(space: Space, gain_of: Gain) -> None:
    rng = np.random.default_rng(1)
    while True:
        gain_of(key_of(random_design(space, rng)))


def _plain_genetic(space: Space, gain_of: Gain) -> None:
    """pymoo's, with its recipe for integers. It is given affordable founders and repair, or it would find nothing."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize

    rng = np.random.default_rng(1)

    class Designs(ElementwiseProblem):
        def _evaluate(self, levels: Any, out: dict[str, float], *_: Any, **__: Any) -> None:
            out["F"] = -gain_of(key_of(levels.astype(int)))

    class ToBudget(Repair):
        def _do(self, _: Any, designs: Any, **__: Any) -> Any:
            return np.array([repaired(space, np.rint(levels).astype(int), rng) for levels in designs])

    founders = np.array([random_design(space, rng) for _ in range(20)])
    operators = {"crossover": SBX(prob=1.0, eta=3.0, vtype=float), "mutation": PM(prob=1.0, eta=3.0, vtype=float)}
    algorithm = GA(len(founders), founders, repair=ToBudget(), **operators)
    minimize(Designs(n_var=len(space.today), xl=space.lowest, xu=space.highest), algorithm, ("n_gen", 10**9), seed=1)


PEERS = {"a greedy build": _greedy, "a plain genetic algorithm": _plain_genetic, "random search": _random}
