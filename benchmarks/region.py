"""The search on real regions, and the opportunity map."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import aeq_transfer as at
from aeq_transfer.design.search.fitness import Fitness
from aeq_transfer.design.search.greedy import greedy_design
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.search.moves import typical_sizes
from aeq_transfer.design.search.sizing import SizeTables
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.space import Space
from aeq_transfer.design.surrogate.correction import Estimator
from benchmarks.cities import Cities
from benchmarks.figures import Figure, command
from benchmarks.optimum import Market, best_users

CANDIDATES = {"sites.file": "sites_design.csv"}


def command_time(cities: Cities) -> Iterator[Figure]:
    folder, sites = cities.unpack("seattle", cities.scratch), "--set=sites.file=sites_design.csv"
    design = command("design", folder, sites, "--no-save")
    yield Figure("Seattle: `design`, from cold", design.seconds, "s")
    yield Figure("Seattle: its memory, workers included", design.gigabytes, "GB")
    if cities.release is not None:
        older = command("evaluate", folder, "--no-save", python=cities.release)
        yield Figure("Seattle: `design`, over release 0.1.0's `evaluate`", design.seconds / older.seconds, target=10)


def against_release(cities: Cities) -> Iterator[Figure]:
    """The release's own `init` sets Porto Alegre up. Its design is solved again, since the model has been corrected."""
    if cities.release is None:
        return
    folder = cities.unpack("porto_alegre", cities.scratch / "release")
    command("init", folder, "--period", 2, python=cities.release)
    older, ours = (command("design", folder, "--json", **python) for python in ({"python": cities.release}, {}))
    sizes = {site: own["capacity"] for site, own in json.loads(older.output)["sites"].items()}
    summaries = json.loads(ours.output), at.Study.open(folder).evaluate(sizes).summary
    gain, older_gain = (each["new_trips"] - each["baseline"]["new_trips"] for each in summaries)
    yield Figure("Porto Alegre: `design` from cold, over release 0.1.0's", ours.seconds / older.seconds, target=1 / 3)
    yield Figure(
        "Its lead over that release's design", round(100 * (gain / older_gain - 1), 3) + 0.0, "%", 0, "at least"
    )


def seeds(cities: Cities) -> Iterator[Figure]:
    """Seattle as it comes: 210 lots that may grow, and 390 candidates."""
    study = at.Study.open(cities.unpack("seattle", cities.scratch), settings=CANDIDATES)
    results = [study.design(seed=seed) for seed in range(1, 6)]
    gains = np.array([result.summary["user_benefit"] for result in results])
    yield Figure("Seattle: the search", np.mean([result.summary["seconds"]["solve"] for result in results]), "s")
    yield Figure("Seattle: its first design", results[0].tables["search"]["seconds"].iloc[1], "s")
    yield Figure("Seattle: spread of five seeds", 100 * (1 - gains.min() / gains.max()), "%", 0.5)
    lead = 100 * (gains.min() / best_greedy_gain(study) - 1)
    yield Figure("Seattle: worst seed's lead over the best of four greedy builds", lead, "%", 0, "at least")


def best_greedy_gain(study: at.Study) -> float:
    """With ever less regard for cost. Full solves would take hours, so each is built on the careful surrogate."""
    (evaluator, no_build), sites = study._prepared, study._outline.inputs.sites
    space, fitness = (
        Space.of(sites, study._settings.design, np.ones(len(sites), bool)),
        Fitness.of({"user_benefit": 1}, evaluator, no_build),
    )
    incumbent = Incumbent(no_build, fitness, 0.0, typical_sizes(space, evaluator.model.sites.occupied))
    surrogate = incumbent.surrogates(SiteTerms.of(evaluator.model, space.today, 0.0))[1]
    tables = SizeTables(Estimator(space, surrogate, 0.0, 0.0, 0.0, fitness.tie))
    keys = {greedy_design(tables, lambda: True, thrift) for thrift in (1, 0.75, 0.5, 0)}
    return max(evaluator(space.capacity(np.array(key))).equilibrium.value("user_benefit") for key in keys)


