"""What must hold on any network."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.random_studies import random_town

seeds = st.integers(0, 10_000)


@given(seeds)
def test_trips_are_conserved_by_zone_and_at_every_node(seed):
    town = random_town(seed)
    result = town.study().evaluate(town.capacity)
    zones, summary = result.zones.set_index("zone_id"), result.summary
    made = zones.filter(regex="^(car|bike|walk|transit|.*_ride)_trips$").sum(axis=1)
    wanted = town.demand.groupby("origin")["trips"].sum() + zones["new_trips"]
    assert (made + zones["unserved"]).to_numpy() == pytest.approx(wanted.to_numpy())
    assert sum(summary["trips"].values()) == pytest.approx(made.sum())

    links = result.links.merge(town.links[["link_id", "a_node", "b_node"]])
    persons = {"car": 1.3, "bike": 1, "walk": 1, "transit": 1}
    forward = sum(size * (links[f"{layer}_ab"] - links[f"{layer}_ba"]) for layer, size in persons.items())
    leaving = forward.groupby(links["a_node"]).sum().sub(forward.groupby(links["b_node"]).sum(), fill_value=0)
    trips = sum(result.matrices[mode] for mode in summary["trips"])
    assert leaving[zones.index].to_numpy() == pytest.approx(trips.sum(1) - trips.sum(0), abs=1e-6)
    assert leaving.drop(zones.index).abs().max() < 1e-6


@given(seeds)
def test_limits_hold_and_have_a_price_only_where_they_bind(seed):
    town = random_town(seed)
    result = town.study().evaluate(town.capacity)
    sites = result.sites.query("kind != 'kiss_ride' and capacity > 0")
    assert (sites["occupancy"] <= 1 + 1e-12).all()
    assert (sites.loc[sites["shadow_price"] > 0, "occupancy"] >= 1 - 1e-6).all()
    assert (result.sites["shadow_price"] >= 0).all()
    assert not result.sites.query("capacity == 0")["use"].any()
    room = town.zones["max_destinations"] - town.demand.groupby("destination")["trips"].sum().to_numpy()
    filled = (result.zones["new_arrivals"] / room).fillna(0)
    assert (filled <= 1 + 1e-12).all()
    assert (filled[result.zones["shadow_price"] > 0] >= 1 - 1e-6).all()


@given(seeds)
def test_renumbering_and_reordering_the_input_changes_nothing(seed):
    town = random_town(seed)
    other, link_ids = town.renumbered(np.random.default_rng(seed))
    first, second = (each.study(choice={"tolerance": 1e-10}).evaluate(town.capacity) for each in (town, other))
    for figure in ("travel_time", "new_trips", "trips", "car_distance", "user_benefit"):
        assert second.summary[figure] == pytest.approx(first.summary[figure], rel=1e-7, abs=1e-5)
    same_links = second.links.set_index("link_id").loc[first.links["link_id"].map(link_ids)]
    for layer in ("car", "bike", "walk", "transit"):
        flows = [links[[f"{layer}_ab", f"{layer}_ba"]].sum(axis=1).to_numpy() for links in (first.links, same_links)]
        assert flows[1] == pytest.approx(flows[0], abs=1e-4)


def test_blank_thresholds_make_no_build_use_half_the_headroom():
    zones = random_town(3).study().evaluate().zones
    assert zones["new_trips"].to_numpy() == pytest.approx(zones["headroom"].to_numpy() / 2)
    assert zones["headroom"].min() > 0
