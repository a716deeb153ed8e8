import shutil
import tomllib
import zlib
from dataclasses import replace

import geopandas as gpd
import pytest
from scipy.spatial.distance import pdist

import aeq_transfer as at
from aeq_transfer.design.opportunity.stops import said_once
from aeq_transfer.errors import InputError, SaveError
from aeq_transfer.inputs import database
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.network.offer import modes_on_offer
from aeq_transfer.notes import Notes
from aeq_transfer.starter import init, study_values
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.init import init_study, propose_candidates
from aeq_transfer.starter.samples import build_sample
from tests.commands import command
from tests.folders import QUESTION_MARK, unpack_example
from tests.storage.checks import DATABASE, contents, sql
from tests.storage.processes import kill_at, kill_points, needs_fork, with_file_limit

WRITTEN = ("transfer.toml", "transfer_zones.csv")


def study_file(folder):
    return tomllib.loads((folder / "transfer.toml").read_text(encoding="utf-8"))


def candidates(folder):
    return database.read_table(folder / DATABASE, database.CANDIDATES_LAYER)


@pytest.fixture(scope="module")
def coquimbo(tmp_path_factory):
    folder = unpack_example("coquimbo", tmp_path_factory.mktemp("coquimbo"))
    init_study(folder)
    return folder


@pytest.fixture
def railway(tmp_path):
    """Sioux Falls with the sample's invented railway and dense jobs, but no study file or candidates."""
    folder = tmp_path / f"são #1 {QUESTION_MARK}50%"
    build_sample("sioux_falls", folder)
    (folder / "transfer.toml").unlink()
    sql(folder / DATABASE, "DROP TABLE transfer_candidates")
    sql(folder / DATABASE, "UPDATE zones SET employment = 100000 WHERE zone_id = 10")
    return folder


def test_coquimbo_gets_a_peak_derived_networks_synthetic_demand_and_a_site_that_people_use(coquimbo):
    settings = study_file(coquimbo)
    assert (settings["transit"]["start"], settings["transit"]["end"]) == ("07:00", "09:00")
    assert settings["network"]["capacity_factor"] == 2
    assert settings["network"]["link_types"]["residential"]["walk"]
    assert "walk" not in settings["network"]["link_types"]["motorway"]
    assert "SYNTHETIC" in (coquimbo / "transfer.toml").read_text(encoding="utf-8")
    summary = at.Study.open(coquimbo).evaluate({"P02": 20}).summary
    assert summary["unserved"] == 0
    assert summary["sites"]["P02"]["use"] == pytest.approx(20, rel=1e-4)


def test_candidates_are_of_both_kinds_apart_at_stops_and_beyond_the_budget(coquimbo):
    sites = candidates(coquimbo).to_crs(32719)
    stops = database.read_table(coquimbo / database.TRANSIT_DATABASE, "stops").to_crs(32719)
    assert len(sites) <= 60
    assert set(sites["kind"]) == {"park_ride", "bike_ride"}
    assert sites.distance(stops.union_all()).max() < 0.01
    assert pdist(sites.get_coordinates()).min() > 290
    assert all(pdist(kind.get_coordinates()).min() > 590 for _, kind in sites.groupby("kind"))
    cheapest = sites["fixed_cost"] + sites["unit_cost"] * sites["min_capacity"]
    assert cheapest.max() <= study_file(coquimbo)["design"]["budget"] < cheapest.sum() / 2


def test_a_stop_name_that_repeats_itself_is_said_once():
    names = ["LAMI LAMI", "PRAIA DE BELAS PRAIA DE BELAS", "SAN SANTIAGO", "LAMI LAMI NORTE", ""]
    assert list(map(said_once, names)) == ["LAMI", "PRAIA DE BELAS", *names[2:]]


def test_the_candidates_command_writes_a_file_and_leaves_the_study_alone(coquimbo, tmp_path, capsys):
    before = contents(coquimbo)
    command(capsys, "candidates", coquimbo, "--out", tmp_path / "more.gpkg", "--count", 5)
    assert gpd.read_file(tmp_path / "more.gpkg", layer="candidates")["site_id"].tolist() == [
        "P01",
        "P02",
        "P03",
        "B01",
        "B02",
    ]
    assert contents(coquimbo) == before


