"""`init` on projects as AequilibraE's own tools leave them."""

import tomllib

import numpy as np
import openmatrix
import pytest

import aeq_transfer as at
from aeq_transfer.inputs.transit.period import Period
from aeq_transfer.starter.labels import label_of
from aeq_transfer.starter.matrix_choice import choose_cores
from aeq_transfer.starter.matrix_list import Matrix
from aeq_transfer.starter.window import Window
from tests.folders import unpack_example
from tests.storage.checks import DATABASE, sql

TEN_MILES = 16_093.44


@pytest.fixture
def falls(tmp_path):
    """Sioux Falls with no matrix."""
    folder = unpack_example("sioux_falls", tmp_path)
    sql(folder / DATABASE, "DELETE FROM matrices")
    for file in (folder / "matrices").iterdir():
        file.unlink()
    return folder


def write_matrix(path, pair=(0, 19), **cores):
    with openmatrix.open_file(path, "w") as file:
        for core, trips in cores.items():
            cells = np.zeros((24, 24))
            cells[pair] = trips
            file[core] = cells
        file.create_mapping("taz", np.arange(1, 25))


def register(folder, name, procedure="", **cores):
    write_matrix(folder / "matrices" / f"{name}.omx", **cores)
    values = f"'{name}', '{name}.omx', '{procedure}'"
    sql(folder / DATABASE, f"INSERT INTO matrices (name, file_name, procedure) VALUES ({values})")


def initialised(folder, **options):
    setup = at.Study.init(folder, **options)
    return tomllib.loads(setup.file.read_text(encoding="utf-8")), " ".join(setup.messages)


def persons(folder):
    return sum(at.Study.open(folder).evaluate().summary["trips"].values())


def test_a_gravity_matrix_is_demand_and_every_other_matrix_is_named(falls):
    register(falls, "demand", "Synthetic gravity trip distribution", gravity=500)
    register(falls, "base_car", "Traffic Assignment", final=9)
    write_matrix(falls / "matrices" / "unlisted_2040.omx", trips=7)
    settings, said = initialised(falls)
    assert settings["demand"]["existing"] == "demand"
    assert "base_car" in said and "unlisted_2040.omx" in said


def test_the_matrix_of_the_period_is_chosen(falls):
    register(falls, "demand_am", trips=3000)
    register(falls, "demand_pm", trips=4500)
    sql(falls / DATABASE, "INSERT INTO periods VALUES (3, 57600, 64800, 'pm')")
    assert "demand_am" in initialised(falls, period=3)[1]
    assert persons(falls) == pytest.approx(4500)


def test_cores_of_cars_and_lorries_become_classes_that_count_vehicles(falls):
    register(falls, "trips_am", sov=7000, hov2=2000, hov3=1000, trucks=400, time=3)
    assert initialised(falls)[0]["demand"]["classes"]["lorries"]["pce"] == 2.5
    assert persons(falls) == pytest.approx(7000 + 2 * 2000 + 3 * 1000 + 400)


@pytest.mark.parametrize(
    ("files", "hours", "used"),
    [
        ({"auto": "t", "transit": "t", "all_trips": "t"}, (7, 9), "auto/t transit/t"),
        ({"od": "hbw_am nhb_am hbw_pm total_am am_time"}, (7, 9), "od/hbw_am od/nhb_am"),
        ({"od_2045": "t", "od_2019": "t", "skims_2010": "t"}, (7, 9), "od_2019/t"),
        ({"od": "y2019 y2045"}, (7, 9), "od/y2019"),
        ({"6to7": "t", "7to8": "t", "8to9": "t", "daily": "t"}, (7, 9), "7to8/t 8to9/t"),
        ({"trips_am": "t", "trips_daily": "t"}, (16, 18), "trips_daily/t"),
        ({"trucks": "t", "people": "a b"}, (7, 9), "people/a people/b"),
        ({"trip_distribution": "t", "trip_times": "t"}, (7, 9), "trip_distribution/t"),
    ],
)
def test_parts_are_added_and_rivals_are_not(tmp_path, files, hours, used):
    for name, cores in files.items():
        write_matrix(tmp_path / f"{name}.omx", **dict.fromkeys(cores.split(), 1))
    window = Window(Period(hours[0] * 3600, hours[1] * 3600), has_timetable=True)
    choice = choose_cores([Matrix(name, tmp_path / f"{name}.omx") for name in files], window)
    assert sorted(map(str, choice.used)) == used.split()
    assert len(choice.used) + len(choice.left) == sum(len(cores.split()) for cores in files.values())


