"""Positions, counts and trips as people and other programs write them."""

import h5py
import numpy as np
import openmatrix
import pandas as pd
import pytest

from aeq_transfer.inputs.degrees import as_degrees
from tests.inputs.studies import TOWN_ZONES, change, read, warnings_of


@pytest.mark.parametrize("cell", ["(99.92)", "99.92-", "99.92° W", "W 99,920", "99°55'12\"W", "-99 55.2", "–99.92°"])
def test_a_western_longitude(cell):
    assert as_degrees(pd.Series([cell, 3]), longitude=True).tolist() == pytest.approx([-99.92, 3])


@pytest.mark.parametrize("cell", ["99.92 S", "-99.92 W", "99°75'W", "99.92 O", "TBD"])
def test_what_is_no_longitude_is_left_to_be_refused(cell):
    assert as_degrees(pd.Series([cell]), longitude=True).tolist() == [cell]


def test_residents_under_another_name_have_thousands(town):
    change(town / "zones.csv", total_pop=["4,000", "7,000", "850", "-", "0"])
    assert read(town).zones.total_pop.sum() == 11_850


def test_trips_by_other_words_for_their_modes(town):
    rows = "origin,destination,mode,trips\n6,93,Auto,5\n6,93,Bus,3\n6,93,Rail,1\n6,93,Bicycle,2\n"
    (town / "demand.csv").write_text(rows)
    assert {mode: trips.sum() for mode, trips in read(town).demand.items()} == {"car": 5, "transit": 4, "bike": 2}
    assert not warnings_of(town)


def test_a_square_table_with_dashes_and_german_totals(town):
    (town / "demand.csv").write_text(";6;93;Summe\n6;-;5;5\n93;2;-;2\nSumme;2;5;7\n")
    assert read(town).demand["any"].sum() == 7


@pytest.mark.parametrize(("cells", "attribute"), [(np.float64, np.float32), (np.float32, np.float64)])
@pytest.mark.parametrize("place", ["data/trips", "/"])
def test_an_omx_blank_stated_in_another_precision(town, cells, attribute, place):
    with openmatrix.open_file(town / "trips.omx", "w") as file:
        file["trips"] = np.where(np.eye(5), 9999.9, 1).astype(cells)
        h5py.Group(file.id)[place].attrs["NA"] = attribute(9999.9)
        file.create_mapping("taz", TOWN_ZONES)
    assert read(town, {"demand.existing": "trips.omx"}).demand["any"].sum() == 20
