"""One addition at a time on the corridor, where each mode has one path and the answer can be worked on paper."""

import numpy as np
import pytest
from aequilibrae.paths.vdf import VDF_KERNELS
from scipy.optimize import brentq

from tests.behaviour.studies import corridor, evaluate, logit, logsum

OPEN = {"lot": 5000, "rack": 5000, "kerb": 1}
TODAY = {"car": 30, "bike": 45, "transit": 35}
MINUTES = TODAY | {"park_ride": 23, "bike_ride": 26, "kiss_ride": 23}
WITH_LOT = TODAY | {"park_ride": 23}
FIVE_MINUTES_A_COIN = {"costs.value_of_time": 12}


def used(result):
    return {mode: trips for mode, trips in result.summary["trips"].items() if trips}


def test_every_addition_is_off_by_default():
    """The links have tolls and other traffic in fields that no setting names."""
    result = evaluate(corridor(road={"toll": 9, "background": 900}), OPEN)
    assert used(result) == pytest.approx(logit(MINUTES))
    assert not any(result.summary["revenue"].values())


@pytest.mark.parametrize(
    ("settings", "tables", "felt", "spent"),
    [
        pytest.param({}, {}, {}, {}, id="a value of time alone changes nothing"),
        pytest.param({}, {"lot": {"fee": 4}}, {"park_ride": 10}, {}, id="two in a car share a site's fee"),
        pytest.param(
            {"costs.value_of_time": 24}, {"lot": {"fee": 4}}, {"park_ride": 5}, {}, id="dearer time halves a fee"
        ),
        pytest.param(
            {"costs.fare": 2},
            {},
            dict.fromkeys(["transit", "park_ride", "bike_ride", "kiss_ride"], 10),
            {},
            id="every rider pays the fare",
        ),
        pytest.param({"costs.toll": "toll"}, {"road": {"toll": 3}}, {"car": 7.5}, {}, id="a toll"),
        pytest.param(
            {"costs.car_per_km": 0.2}, {}, {"car": 10, "park_ride": 2, "kiss_ride": 2}, {}, id="every drive costs by km"
        ),
        pytest.param({}, {"work": {"parking_charge": 6}}, {"car": 15}, {}, id="a charge at the destination"),
        pytest.param({}, {"work": {"parking_time": 7}}, {}, {"car": 7}, id="a search at the destination"),
        pytest.param({}, {"home": {"parking_charge": 6, "parking_time": 7}}, {}, {}, id="nobody parks at the origin"),
        pytest.param({"costs.walk_weight": 1.5}, {}, {"transit": 10}, {}, id="a weight on walking"),
        pytest.param({"costs.drive_penalty": 0.5}, {}, {"park_ride": 3, "kiss_ride": 3}, {}, id="a drive penalty"),
        pytest.param({}, {"lot": {"constant": -4}}, {"park_ride": -4}, {}, id="a site's constant"),
        pytest.param(
            {"sites.constants": {"lot": 1}}, {"lot": {"constant": -4}}, {"park_ride": 1}, {}, id="replaced by a setting"
        ),
    ],
)
def test_a_cost_moves_choices_and_only_time_spent_counts_as_travel_time(settings, tables, felt, spent):
    result = evaluate(corridor(FIVE_MINUTES_A_COIN | settings, **tables), OPEN)
    minutes = {mode: time + spent.get(mode, 0) for mode, time in MINUTES.items()}
    trips = logit({mode: time + felt.get(mode, 0) for mode, time in minutes.items()})
    assert used(result) == pytest.approx(trips)
    assert result.summary["travel_time"] == pytest.approx(sum(trips[mode] * minutes[mode] for mode in trips))


def without(*modes):
    return {mode: time for mode, time in MINUTES.items() if mode not in modes}


@pytest.mark.parametrize(
    ("vehicle", "barred"), [("car", ("car", "park_ride", "kiss_ride")), ("bike", ("bike", "bike_ride"))]
)
@pytest.mark.parametrize("by_zone", [True, False])
def test_people_without_a_vehicle_choose_among_the_other_modes(vehicle, barred, by_zone):
    setting, home = {f"demand.{vehicle}_availability": 0.9 if by_zone else 0.3}, {f"{vehicle}_availability": 0.3}
    result = evaluate(corridor(setting, home=home if by_zone else None), OPEN)
    owners, others = logit(MINUTES, 300), logit(without(*barred), 700)
    assert used(result) == pytest.approx({mode: owners[mode] + others.get(mode, 0) for mode in owners})


@pytest.mark.parametrize(("limit", "costs"), [(9, MINUTES), (8.9, without("bike_ride"))])
def test_max_ride_bars_the_ride_to_a_site_but_not_the_ride_all_the_way(limit, costs):
    assert used(evaluate(corridor({"costs.max_ride": limit}), OPEN)) == pytest.approx(logit(costs))


@pytest.mark.parametrize(("direct", "share"), [(4100, 0), (3900, 1)])
def test_the_drive_farther_share_compares_the_drive_to_the_site_with_the_direct_one(direct, share):
    assert evaluate(corridor(road={"distance": direct}), OPEN).summary["drive_farther_share"] == pytest.approx(share)


