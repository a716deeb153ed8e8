"""Starting from an agency's own matrices."""

import numpy as np
import pandas as pd
import pytest

import aeq_transfer as at
from tests.behaviour.oracle import Oracle
from tests.behaviour.oracle_additions import pivoted
from tests.behaviour.studies import corridor, evaluate, random_study

ZONES = [3, 5, 8]


def base_year(seed, modes, **changes):
    """A random study with trips by `modes`, of which some cells are empty."""
    study, design = random_study(seed)
    rng, sizes = np.random.default_rng(seed), {"car": 300, "transit": 150, "bike": 30, "park_ride": 4}
    rows = [(o, d, rng.uniform(0, sizes[m]), m) for o in ZONES for d in ZONES for m in modes if o != d]
    demand = pd.DataFrame(rows, columns=study["demand"].columns).sample(frac=0.75, random_state=seed)
    settings = study["settings"] | {"demand.pivot": True, "demand.growth": "none"} | changes
    zones = study["zones"].assign(max_origins=np.nan, max_destinations=np.nan)
    return study | {"demand": demand, "settings": settings, "zones": zones}, design


def with_a_path(study):
    known = Oracle(**study).groups
    return study["demand"][[(row.origin, row.destination, row.mode) in known for row in study["demand"].itertuples()]]


def cells(study, mode):
    rows = study["demand"][study["demand"]["mode"] == mode]
    return rows.pivot_table("trips", "origin", "destination").reindex(index=ZONES, columns=ZONES).fillna(0).to_numpy()


ADDITIONS = {"choice.transit_scale": 0.2, "sites.overlap": True, "choice.short_trip_penalty": {"park_ride": 2}}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("modes", [["car"], ["car", "transit", "bike"], ["car", "transit", "park_ride"]])
def test_no_build_gives_back_every_cell(seed, modes):
    """One lot exists. With no matrix for it, its users come on top."""
    study, design = base_year(seed, modes, **ADDITIONS if seed % 2 else {})
    study["demand"] = with_a_path(study)
    opened = at.Study.from_frames(**study)
    today = opened.evaluate()
    for mode in {"car", "transit", "bike", "walk", *modes}:
        assert today.matrices[mode] == pytest.approx(cells(study, mode), rel=1e-9, abs=1e-9), mode
    assert today.summary["trips"]["park_ride"] > 0
    built = opened.evaluate(design | {"s0": 30}).summary
    assert sum(built["trips"].values()) == pytest.approx(sum(today.summary["trips"].values()))
    assert built["trips"]["car"] < today.summary["trips"]["car"] and built["trips"]["walk"] == 0


@pytest.mark.parametrize(("seed", "modes"), [(0, ["car"]), (1, ["car", "transit", "bike"]), (2, ["car", "transit"])])
def test_a_design_matches_the_path_listing_solver(seed, modes):
    study, design = base_year(seed, modes, **{"demand.car_availability": 1, "choice.transit_scale": 0.2})
    study["sites"][["existing_capacity", "occupied"]] = 0
    study["zones"] = study["zones"].drop(columns=["car_availability", "bike_availability"])
    summary, (_, found) = evaluate(study, design).summary, pivoted(study, design)
    for figure, value in found.summary.items():
        assert summary[figure] == pytest.approx(value, rel=1e-6, abs=1e-5), figure


def test_a_pair_with_no_park_and_ride_today_uses_a_new_site_but_not_the_old():
    study = corridor({"demand.pivot": True}, lot={"existing_capacity": 100})
    study["zones"] = pd.DataFrame({"zone_id": [1, 2, 3]})
    study["nodes"].loc[len(study["nodes"])] = [3, 0.05, 0.05, 1]
    study["links"] = pd.concat([study["links"], study["links"].iloc[[0, 3]].assign(a_node=3, link_id=[20, 21])])
    study["sites"] = pd.concat([study["sites"], study["sites"].iloc[:1].assign(site_id="new", existing_capacity=0)])
    study["demand"] = pd.DataFrame([(1, 2, 50, "park_ride"), (3, 2, 200, "car")], columns=study["demand"].columns)
    opened = at.Study.from_frames(**study)
    assert opened.evaluate({"lot": 900}).matrices["park_ride"][2, 1] == 0
    assert opened.evaluate({"new": 900}).matrices["park_ride"][2, 1] == pytest.approx(200 / (1 + np.exp(-0.7)))


def test_trips_that_choose_anyway_are_left_to_the_model():
    study = corridor({"demand.pivot": True})
    plain = evaluate(corridor()).summary["trips"]
    study["demand"].loc[1] = [1, 2, 500, "car"]
    assert evaluate(study).summary["trips"] == pytest.approx(plain | {"car": plain["car"] + 500})


def test_pivot_needs_trips_by_mode():
    with pytest.raises(at.InputError, match=r"demand\.pivot needs trips by mode"):
        evaluate(corridor({"demand.pivot": True}))