def test_a_project_with_everything_but_transit_is_a_plain_assignment_of_its_own_matrix(tmp_path):
    setup = init_study(unpack_example("sioux_falls", tmp_path))
    settings = study_file(tmp_path)
    assert not setup.has_sites
    assert settings["network"]["time"] == "free_flow_time"
    assert not {"link_types", "connectors"} & set(settings["network"])
    assert at.Study.open(tmp_path).evaluate().summary["trips"] == pytest.approx({"car": 360_600})


def test_a_project_with_transit_links_keeps_its_own_times_matrix_cores_and_sites(tmp_path):
    build_sample("town", tmp_path)
    (tmp_path / "transfer.toml").unlink()
    own = candidates(tmp_path)
    init_study(tmp_path)
    settings = study_file(tmp_path)
    assert settings["network"]["walk_time"] == settings["network"]["bike_time"] == "free_flow_time"
    assert settings["demand"]["cores"] == {"any": "any", "car": "car", "transit": "transit"}
    assert candidates(tmp_path).equals(own)
    assert at.Study.open(tmp_path).evaluate({"north_car": 100}).summary["trips"]["park_ride"] > 0


def test_a_feed_named_after_the_first_init_gets_a_whole_study_beside_the_planners(tmp_path):
    folder = unpack_example("coquimbo", tmp_path)
    (folder / database.TRANSIT_DATABASE).unlink()
    assert not init_study(folder).has_sites
    path = folder / "transfer.toml"
    feed = 'source = "gtfs"\nfeeds = ["gtfs_coquimbo.zip"]\ndate = 2016-04-13\nstart = "07:00"\nend = "08:00"'
    path.write_text(own := path.read_text(encoding="utf-8").replace('source = "none"', feed), encoding="utf-8")
    study = read_settings(folder)
    modes_on_offer(read_study(folder, study, Notes()), study, notes := Notes())
    assert "timetable is unused" in notes.of_kind("warning")[0]

    assert init_study(folder).has_sites and path.read_text(encoding="utf-8") == own
    assert "Kept transfer_suggested.toml" in init_study(folder).messages[0]
    (folder / "transfer_suggested.toml").replace(path)
    assert study_file(folder)["network"]["capacity_factor"] == 1 and study_file(folder)["design"]["budget"] > 0
    summary = at.Study.open(folder).evaluate({"P02": 20}).summary
    assert min(summary["trips"]["park_ride"], summary["trips"]["transit"], summary["new_trips"]) > 0


def test_a_plain_study_keeps_its_inputs_and_is_offered_our_behaviour(case):
    folder = case("town")
    with (folder / "transfer.toml").open("a", encoding="utf-8") as file:
        file.write("[costs]\nvalue_of_time = 14\ncar_per_km = 9  # Assumed\n")
    own, before = study_file(folder), contents(folder)
    setup = at.Study.init(folder)
    assert contents(folder).items() >= before.items()
    setup.file.replace(folder / "transfer.toml")
    suggested = study_file(folder)
    for table in ("network", "transit", "sites", "demand", "design"):
        assert suggested[table].items() >= own[table].items()
    assert suggested["network"] == own["network"] and suggested["demand"] == own["demand"]
    assert suggested["costs"]["value_of_time"] == 14 and suggested["costs"]["car_per_km"] != 9
    assert suggested["choice"]["mode_scale"] != own["choice"]["mode_scale"]
    assert at.Study.open(folder).evaluate({"north_car": 100}).summary["trips"]["park_ride"] > 0
    assert at.Study.init(folder).file is None


def test_a_scenario_goes_on_inheriting_its_projects_study(railway):
    init_study(railway)
    scenario = shutil.copytree(railway, railway.parent / "copy", ignore=shutil.ignore_patterns(*WRITTEN))
    scenario = shutil.move(scenario, railway / "scenarios" / "later")
    assert "inherits" in init_study(scenario).messages[0]
    assert not any((scenario / name).exists() for name in WRITTEN)


