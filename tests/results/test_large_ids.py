"""Ids beyond 32 bits, and beyond what a float holds exactly, from the input to the saved run."""

import openmatrix
import pandas as pd
import pytest

import aeq_transfer as at
from tests.conftest import CASES

DESIGN = {"north_car": 200}
IDS = {
    "links": ["link_id", "a_node", "b_node"],
    "nodes": ["node_id"],
    "zones": ["zone_id"],
    "sites": ["node_id"],
    "demand": ["origin", "destination"],
}


@pytest.mark.parametrize("offset", [2**33, 2**53 + 2])
def test_large_ids_give_the_same_answer_and_are_saved_exactly(case, offset):
    folder = case("town")
    for name, columns in IDS.items():
        table = pd.read_csv(folder / f"{name}.csv")
        table[columns] += offset
        table.to_csv(folder / f"{name}.csv", index=False)
    study, small = at.Study.open(folder), at.Study.open(CASES / "town").evaluate(DESIGN)
    study.evaluate(DESIGN).save("large")
    large = study.load("large")

    assert large.summary["trips"] == pytest.approx(small.summary["trips"])
    assert large.links["link_id"].tolist() == (small.links["link_id"] + offset).tolist()
    assert large.zones["zone_id"].tolist() == (small.zones["zone_id"] + offset).tolist()
    assert large.catchments["zone_id"].tolist() == (small.catchments["zone_id"] + offset).tolist()
    [path] = large.export(folder / "large.omx")
    with openmatrix.open_file(path) as file:
        assert list(file.map_entries("zone_id")) == large.zones["zone_id"].tolist()
