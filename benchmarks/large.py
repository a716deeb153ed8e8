"""Seattle with the agency's own 3,700 zones: time, memory and our estimate of it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.problem.memory import memory_needed
from benchmarks.cities import Cities
from benchmarks.figures import Figure, Finished, command
from benchmarks.forecast import with_defaults

CONGESTED = {"network.alpha": "alpha", "network.beta": 4}
EVERY_CHOICE = CONGESTED | {
    "choice.modes": ["car", "bike", "walk", "transit", "park_ride", "bike_ride"],
    "choice.constants": {"bike": 50, "walk": -20, "transit": -8, "park_ride": -14, "bike_ride": 8},
    "choice.short_trip_penalty": {"park_ride": 13, "bike_ride": 5},
    "network.bike_speed": 14,
    "network.mode_codes": {"bike": ["w"], "walk": ["w"]},
    "demand.car_availability": 0.85,
    "demand.bike_availability": 0.3,
    "demand.growth": "elastic",
    "demand.headroom": 0.1,
    "demand.attraction": "employment",
    "sites.file": "both_kinds.csv",
}


def options(settings: dict[str, Any]) -> list[str]:
    return [f"--set={key}={json.dumps(value, separators=(',', '='))}" for key, value in settings.items()]


def with_bike_sites(folder: Path) -> Path:
    """Invented racks at every other lot."""
    lots = pd.read_csv(folder / "sites.csv")
    racks = lots[::2].assign(site_id="B" + lots["site_id"], kind="bike_ride", existing_capacity=50, observed_use=None)
    pd.concat([lots, racks]).to_csv(folder / "both_kinds.csv", index=False)
    return folder


def _memory(label: str, run: Finished, folder: Path, settings: dict[str, Any], target: float) -> Iterator[Figure]:
    estimate = memory_needed(len(pd.read_csv(folder / "zones.csv")), read_settings(folder, settings)) / 1e9
    yield Figure(f"{label}: memory", run.gigabytes, "GB", target)
    yield Figure(f"{label}: our estimate, off that", 100 * abs(estimate / run.gigabytes - 1), "%", 25)
    yield Figure(f"{label}: longest silence", run.silence, "s", 10)


def congested(cities: Cities) -> Iterator[Figure]:
    folder, label = cities.unpack("seattle", cities.scratch).with_name("seattle_fine"), "Fine Seattle, congested"
    ours = command("evaluate", folder, *options(CONGESTED))
    yield Figure(f"{label}: `evaluate`, saved", ours.seconds, "s")
    yield from _memory(label, ours, folder, CONGESTED, 5)
    if cities.release is not None:
        older = command("evaluate", folder, *options(CONGESTED), "--name", "older", python=cities.release)
        yield Figure(f"{label}: time over release 0.1.0's", ours.seconds / older.seconds, target=0.25)


def every_choice(cities: Cities) -> Iterator[Figure]:
    folder, label = with_bike_sites(with_defaults(cities, "seattle_fine")), "Fine Seattle, six modes and growth"
    run = command("evaluate", folder, *options(EVERY_CHOICE))
    yield Figure(f"{label}: `evaluate`, saved", run.seconds, "s")
    yield from _memory(label, run, folder, EVERY_CHOICE, 12)


def design(cities: Cities) -> Iterator[Figure]:
    folder = cities.unpack("seattle", cities.scratch).with_name("seattle_fine")
    run = command("design", folder, "--set=sites.file=sites_design.csv")
    yield Figure("Fine Seattle: `design` among 600 sites, saved and reported", run.seconds, "s")
    yield Figure("Fine Seattle: its memory, workers included", run.gigabytes, "GB", 16)
    yield Figure("Fine Seattle: its longest silence", run.silence, "s", 10)
