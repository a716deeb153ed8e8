"""Links in other programs' letters, words, units and layouts give the same network."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from aeq_transfer import Study
from aeq_transfer.inputs.links.modes import our_modes
from aeq_transfer.inputs.links.osm_values import speeds
from aeq_transfer.notes import Notes
from tests.inputs.studies import assert_same, change, example, faults, read, warnings_of

MPH = 1.609344
MILE = 1609.344 / 111319.49
"""In degrees along the equator."""
CARS = {"choice.modes": ["car"], "demand.growth": "none", "transit.source": "none"}


@pytest.mark.parametrize(
    ("cell", "speed"),
    [
        *((cell, 30 * MPH) for cell in ("30 mph", "30mph", "30 MPH", "['20 mph', '40 mph']", "20;40 mph", "GB:zone30")),
        *((cell, 50) for cell in ("50", "50 km/h", "50kph", "40;60", "40|60", "DE:urban", "50; 30 @ (22:00-06:00)")),
        *((cell, 30) for cell in ("DE:zone30", "DE:zone:30", "BE-BRU:urban")),
        *((cell, 30 * MPH) for cell in ("30 m.p.h.", "30 miles per hour")),
        ("50 km/u", 50),
        ("N/A", np.nan),
        ("10 knots", 18.52),
        ("GB:nsl_single", 60 * MPH),
        ("DE:rural", 100),
        ("none", 130),
        ("walk", 6),
        ("signals", np.nan),
    ],
)
def test_every_spelling_of_a_speed_limit(cell, speed):
    assert speeds(pd.Series([cell, 20]), 1, False, Notes()).tolist() == pytest.approx([speed, 20], nan_ok=True)


def test_a_speed_that_states_its_unit_is_not_converted_again():
    assert speeds(pd.Series(["30 mph", 30, "48 km/h"]), MPH, False, Notes()).tolist() == [30 * MPH, 30 * MPH, 48]


def test_a_mappers_typo_is_warned_of_and_a_planners_is_left_to_be_refused():
    assert speeds(pd.Series(["fast"]), 1, True, notes := Notes()).isna().all() and notes.of_kind("warning")
    assert speeds(pd.Series(["fast"]), 1, False, Notes()).tolist() == ["fast"]


@pytest.mark.parametrize(
    ("cells", "codes", "table", "letters"),
    [
        (["auto;bike;walk", "Bicycle, Foot", "truck", "public transport"], {}, {}, ["cbw", "bw", "", "t"]),
        (["car bike", "['drive', 'walk']", "cw", "SOV,HOV2"], {}, {}, ["cb", "cw", "cw", "c"]),
        (["no cars", "all except bikes", "car, no trucks", "bus only"], {}, {}, ["bw", "cw", "c", "t"]),
        (["Car:Bus", "CarBikeWalk", "car_bike", "motor bike"], {}, {}, ["ct", "cbw", "cb", ""]),
        (["c,b,w", "cT"], {}, {}, ["cbw,,", "cT"]),
        (["osobowe;rower"], {"car": ["osobowe"], "bike": ["rower"]}, {}, ["cb"]),
        (["ap", "c"], {"car": ["a"], "walk": ["p"]}, {}, ["cwap", ""]),
        (["BTs", "h"], {}, {"B": "BIKE", "T": "TRUCK", "s": "SOV", "h": "HOV_TWO"}, ["bcBTs", "h"]),
        (["cbt"], {}, {"c": "light", "b": "bus", "t": "trucks"}, ["ct"]),
    ],
)
def test_modes_become_our_letters(cells, codes, table, letters):
    assert our_modes(pd.Series(cells), codes, table, "links", notes := Notes()).tolist() == letters
    assert not notes.of_kind("warning")


@pytest.mark.parametrize("words", [["Path", "Road"], ["path", "street"]])
def test_unknown_words_are_not_read_letter_by_letter(words):
    assert our_modes(pd.Series(words), {}, {}, "links", notes := Notes()).tolist() == ["", ""]
    assert f"unknown word {', '.join(words)}" in notes.of_kind("warning")[0]


def test_modes_as_words_give_the_same_town_and_an_unknown_word_is_named(town, clean):
    words = {"c": "auto", "b": "bike", "w": "walk", "t": "transit"}
    change(town / "links.csv", modes=lambda links: links.modes.map(words) + ";hovercraft")
    assert_same(read(town), clean)
    assert "unknown word hovercraft" in warnings_of(town)[0]


def test_a_projects_own_letters_and_limits_in_mph_are_read(tmp_path):
    folder = example("sioux_falls", tmp_path / "project")
    with closing(sqlite3.connect(folder / "project_database.sqlite")) as database, database:
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute("INSERT INTO modes (mode_name, mode_id) VALUES ('SOV', 's')")
        database.execute("UPDATE links SET modes = 's', speed_ab = '30 mph'")
    inputs = read(folder, {"units.distance": "ft"}, notes := Notes())
    assert set(inputs.links.modes) == {"cs"} and set(inputs.links.speed_ab) == {30 * MPH}
    assert inputs.links["distance"].equals(read(folder).links["distance"])
    assert "a project's `distance` is metres" in notes.of_kind("warning")[0]


def test_stated_units_and_own_names_give_the_same_town(town, clean):
    links = pd.read_csv(town / "links.csv")
    links = links.assign(distance=links["distance"] / 0.3048, free_flow_time=links.free_flow_time * 60)
    links.rename(columns={"a_node": "A", "b_node": "B", "distance": "Feet"}).to_csv(town / "links.csv", index=False)
    assert 'a_node = "a", b_node = "b"' in faults(town)[0]
    settings = {"columns.links": {"a_node": "A", "b_node": "B", "distance": "Feet"}}
    assert_same(read(town, settings | {"units": {"distance": "Feet", "time": "seconds"}}), clean)


def test_capacity_per_lane_multiplies_roads_only(town, clean):
    change(town / "links.csv", lanes_ab=2, lanes_ba=3)
    links, roads = read(town, {"network.capacity_per_lane": True}).links, clean.links.modes == "c"
    np.testing.assert_array_equal(links.capacity_ab, clean.links.capacity * np.where(roads, 2, 1))
    np.testing.assert_array_equal(links.capacity_ba, clean.links.capacity * np.where(roads, 3, 1))


@pytest.mark.filterwarnings("ignore")
def test_a_shapefiles_shortened_fields_are_restored(town, clean):
    links = clean.links[["link_id", "a_node", "b_node", "modes", "free_flow_time", "geometry"]]
    pairs = {"capacity_ab": 1, "capacity_ba": 2, "travel_time_ab": 3, "travel_time_ba": 4}
    links.assign(**pairs).to_file(town / "links.shp")
    found = read(town, {"network.links": "links.shp"}).links
    assert found[list(pairs)].iloc[0].to_dict() == pairs and found.free_flow_time.equals(links.free_flow_time)
    assert "free_flow_" in read(town, {"network.links": "links.shp", "network.time": "free_flow_"}).links


def corridor(folder, **link_columns):
    """Ten miles at 30 mph, with three lanes of 900 vehicles and 1,800 trips."""
    ids = [1, *range(101, 110), 2]
    kinds = ["centroid", *["junction"] * 9, "centroid"]
    pd.DataFrame({"node_id": ids, "x_coord": np.arange(11) * MILE, "y_coord": 0, "node_type": kinds}).to_csv(
        folder / "node.csv", index=False
    )
    links = {"link_id": range(1, 11), "from_node_id": ids[:-1], "to_node_id": ids[1:], "directed": False, "length": 1}
    links |= {"free_speed": 30, "lanes": 3, "capacity": 900, "facility_type": "arterial", "allowed_uses": "Road"}
    pd.DataFrame(links | link_columns).to_csv(folder / "link.csv", index=False)
    (folder / "use_group.csv").write_text('use_group,uses\nroad,"motor, walk"\nmotor,"sov, hov2, truck"\n')
    (folder / "config.csv").write_text("dataset_name,long_length,speed,crs\nA,mile,mph,4326\n")
    (folder / "demand.csv").write_text("o_zone_id,d_zone_id,volume\n1,2,1800\n")
    (folder / "transfer.toml").write_text(
        '[network]\nlinks = "link.csv"\nnodes = "node.csv"\nalpha = 0.15\nbeta = 4\n[demand]\nexisting = "demand.csv"\n'
    )
    return folder


CORRIDOR_MINUTES = 1800 * 20 * (1 + 0.15 * (2 / 3) ** 4)


def minutes(folder, settings=None):
    return Study.open(folder, settings=CARS | (settings or {})).evaluate().summary["travel_time"]


def test_gmns_is_read_as_it_is(tmp_path):
    assert minutes(corridor(tmp_path)) == pytest.approx(CORRIDOR_MINUTES)
    assert not warnings_of(tmp_path) and set(read(tmp_path).links.modes) == {"cw"}
    (tmp_path / "config.csv").unlink()
    assert "mph" in " ".join(warnings_of(tmp_path))
    assert minutes(tmp_path, {"units.speed": "mph", "network.capacity_per_lane": True}) == pytest.approx(
        CORRIDOR_MINUTES
    )


def test_gmns_may_have_text_ids_shared_geometry_and_zones_numbered_apart_from_nodes(tmp_path):
    corridor(tmp_path, link_id=[f"{n} north" for n in range(10)], geometry_id=["g"] + [""] * 9, dir_flag=-1)
    (tmp_path / "geometry.csv").write_text(f'geometry_id,geometry\ng,"LINESTRING ({MILE} 0, 0.001 0.001, 0 0)"\n')
    change(tmp_path / "node.csv", zone_id=[105, *[None] * 9, 1])
    (tmp_path / "demand.csv").write_text("o_zone_id,d_zone_id,volume\n105,1,1800\n")
    assert minutes(tmp_path) == pytest.approx(CORRIDOR_MINUTES)
    assert list(read(tmp_path).links.geometry[0].coords)[:2] == [(0, 0), (0.001, 0.001)]


def test_gmns_zones_that_are_groups_of_nodes_get_centroids(tmp_path):
    change(corridor(tmp_path) / "node.csv", node_type="", zone_id=[1] * 3 + [0] * 5 + [2] * 3)
    assert minutes(tmp_path, {"network.connectors": True}) == pytest.approx(0.8 * CORRIDOR_MINUTES, rel=0.01)


def test_a_gmns_import_gives_the_same_time_once_its_units_are_stated(tmp_path, spatialite):
    from aequilibrae import Project

    lines = [f"LINESTRING ({n * MILE} 0, {(n + 1) * MILE} 0)" for n in range(10)]
    corridor(tmp_path, geometry=lines, allowed_uses="ROAD")
    project = Project()
    project.new(str(folder := tmp_path / "project"))
    project.network.create_from_gmns(*(str(tmp_path / f"{name}.csv") for name in ("link", "node", "use_group")))
    project.close()
    (folder / "transfer.toml").write_text('[network]\nalpha = 0.15\nbeta = 4\n[demand]\nexisting = "../demand.csv"\n')
    assert "mph" in warnings_of(folder)[0]
    stated = {"units.speed": "mph", "network.capacity_per_lane": True}
    assert minutes(folder, stated) == pytest.approx(37_067, abs=0.5) and not warnings_of(folder, stated)


def study_of_lines(folder, links):
    """Zones 1 and 2 are squares around the two ends of a line three miles long."""
    squares = [shapely.box(x - 0.001, -0.001, x + 0.001, 0.001) for x in (0, 3 * MILE)]
    gpd.GeoDataFrame({"zone_id": [1, 2]}, geometry=squares, crs=4326).to_file(folder / "zones.gpkg")
    (folder / "demand.csv").write_text("origin,destination,trips\n1,2,10\n")
    (folder / "transfer.toml").write_text(
        f'[network]\nlinks = "{links}"\nzones = "zones.gpkg"\nconnectors = true\n[demand]\nexisting = "demand.csv"\n'
    )
    return folder


def line(start, end):
    return shapely.LineString([(start * MILE, 0), (end * MILE, 0)])


def test_lines_alone_and_zone_polygons_make_a_network(tmp_path):
    lines = [line(0, 1), line(2, 1.0001), line(2, 3), shapely.LineString([(MILE / 2, 0), (MILE / 2, MILE)])]
    streets = gpd.GeoDataFrame({"speed": 30, "direction": ["B", "T", "F", "B"]}, geometry=lines, crs=4326)
    streets.to_crs(3857).to_file(tmp_path / "streets.shp")
    settings = {"defaults.links.modes": "c", "units.speed": "mph"}
    assert minutes(study_of_lines(tmp_path, "streets.shp"), settings) == pytest.approx(60, rel=1e-3)
    assert "row 4 ends on the middle of another line" in warnings_of(tmp_path, settings)[0]


def test_a_junction_that_shares_a_zones_id_by_chance_is_not_its_centroid(tmp_path):
    ends = {"a_node": [7, 2, 1], "b_node": [2, 1, 8], "speed": 30 * MPH, "modes": "c"}
    gpd.GeoDataFrame(ends, geometry=[line(0, 1), line(1, 2), line(2, 3)], crs=4326).to_file(tmp_path / "streets.gpkg")
    assert minutes(study_of_lines(tmp_path, "streets.gpkg")) == pytest.approx(60, rel=1e-3)


@pytest.mark.parametrize("form", ["directed", "undirected", "csv"])
def test_osmnx_tables_are_read_as_they_are(tmp_path, form):
    a, b, c, d = ids = 9_000_000_000 + np.arange(4)
    rows = [(a, b, False, "primary"), (b, c, True, "['primary', 'motorway']"), (c, d, False, "residential")]
    edges = pd.DataFrame(
        rows + [(b, a, False, "primary")] * (form != "undirected"), columns=["u", "v", "oneway", "highway"]
    )
    shapes = [line(u - a, v - a) for u, v in zip(edges.u, edges.v, strict=True)]
    edges = edges.assign(key=0, osmid="[4, 5]", length=1609.344, maxspeed="30 mph", lanes="4", travel_time=60)
    if form == "undirected":
        edges = edges.assign(**{"from": edges.u, "to": edges.v, "u": edges.v, "v": edges.u})
    edges = gpd.GeoDataFrame(edges, geometry=shapes, crs=4326)
    nodes = gpd.GeoDataFrame({"osmid": ids, "x": np.arange(4) * MILE, "y": 0.0})
    nodes = nodes.set_geometry(gpd.points_from_xy(nodes.x, nodes.y), crs=4326)
    for name, table in (("edges", edges), ("nodes", nodes)):
        table.to_csv(tmp_path / f"{name}.csv") if form == "csv" else table.to_file(tmp_path / "graph.gpkg", layer=name)
    study_of_lines(tmp_path, "edges.csv" if form == "csv" else "graph.gpkg")
    settings = {"network.nodes": "nodes.csv" if form == "csv" else "graph.gpkg"}
    links = read(tmp_path, settings).links
    assert links[["a_node", "direction", "modes", "lanes", "speed", "travel_time"]].to_numpy().tolist() == [
        [a, 0, "cbw", 2, 30 * MPH, 1],
        [b, 1, "c", 4, 30 * MPH, 1],
        [c, 0, "cbw", 2, 30 * MPH, 1],
    ]
    assert not warnings_of(tmp_path, settings)


def test_a_zero_is_no_limit_to_average_and_a_mappers_comma_parts_two():
    cells = pd.Series(["50;0", "50,70", "7,5", "0"])
    assert speeds(cells, 1, True, Notes()).tolist() == [50, 60, 7.5, 0]
    assert speeds(cells, 1, False, Notes())[1] == 50.7
