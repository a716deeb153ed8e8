"""The forecast against the counts at Seattle's 210 lots, and how long it takes."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
import shapely

import aeq_transfer as at
from aeq_transfer.problem.behaviour import straight_km, zone_points
from benchmarks.cities import Cities
from benchmarks.figures import Figure, command

SEEDS = (1, 2, 3)
CENTRE = shapely.Point(-122.333, 47.606)
UNFITTED = {
    "choice.constants.park_ride": 0,
    "choice.transit_scale": 0.13,
    "choice.short_trip_penalty.park_ride": 10,
    "sites.size_weight": 2,
    "sites.typical_size": 400,
    "sites.spread": 1,
    "sites.existing_spread": 1,
}
"""Round priors in place of those of `init`, which were estimated on these very counts."""


def with_defaults(cities: Cities, name: str) -> Path:
    """A copy of `seattle` or `seattle_fine` with the behaviour that `init` suggests."""
    if not (folder := cities.scratch / "defaults" / name).exists():
        shutil.copytree(cities.unpack("seattle", cities.scratch).with_name(name), folder)
        at.Study.init(folder).file.replace(folder / "transfer.toml")
    return folder


def _against_surveys(label: str, study: at.Study) -> Iterator[Figure]:
    trips = study.evaluate().matrices["park_ride"]
    apart = straight_km(np.append(zone_points(study._outline.inputs), CENTRE))
    km, central = apart[:-1, :-1], apart[-1, :-1] < 2
    yield Figure(f"{label}: Park-and-Ride trips under 10 km", 100 * trips[km < 10].sum() / trips.sum(), "%", 15)
    yield Figure(f"{label}: their mean length", (trips * km).sum() / trips.sum(), "km", 20, "at least")
    yield Figure(f"{label}: those to within 2 km of the centre", 100 * trips[:, central].sum() / trips.sum(), "%")


def figures(cities: Cities) -> Iterator[Figure]:
    folder = with_defaults(cities, "seattle")
    study = at.Study.open(folder)
    sites = study.evaluate().sites
    total = sites["expected_use"].sum()
    yield Figure("Defaults: total off the counts", 100 * abs(total / sites["observed_use"].sum() - 1), "%", 20)
    yield from _against_surveys("Defaults", study)

    unfitted = at.Study.open(folder, settings=UNFITTED)
    results = [unfitted.validate(seed=seed) for seed in SEEDS]
    splits = [result.summary for result in results]
    if cities.pictures is not None:
        results[0].plot_validation(path=cities.pictures / "validation.png")
    error, as_new, rule, coverage = (
        mean(split[name] for split in splits) for name in ("error", "error_without_size", "rule_error", "coverage")
    )
    yield Figure("Cross-validated from round priors: the rule's error", 100 * rule, "%")
    yield Figure("Our error", 100 * error, "%")
    yield Figure("Our error without size", 100 * as_new, "%")
    yield Figure("Our error over the rule's", error / rule, target=0.85)
    yield Figure("The same without size", as_new / rule, target=1)
    yield Figure("Counts in their 80% range", 100 * coverage, "%", 72, "at least")

    calibrated = shutil.copytree(folder, cities.scratch / "seattle_calibrated")
    calibrating, validating = command("calibrate", calibrated), command("validate", folder, "--json")
    yield from _against_surveys("Calibrated", at.Study.open(calibrated))
    yield Figure("`validate` from the defaults: error", 100 * json.loads(validating.output)["error"], "%")
    yield Figure("Seattle: `calibrate`", calibrating.seconds, "s")
    yield Figure("Seattle: `validate`", validating.seconds, "s")
    if cities.release is not None:
        peer = command("evaluate", cities.scratch / "seattle", "--no-save", python=cities.release).seconds
        yield Figure("`calibrate` over release 0.1.0's `evaluate`", calibrating.seconds / peer, target=5)
        yield Figure("`validate` over the same", validating.seconds / peer, target=15)


def zones(cities: Cities) -> Iterator[Figure]:
    runs = [
        command("evaluate", with_defaults(cities, name), "--no-save", "--json") for name in ("seattle", "seattle_fine")
    ]
    coarse, fine = (sum(site["expected_use"] for site in json.loads(run.output)["sites"].values()) for run in runs)
    yield Figure("Defaults: the total with 3,700 zones, off that with 938", 100 * abs(fine / coarse - 1), "%", 10)
