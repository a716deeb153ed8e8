"""Small studies whose feeds are easy to misread. The right values are worked by hand."""

from pathlib import Path

import pytest
from pytest import approx

from aeq_transfer import Study

FAULTS = Path(__file__).parent / "faults"
TO_AND_FROM = 4.16 + 1
"""Minutes to drive to the lot, and to walk from the last stop."""


@pytest.mark.parametrize(
    ("name", "wait", "ride"),
    [("duplicate_trips", 15, 8), ("frequency_rows", 25, 8), ("flex_deviation", 5, 12), ("ring_line", 10, 8)],
)
def test_the_time_by_park_and_ride(name, wait, ride):
    summary = Study.open(FAULTS / name).evaluate().summary
    assert summary["mean_time"]["park_ride"] == approx(TO_AND_FROM + wait + ride, abs=0.3)


@pytest.mark.parametrize(("name", "trips"), [("station_entrance", 48), ("transfers_txt", 41), ("boarding_areas", 41)])
def test_the_trips_by_park_and_ride(name, trips):
    assert Study.open(FAULTS / name).evaluate().summary["trips"]["park_ride"] == approx(trips, abs=3)


def test_nobody_parks_at_their_destination_to_ride_out_and_back():
    trips = Study.open(FAULTS / "ride_out_and_back").evaluate({"L": 200}).summary["trips"]
    assert trips["car"] == approx(1000)