def optimum(cities: Cities) -> Iterator[Figure]:
    """The most users from 10 of 100 of Seattle's candidates, with no other lot or mode and no limit on size."""
    folder = cities.unpack("seattle", cities.scratch)
    sites = pd.read_csv(folder / "sites_design.csv").query("existing_capacity.isna()").sample(100, random_state=1)
    design = {"design.objective": "transit_share", "design.max_sites": 10, "design.budget": None}
    with tempfile.TemporaryDirectory() as scratch:
        sites.assign(min_capacity=1e6, max_capacity=1e6, unit_cost=0).to_csv(
            path := Path(scratch) / "sites.csv", index=False
        )
        choice = {"choice.modes": ["car", "park_ride"], "choice.constants": {"park_ride": 15}}
        study = at.Study.open(folder, settings={"sites.file": str(path)} | choice | design)
    result, solved = study.design(), study._prepared[1].equilibrium
    model, offer, zones = solved.model, solved.loading.classes[0].offer, solved.model.zones
    car = offer.legs["car"].cost[:, :zones] + offer.mode_costs[0]
    market = Market(
        trips=np.where(np.isfinite(car) & ~np.eye(zones, dtype=bool), offer.travellers.free, 0),
        car=car,
        access=offer.legs["car"].cost[:, zones:] + model.sites.access_penalty + model.sites.cost,
        onward=offer.legs["transit"].cost[zones:] + offer.mode_costs[1],
        site_scale=model.scales.route,
        mode_scale=model.scales.mode,
    )
    chosen = np.flatnonzero(result.sites["capacity"])
    users = sum(market.users(origin, market.odds(origin)[chosen].sum(0)) for origin in range(zones))
    yield Figure(
        "10 of 100: the peer's users off the equilibrium's",
        100 * abs(users / result.summary["trips"]["park_ride"] - 1),
        "%",
        0.01,
    )
    _, bound = best_users(market, 10, np.arange(10), gap=2e-4)
    yield Figure("10 of 100: the search, short of the bound that HiGHS proves", 100 * (1 - users / bound), "%", 0.1)


def opportunities(cities: Cities) -> Iterator[Figure]:
    folder = cities.folder("porto_alegre")
    cold = command("evaluate", folder, "--no-save")
    study = at.Study.open(folder)
    study.evaluate()
    began = time.perf_counter()
    stops = study.evaluate(opportunities=True).opportunities
    yield Figure(
        "Porto Alegre: the opportunity map, over a cold `evaluate`", (time.perf_counter() - began) / cold.seconds, "", 1
    )
    yield from ranking(study, stops, folder)


def ranking(study: at.Study, stops: pd.DataFrame, folder: Path) -> Iterator[Figure]:
    """Twenty stops of each kind, each solved in full with a site of the size that the map gives it."""
    drawn = stops.groupby("kind").sample(20, random_state=1).reset_index(drop=True)
    times = study._outline.inputs.sites.groupby("kind")["time"].first()
    sites = drawn[["kind", "geometry"]].assign(site_id=drawn.index.map("S{:02}".format), time=drawn["kind"].map(times))
    with tempfile.TemporaryDirectory() as scratch:
        sites.to_file(path := Path(scratch) / "stops.gpkg")
        evaluator, no_build = at.Study.open(folder, settings={"sites.file": str(path)})._prepared
    objective = study._settings.design.objective
    solved = [evaluator(drawn["capacity"].to_numpy() * alone).values(0)[objective] for alone in np.eye(len(drawn))]
    drawn["solved"] = np.array(solved) - no_build.values(0)[objective]
    for label, part in (("40 stops", drawn), *((f"{kind} alone", own) for kind, own in drawn.groupby("kind"))):
        agreement = part["gain"].corr(part["solved"], "spearman")
        yield Figure(f"Its rank correlation with full solves: {label}", agreement, "", 0.9, "at least")
