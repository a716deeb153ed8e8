"""Whole commands on real cities, each in a new process with its kernels already on disk."""

import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import aeq_transfer as at
from benchmarks.cities import Cities
from benchmarks.figures import Figure, command

TOWN = Path(__file__).parents[1] / "tests" / "cases" / "town"
PLANNED = ("--set", 'demand.growth="planned"', "--set", "design.max_load=1.0")
SHARES = {"car": 0.40, "transit": 0.42, "walk": 0.16, "bike": 0.02}


def start(cities: Cities) -> Iterator[Figure]:
    """What a command costs before any real work. Each version takes its turn, so that both meet the same load."""
    yield Figure("`--help`", min(command("--help").seconds for _ in range(5)), "s", 0.5)
    versions = [{}] if cities.release is None else [{}, {"python": cities.release}]
    towns = [shutil.copytree(TOWN, cities.scratch / f"town_{number}") for number in range(len(versions))]
    turns = [
        [command("evaluate", town, **one).seconds for town, one in zip(towns, versions, strict=True)] for _ in range(6)
    ]
    ours, *older = map(min, zip(*turns, strict=True))
    yield Figure("The five-zone town: `evaluate`, saved", ours, "s")
    yield from (Figure("That, over release 0.1.0's", ours / seconds, target=0.5) for seconds in older)
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(cities.scratch / "no_kernels_yet")):
        ours, *older = [
            command("demo", "--into", cities.scratch / f"first_{number}", **one).seconds
            for number, one in enumerate(versions)
        ]
    yield Figure("`demo` (Coquimbo), compiling its kernels as on a fresh install", ours, "s", 120)
    yield from (Figure("That, over release 0.1.0's", ours / seconds, target=0.5) for seconds in older)


def city(cities: Cities) -> Iterator[Figure]:
    folder = cities.folder("porto_alegre")
    command("evaluate", folder, "--no-save")
    design = command("design", folder, "--json")
    yield Figure("Porto Alegre: `init`", cities.inits["porto_alegre"].seconds, "s")
    yield Figure("Porto Alegre: `design`, saved and reported", design.seconds, "s", 120)
    yield Figure("Porto Alegre: its memory, workers included", design.gigabytes, "GB", 2)
    yield Figure("Porto Alegre: its gap", json.loads(design.output)["gap"], target=1e-6)
    yield Figure("Porto Alegre: its report", (folder / "transfer_reports/design.html").stat().st_size / 1e6, "MB", 10)
    scan = command("paradox", folder, "--name", "design", "--no-save")
    yield Figure("Porto Alegre: `paradox` on that design", scan.seconds, "s", 120)
    sizes = [f"--capacity={site}={row['capacity']}" for site, row in json.loads(design.output)["sites"].items()]
    planned = command("evaluate", folder, *sizes, *PLANNED, "--no-save")
    yield Figure("Porto Alegre: `evaluate` of it with planned growth and `max_load`", planned.seconds, "s", 60)

    copy = shutil.copytree(folder, cities.scratch / "calibrated")
    fit = command("calibrate", copy, *(f"--share={mode}={share}" for mode, share in SHARES.items()))
    trips = at.Study.open(copy).evaluate().summary["trips"]
    worst = max(abs(trips[mode] / sum(trips.values()) - share) for mode, share in SHARES.items())
    yield Figure("Porto Alegre: `calibrate`", fit.seconds, "s", 60)
    yield Figure("Porto Alegre: worst miss of a share after it", 100 * worst, "points", 0.1)


def growth(cities: Cities) -> Iterator[Figure]:
    command("demo", "--into", cities.scratch / "coquimbo", "--no-design")
    design = command("design", cities.scratch / "coquimbo", *PLANNED)
    yield Figure("Coquimbo: `design` with planned growth and `max_load`", design.seconds, "s", 600)


def scale(cities: Cities) -> Iterator[Figure]:
    coarse, fine = cities.folder("porto_alegre"), cities.folder("porto_alegre_fine")
    sites = [f"--capacity={kind}{number:02}=100" for kind in "PB" for number in range(1, 31, 5)]
    small, large = (command("evaluate", folder, *sites) for folder in (coarse, fine))
    yield Figure("Porto Alegre: `evaluate` of 12 sites, saved", small.seconds, "s")
    yield Figure("Fine Porto Alegre: the same", large.seconds, "s", 120)
    yield Figure("Fine Porto Alegre: its memory", large.gigabytes, "GB", 4)
    yield Figure("Fine over coarse, with 34 times the zone pairs: time", large.seconds / small.seconds, target=34)
    yield Figure("Fine over coarse: memory", large.gigabytes / small.gigabytes, target=34)
    design = command("design", fine)
    yield Figure("Fine Porto Alegre: `design`", design.seconds, "s", 1200)
    yield Figure("Fine Porto Alegre: its memory, workers included", design.gigabytes, "GB")
