"""The what-if panel, driven by mouse and keyboard in QGIS, with the real engine."""

import json
import tomllib

import psutil
import pytest

from aeq_transfer import Study
from tests.commands import command


@pytest.fixture
def town(qgis, case):
    """With the panel open on it."""
    folder = case("town")
    with (folder / "transfer.toml").open("a") as file:
        file.write("\n[costs]\nvalue_of_time = 12  # Assumed: money an hour\n")
    qgis.open_panel(folder=folder)
    assert qgis.seen()["totals"]["Spaces"]["Now"] == "0"
    qgis.look_at(bounds=[-0.02, -0.05, 0.14, 0.06])
    yield folder
    qgis.close_panel()


def site(seen, site_id):
    return next(one for one in seen["answer"]["sites"] if one["site_id"] == site_id)


def place(seen, site_id):
    return site(seen, site_id)["lon"], site(seen, site_id)["lat"]


def test_a_site_is_added_moved_resized_undone_and_saved_and_outlives_the_engine(qgis, town, capsys):
    north = place(qgis.seen(), "north_car")
    near_north = north[0] + 0.004, north[1]
    qgis.click_map(place=near_north)
    assert {site: row["Spaces"] for site, row in qgis.seen(wait=False)["sites"].items()} == {"new_1": "100"}
    added = qgis.seen()
    assert place(added, "new_1") == pytest.approx(near_north, abs=3e-4)
    assert added["sites"]["new_1"]["Cost"] == "1,300,000"

    middle = place(added, "mid_car")
    qgis.drag_map(start=near_north, end=(middle[0] - 0.004, middle[1]))
    qgis.type_in_cell(site="new_1", column="Spaces", text="30")
    qgis.type_in_cell(site="new_1", column="Spaces", text="900")
    moved = qgis.seen()
    assert place(moved, "new_1") == pytest.approx((middle[0] - 0.004, middle[1]), abs=3e-4)
    assert moved["totals"]["Spaces"] == {"At start": "0", "Now": "900", "Change": "+900"}
    assert moved["engine"] == added["engine"]
    drawn = {layer["name"]: layer for layer in qgis.layers() if layer["visible"]}
    assert set(qgis.values(layer=drawn["What if: catchments"]["id"], field="site_id")) == {"new_1"}
    assert drawn["Streets"]["count"] > 10

    qgis.type_in_cell(site="new_1", column="Fee", text="3")
    psutil.Process(moved["engine"]).kill()
    charged = qgis.seen()
    assert charged["engine"] != moved["engine"]
    assert charged["sites"]["new_1"]["Fee"] == "3.00"
    assert 0 < site(charged, "new_1")["use"] < site(moved, "new_1")["use"]

    qgis.press(button="undo")
    assert qgis.seen()["sites"] == moved["sites"]
    qgis.press(button="redo")
    qgis.press(button="save", name="mine")
    saved = qgis.seen()
    assert saved["starts"] == ["Today", "Run mine"]
    assert (town / "transfer_reports" / "mine.html").is_file()

    changes = Study.load(town, "mine").settings["sites.changes"]["new_1"]
    options = [f"--set=sites.changes.new_1.{key}={json.dumps(value)}" for key, value in changes.items()]
    summary = json.loads(
        command(capsys, "evaluate", town, *options, "--capacity=new_1=900", "--fee=new_1=3", "--json").out
    )
    assert site(saved, "new_1")["use"] == pytest.approx(summary["sites"]["new_1"]["use"], rel=1e-5)
    assert saved["answer"]["totals"]["hours"] == pytest.approx(summary["user_benefit"] / 60, rel=1e-5)

    qgis.choose(box="start", text="Run mine")
    assert qgis.seen()["sites"]["new_1"] == saved["sites"]["new_1"] | {
        "At start": f"{saved['sites']['new_1']['Use']} of 900"
    }
    qgis.click_map(place=place(saved, "new_1"), right=True)
    assert qgis.seen()["totals"]["Spaces"]["Change"] == "-900"

    engine = psutil.Process(saved["engine"])
    qgis.close_panel()
    qgis.pause(until_gone=engine.pid)
    assert not engine.is_running()
    assert [layer["name"] for layer in qgis.layers() if layer["name"].startswith("What if")] == []


def test_the_search_finishes_a_plan_under_the_settings_that_the_form_writes(qgis, town):
    before = (town / "transfer.toml").read_text()
    refused = qgis.edit_settings(values={"choice.occupancy": "-1"})
    assert "choice.occupancy" in refused["message"] and refused["shown"]["choice.occupancy"] == "1.25"
    assert (town / "transfer.toml").read_text() == before
    assert qgis.edit_settings(values={"design.budget": "4000000", "costs.value_of_time": "15"})["message"] == ""
    after = (town / "transfer.toml").read_text()
    assert tomllib.loads(after)["design"]["budget"] == 4e6 and "money an hour" in after

    qgis.click_map(place=place(qgis.seen(), "mid_car"))
    qgis.type_in_cell(site="mid_car", column="Spaces", text="37")
    own = qgis.seen()
    qgis.press(button="search")
    found = qgis.seen()
    assert found["sites"]["mid_car"]["Spaces"] == "37" and len(found["sites"]) > 1
    assert own["answer"]["totals"]["cost"] < found["answer"]["totals"]["cost"] <= 4e6
    qgis.press(button="undo")
    assert qgis.seen()["sites"] == own["sites"]

    qgis.set_python(path="/usr/bin/python3")
    qgis.press(button="redo")
    assert "aeq_transfer is not installed in /usr/bin/python3" in qgis.seen()["status"]
    qgis.set_python(path="")
    qgis.press(button="reload")
    assert qgis.seen()["sites"] == found["sites"]


def test_a_site_is_caught_by_the_edge_of_its_symbol(qgis, town):
    middle = place(qgis.seen(), "mid_car")
    qgis.click_map(place=middle)
    assert qgis.seen()["sites"]["mid_car"]["Spaces"] != "0"
    qgis.click_map(place=middle, right=True, millimetres_off=3.9)
    assert qgis.seen()["sites"]["mid_car"]["Spaces"] == "0"


def test_a_warning_about_a_site_that_was_just_placed_is_in_sight(qgis, town):
    qgis.click_map(place=(0.13, -0.045))
    assert "new_1" in qgis.seen()["warning"]
    qgis.press(button="undo")
    assert qgis.seen()["warning"] == ""


def test_unsaved_candidates_are_not_left_out_in_silence(qgis, tmp_path):
    folder = Study.demo("town", tmp_path / "town")
    assert qgis.run(algorithm="show", parameters={"STUDY": folder})["ok"]
    (own,) = [layer for layer in qgis.layers() if layer["name"].endswith("candidates")]
    qgis.edit(layer=own["id"], add=[(0.05, 0.0, {"site_id": "mine"})], select="false")
    assert qgis.run(algorithm="evaluate", parameters={"STUDY": folder})["ok"]
    assert "unsaved edits" in qgis.message()
    qgis.open_panel(folder=folder)
    assert "unsaved edits" in qgis.seen()["warning"]
    qgis.close_panel()