def test_projects_that_cannot_be_studied_are_told_why_and_left_alone(tmp_path):
    with pytest.raises(InputError, match="not an AequilibraE project"):
        init_study(tmp_path)
    nauru, falls = unpack_example("nauru", tmp_path / "nauru"), unpack_example("sioux_falls", tmp_path / "falls")
    for file in (falls / "matrices").glob("demand*"):
        file.unlink()
    sql(falls / DATABASE, "UPDATE zones SET population = NULL")
    for folder, period, message in (
        (nauru, None, "no zones"),
        (falls, None, "`population`"),
        (falls, 9, "no period 9"),
    ):
        before = contents(folder)
        with pytest.raises(InputError, match=message):
            init_study(folder, period)
        assert contents(folder) == before


def test_running_again_keeps_every_edit(railway):
    init_study(railway)
    for name in WRITTEN:
        (railway / name).write_text((railway / name).read_text(encoding="utf-8") + "\n\n", encoding="utf-8")
    sql(railway / DATABASE, "DELETE FROM transfer_candidates WHERE site_id = 'P01'")
    before = contents(railway)
    assert "--period 7 was not used" in " ".join(init_study(railway, 7).messages)
    assert contents(railway) == before
    (railway / "transfer.toml").unlink()
    init_study(railway)
    assert {name for name, content in contents(railway).items() if content != before[name]} == {"transfer.toml"}


def test_a_deleted_layer_is_proposed_again(railway):
    init_study(railway)
    first = candidates(railway)
    sql(railway / DATABASE, "DROP TABLE transfer_candidates")
    init_study(railway)
    assert candidates(railway).equals(first)


@needs_fork[0]
@needs_fork[1]
def test_a_full_disk_leaves_nothing_behind(railway):
    before = contents(railway)
    assert isinstance(with_file_limit(20_000, lambda: init_study(railway)), SaveError)
    assert contents(railway) == before


@needs_fork[0]
@needs_fork[1]
def test_init_killed_at_50_points_leaves_a_whole_study_or_none_and_can_be_finished(railway, tmp_path, monkeypatch):
    def outcome(folder):
        return [(folder / name).read_bytes() for name in WRITTEN], candidates(folder).to_csv()

    def fresh():
        shutil.rmtree(copy, ignore_errors=True)
        return shutil.copytree(railway, copy)

    copy, own, states = tmp_path / "copy", contents(railway, ours=False), {}
    init_study(fresh())
    whole = outcome(copy)
    # Looking at the project takes most of the time and writes nothing, so it is done once.
    inputs, sites = init.survey(railway, Draft(), False), propose_candidates(railway)
    monkeypatch.setattr(study_values, "_read", lambda *_: replace(inputs, sites=sites.assign(observed_use=None)))
    monkeypatch.setattr(init, "propose_sites", lambda *_: (sites, ""))
    fresh()
    for step in kill_points(lambda: init_study(copy), starting_in=["files.py"]):
        fresh()
        kill_at(step, lambda: init_study(copy))
        left = [path for path in copy.iterdir() if path.is_file()]
        state = frozenset((path.name, path.stat().st_size, zlib.crc32(path.read_bytes())) for path in left)
        if state not in states:
            states[state] = (copy / "transfer.toml").exists()
            assert contents(copy, ours=False).items() >= own.items()
            if not states[state]:
                init_study(copy)
            assert outcome(copy) == whole
    assert set(states.values()) == {False, True}


def test_porto_alegre_is_believable_and_keeps_sites_out_of_the_centre(city):
    folder = city("porto_alegre")
    init_study(folder)
    assert study_file(folder)["transit"]["period"] == 2
    sites = candidates(folder).to_crs(31982)
    market = gpd.GeoSeries.from_xy([-51.2279], [-30.0275], crs=4326).to_crs(31982)[0]
    assert sites["kind"].value_counts().tolist() == [30, 30]
    assert sites[sites["kind"] == "park_ride"].distance(market).min() > 3000
    result = at.Study.open(folder).evaluate()
    trips = result.summary["trips"]
    shares = {mode: persons / sum(trips.values()) for mode, persons in trips.items()}
    assert 0.3 < shares["car"] < 0.55
    assert 0.3 < shares["transit"] < 0.55
    assert shares["bike"] < 0.05 < shares["walk"]
    assert result.summary["unserved"] == 0
    assert result.links[["load_ab", "load_ba"]].max(axis=None) < 2
