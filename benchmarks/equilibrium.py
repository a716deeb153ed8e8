"""The equilibrium's speed beside AequilibraE's, and the quality of its route sets."""

import time
from collections.abc import Iterator
from statistics import median
from unittest.mock import patch

import numpy as np

import aeq_transfer as at
from aeq_transfer.arrays import in_order
from aeq_transfer.problem.build import with_routes
from benchmarks import tntp
from benchmarks.cities import Cities
from benchmarks.figures import Figure
from benchmarks.large import CONGESTED
from benchmarks.peer import bfw_seconds
from benchmarks.rail import with_rail

REPEATS = 3


def speed(cities: Cities) -> Iterator[Figure]:
    """Medians of three, one core each, taking turns. Kernels are loaded by a first run that is not counted."""
    chicago = tntp.read(cities.data, "ChicagoSketch")
    turns = []
    with patch("aeq_transfer.arrays.cores", return_value=1):
        for _ in range(1 + REPEATS):
            cars = chicago.study(choice={"route_scale": 0.5}).evaluate().summary["seconds"]
            study, capacity = with_rail(chicago)
            rail = study.evaluate(capacity).summary["seconds"]
            turns.append((bfw_seconds(chicago), cars["solve"], cars["routes"] + cars["solve"], rail["solve"]))
    peer, solve, whole, every_level = map(median, zip(*turns[1:], strict=True))
    yield Figure("Chicago Sketch: AequilibraE's `bfw` to gap 1e-4, one core (the peer)", peer, "s")
    yield Figure("Cars only, to gap 1e-6: solve over peer", solve / peer, target=0.2)
    yield Figure("Cars only: route generation and solve over peer", whole / peer, target=0.1)
    yield Figure(
        "Rail, 60 sites, every choice: no-build and design solves together over peer", every_level / peer, target=0.25
    )
    yield from _on_two_cores("Chicago Sketch", chicago.study(choice={"route_scale": 0.5}), 31)
    seattle = at.Study.open(cities.unpack("seattle", cities.scratch), settings=CONGESTED)
    yield from _on_two_cores("Seattle, congested", seattle, REPEATS)


def _on_two_cores(label: str, study: at.Study, repeats: int) -> Iterator[Figure]:
    """Sorting, which has no serial part, takes its turn too. It shows what a shared machine's second core is worth."""
    numbers = [np.random.default_rng(0).random(200_000).astype(complex)] * 8

    def seconds(cores: int) -> tuple[float, float]:
        with patch("aeq_transfer.arrays.cores", return_value=cores):
            began = time.perf_counter()
            list(in_order(np.sort, numbers))
            return time.perf_counter() - began, with_routes(study._outline).seconds

    ideal, ours = np.median([np.divide(seconds(1), seconds(2)) for _ in range(repeats)], axis=0)
    yield Figure(f"{label}: speed of route generation on two cores, over one", ours, target=1.6, side="at least")
    yield Figure("The same for sorting, in the same minutes", ideal)


def routes(cities: Cities) -> Iterator[Figure]:
    sharp = {"routes": 20, "route_scale": 20}
    for name in tntp.METRES:
        network = tntp.read(cities.data, name)
        best, flows = network.links["best"], network.study(choice=sharp).evaluate().links["car_ab"]
        yield Figure(
            f"{name}: flows off the best-known equilibrium", 100 * (flows - best).abs().sum() / best.sum(), "%", 3
        )
        doubled = network.study(choice=sharp, demand={"factor": 2}).evaluate()
        yield Figure(f"{name}: gap at double demand", doubled.summary["gap"], target=1e-6)

    folder = cities.folder("porto_alegre")
    study = at.Study.open(folder)
    design = study.design(time_limit=15)
    capacity = dict(zip(design.sites["site_id"], design.sites["capacity"], strict=True))
    richer = at.Study.open(folder, settings={"choice.routes": 2 * study._settings.choice.routes}).evaluate(capacity)
    usual, more = (run.summary["new_trips"] - run.summary["baseline"]["new_trips"] for run in (design, richer))
    yield Figure("Porto Alegre: change in a design's gain with twice the routes", 100 * abs(more / usual - 1), "%", 5)