def test_names_tell_modes():
    names = {"AM_SOV": "car", "walkTransit": "transit", "drive_to_transit": "park_ride", "P+R": "park_ride"}
    names |= {"heavy_vehicles": "lorry", "scary": None, "business": None}
    assert {name: label_of(name).mode for name in names} == names


@pytest.mark.parametrize(("vot", "speed", "hourly", "kmh"), [(25, 70, 25, 70), (0.3, 12.5, 18, 45)])
def test_the_projects_own_values_come_before_typical_ones(falls, vot, speed, hourly, kmh):
    register(falls, "demand", trips=100)
    sql(falls / DATABASE, f"UPDATE modes SET vot = {vot}, ppv = 1.6 WHERE mode_id = 'c'")
    sql(falls / DATABASE, "ALTER TABLE link_types ADD COLUMN speed")
    sql(falls / DATABASE, f"UPDATE link_types SET lanes = 3, lane_capacity = 1700, speed = {speed}")
    edit_links(falls, "free_flow_time = NULL, capacity_ab = NULL, toll_ab = 0.1")
    settings, _ = initialised(falls)
    assert settings["choice"]["occupancy"] == 1.6
    assert (settings["costs"]["value_of_time"], settings["costs"]["toll"]) == (hourly, "toll")
    assert settings["network"]["link_types"]["default"] == {"speed": kmh, "lanes": 3, "lane_capacity": 1700}


def test_assumed_prices_follow_a_value_of_time_in_another_currency(falls):
    sql(falls / DATABASE, "UPDATE modes SET vot = 1500 WHERE mode_id = 'c'")
    costs = initialised(falls)[0]["costs"]
    assert 0.5 < 60 * costs["car_per_km"] / costs["value_of_time"] < 3


def edit_links(folder, changes, where="1"):
    """The triggers need SpatiaLite, and nothing here moves a link."""
    for (name,) in sql(
        folder / DATABASE, "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'links'"
    ):
        sql(folder / DATABASE, f"DROP TRIGGER {name}")
    sql(folder / DATABASE, f"UPDATE links SET {changes} WHERE {where}")


def test_a_gmns_import_is_asked_about_and_read_in_mph_and_by_the_lane(falls):
    register(falls, "demand", pair=(0, 1), trips=1800)
    sql(falls / DATABASE, "ALTER TABLE links ADD COLUMN notes")
    sql(falls / DATABASE, "INSERT INTO modes (mode_name, mode_id) VALUES ('SOV', 's')")
    values = f"distance = {TEN_MILES}, speed_ab = 30, lanes_ab = 3, capacity_ab = 900, free_flow_time = NULL"
    edit_links(falls, f"{values}, notes = 'from GMNS file', modes = 's'")
    assert "speeds in mph?" in initialised(falls)[1]
    summary = at.Study.open(falls, settings={"choice.routes": 1}).evaluate().summary
    assert summary["travel_time"] == pytest.approx(1800 * 20 * (1 + 0.15 * (2 / 3) ** 4))


def test_streets_are_opened_to_walking_however_many_paths_lie_apart_from_them(falls):
    edit_links(falls, "link_type = 'primary', modes = 'tc'")
    edit_links(falls, "link_type = 'track', modes = 'bw'", "a_node > 12 OR b_node > 12")
    edit_links(falls, "free_flow_time = NULL")
    assert initialised(falls)[0]["network"]["link_types"]["primary"]["walk"]