def price_for(travellers):
    """What must be added to Park-and-Ride's 23 minutes for only so many of the 1,000 to choose it."""
    return logsum(TODAY) - 23 + 10 * np.log((1000 - travellers) / travellers)


def test_an_existing_site_is_in_no_build_and_only_added_spaces_cost():
    study = corridor(lot={"existing_capacity": 50, "fixed_cost": 700, "unit_cost": 10})
    summary = evaluate(study, {"lot": 80}).summary
    for site, spaces in ((summary["baseline"]["sites"]["lot"], 50), (summary["sites"]["lot"], 80)):
        full = dict.fromkeys(("capacity", "use", "expected_use", "use_low", "use_high"), spaces)
        assert site == pytest.approx(full | {"shadow_price": price_for(2 * spaces)})
    assert (summary["baseline"]["cost"], summary["cost"]) == (0, 1000)


def test_closing_a_site_is_free_and_loses_its_benefit():
    summary = evaluate(corridor(lot={"existing_capacity": 5000, "fixed_cost": 700}), {"lot": 0}).summary
    assert (summary["sites"], summary["cost"]) == ({}, 0)
    assert summary["user_benefit"] == pytest.approx(1000 * (logsum(WITH_LOT) - logsum(TODAY)))


def test_spaces_occupied_from_earlier_hours_are_not_on_offer():
    lot = evaluate(corridor(lot={"existing_capacity": 50, "occupied": 20})).sites.set_index("site_id").loc["lot"]
    assert lot[["use", "occupancy", "shadow_price"]].tolist() == pytest.approx([30, 1, price_for(60)])


@pytest.mark.parametrize(("power", "occupied"), [(4, 0), (1, 0), (2, 100)])
def test_search_time_rises_as_a_site_fills(power, occupied):
    def search(travellers):
        return 12 * ((travellers / 2 + occupied) / 400) ** power

    travellers = brentq(lambda n: logit(TODAY | {"park_ride": 23 + search(n)})["park_ride"] - n, 0, 1000)
    minutes = TODAY | {"park_ride": 23 + search(travellers)}
    lot = {"existing_capacity": 400, "occupied": occupied, "search_time": 12}
    result = evaluate(corridor({"sites.search_power": power}, lot=lot))
    assert used(result) == pytest.approx(logit(minutes))
    assert result.summary["travel_time"] == pytest.approx(sum(n * minutes[mode] for mode, n in logit(minutes).items()))


def test_a_drop_off_takes_everyone_who_comes_at_no_price():
    kerb = evaluate(corridor(), {"kerb": 1}).summary["sites"]["kerb"]
    assert (kerb["use"], kerb["shadow_price"]) == pytest.approx((logit(TODAY | {"kiss_ride": 23})["kiss_ride"] / 2, 0))


@pytest.mark.parametrize("background", [0, 500], ids=["below capacity", "above it with background traffic"])
@pytest.mark.parametrize(
    ("vdf", "parameters"),
    [
        ("bpr", {"alpha": 0.15, "beta": 4.0}),
        ("bpr2", {"alpha": 0.15, "beta": 4.0}),
        ("conical", {"alpha": 4.0, "beta": 7 / 6}),
        ("inrets", {"alpha": 0.95}),
        ("akcelik", {"alpha": 0.25, "tau": 8.0, "length": 20.0}),
    ],
)
def test_congestion_follows_aequilibraes_own_function(vdf, parameters, background):
    def minutes(drivers):
        time, values = np.zeros(1), (drivers / 2 + background, 450, 30, *parameters.values())
        VDF_KERNELS[vdf.upper()][0](time, *(np.array([value], float) for value in values), 1)
        return time[0]

    drivers = brentq(lambda n: logit(TODAY | {"car": minutes(n)})["car"] - n, 1e-9, 1000)
    fields = {"network.vdf": vdf, "network.background": "others"} | {f"network.{name}": name for name in parameters}
    result = evaluate(corridor(fields, road=parameters | {"capacity": 450, "others": background}))
    assert result.links.loc[0, ["car_ab", "car_time_ab"]].tolist() == pytest.approx([drivers / 2, minutes(drivers)])
    assert result.summary["car_distance"] == pytest.approx(20 * drivers / 2)


def test_all_five_objectives_with_elastic_growth():
    """With a blank threshold, no-build uses half of the headroom of 400."""
    study = corridor({"demand.growth": "elastic", "choice.growth_scale": 0.05}, home={"max_origins": 1400})
    saving = logsum(TODAY) - logsum(WITH_LOT)
    new = 400 / (1 + np.exp(-0.05 * saving))
    trips = logit(WITH_LOT, 1000 + new)
    expected = {
        "new_trips": new,
        "travel_time": sum(trips[mode] * WITH_LOT[mode] for mode in trips),
        "transit_share": (trips["transit"] + trips["park_ride"]) / (1000 + new),
        "car_distance": (20 * trips["car"] + 4 * trips["park_ride"]) / 2,
        "user_benefit": 1000 * saving + 400 / 0.05 * np.log((1 + np.exp(0.05 * saving)) / 2),
    }
    summary = evaluate(study, {"lot": 5000}).summary
    assert {objective: summary[objective] for objective in expected} == pytest.approx(expected)
    assert summary["baseline"]["new_trips"] == pytest.approx(200)
