import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from aeq_transfer.inputs.read import read_frames
from aeq_transfer.inputs.study_file import parse_settings
from aeq_transfer.notes import Notes
from tests.folders import QUESTION_MARK
from tests.inputs.studies import TOWN, TOWN_ZONES, assert_same, change, faults, read, warnings_of

UTM = "EPSG:32631"


def write(table, path):
    table.to_parquet(path) if path.suffix == ".parquet" else table.to_file(path)


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "parquet"])
def test_polygon_sites_and_zones_are_read_from_any_format_and_crs(town, clean, suffix):
    for name in ("sites", "zones"):
        table = getattr(clean, name).drop(columns="node_id", errors="ignore").to_crs(UTM)
        write(table.set_geometry(table.buffer(80)), town / f"{name}.{suffix}")
    inputs = read(town, {"sites.file": f"sites.{suffix}", "network.zones": f"zones.{suffix}"})
    assert inputs.sites.node_id.isna().all()
    assert inputs.sites.geom_equals_exact(clean.sites, 1e-7).all()
    assert inputs.sites.max_capacity.tolist() == [500, 600, 500, 600]
    assert inputs.zones.contains(clean.zones).all() and set(inputs.zones.geom_type) == {"Polygon"}
    np.testing.assert_array_equal(inputs.zones.max_destinations, [np.nan, 1589, np.nan, np.nan, np.nan])


def test_a_site_shaped_like_a_horseshoe_gets_a_point_inside_it(town):
    shape = shapely.box(0, 0, 0.003, 0.003) - shapely.box(0.0005, 0.0005, 0.0025, 0.003)
    pd.DataFrame({"site_id": ["U"], "kind": "K+R", "WKT": shape.wkt}).to_csv(town / "sites.csv", index=False)
    sites = read(town, {"network.crs": "EPSG:4326"}).sites
    assert shape.contains(sites.geometry[0]) and sites.kind[0] == "kiss_ride"


def test_projected_coordinates_in_a_csv_need_their_crs(town, clean):
    points = clean.nodes.to_crs(UTM).geometry
    clean.nodes[["node_id", "is_centroid"]].assign(X=points.x, Y=points.y).to_csv(town / "nodes.csv", index=False)
    assert "network.crs" in faults(town)[0]
    assert "not a known CRS" in faults(town, {"network.crs": "UTM please"})[0]
    assert_same(read(town, {"network.crs": UTM}), clean)


def test_coordinates_with_no_stated_crs_are_not_taken_for_degrees_in_silence(town):
    pd.read_csv(town / "nodes.csv").rename(columns={"lon": "x", "lat": "y"}).to_csv(town / "nodes.csv", index=False)
    assert "read as longitude and latitude" in warnings_of(town)[0]
    assert not warnings_of(town, {"network.crs": "EPSG:4326"})


def test_the_layer_is_found_by_its_columns_or_else_must_be_named(town, clean):
    path = town / "plan.gpkg"
    clean.zones.to_file(path, layer="areas")
    clean.sites.to_file(path, layer="short_list")
    assert len(read(town, {"sites.file": "plan.gpkg"}).sites) == 4
    clean.sites[:1].to_file(path, layer="shorter_list")
    assert "Set sites.layer" in faults(town, {"sites.file": "plan.gpkg"})[0]
    assert len(read(town, {"sites.file": "plan.gpkg", "sites.layer": "shorter_list"}).sites) == 1


def test_an_id_kept_as_a_geopackages_feature_id_is_found(town, clean):
    clean.zones.to_file(town / "zones.gpkg", FID="zone_id")
    assert read(town, {"network.zones": "zones.gpkg"}).zones.zone_id.tolist() == TOWN_ZONES


def test_a_malformed_geojson_feature_is_not_dropped_in_silence(town, clean):
    document = json.loads(clean.sites.to_json())
    document["features"][1]["type"] = "Featur"
    (town / "sites.geojson").write_text(json.dumps(document))
    assert "1 of its 4 features are malformed" in faults(town, {"sites.file": "sites.geojson"})[0]


@pytest.mark.parametrize("name", [f"São José #1 50%20{QUESTION_MARK}", "new! plan; b"])
def test_gis_files_are_read_from_odd_paths(town, clean, name):
    (town / "plain").mkdir()
    clean.sites[["site_id", "kind", "geometry"]].to_file(town / "plain" / "sites.shp")
    (town / "plain").rename(town / name)
    assert len(read(town, {"sites.file": f"{name}/sites.shp"}).sites) == 4


def test_links_without_distance_or_geometry_are_straight_and_measured(town, clean):
    change(town / "links.csv", distance=np.nan)
    links = read(town, notes=(notes := Notes())).links
    assert links.geometry[0].equals(shapely.LineString([(0, 0.027132), (0.026949, 0.018088)]))
    np.testing.assert_allclose(links["distance"], [Geod(ellps="WGS84").geometry_length(g) for g in links.geometry])
    np.testing.assert_allclose(links["distance"], clean.links["distance"], rtol=0.005)
    assert "27 links have no `distance`" in notes.of_kind("assumption")[0]


def test_frames_give_what_files_give_and_are_not_changed(clean):
    frames = {name: pd.read_csv(TOWN / f"{name}.csv") for name in ("links", "nodes", "zones", "sites", "demand")}
    nodes = frames["nodes"]
    frames["nodes"] = gpd.GeoDataFrame(nodes, geometry=gpd.points_from_xy(nodes.lon, nodes.lat), crs=4326).to_crs(UTM)
    frames["nodes"] = frames["nodes"].rename_geometry("shape").set_index("node_id")
    frames["sites"] = frames["sites"].convert_dtypes().astype({"kind": "category"})
    frames["zones"] = frames["zones"].convert_dtypes(dtype_backend="pyarrow")
    before = {name: frame.copy() for name, frame in frames.items()}
    inputs = read_frames(parse_settings({}, "settings"), Notes(), **frames)
    assert_same(inputs, clean)
    assert inputs.folder is None and all(frames[name].equals(before[name]) for name in frames)


def test_an_ordinary_network_is_read_as_it_is():
    big = 2**53 + 1
    nodes = pd.DataFrame({"node_id": [big, 2], "lon": [0, 0.01], "lat": 0, "is_centroid": True})
    links = pd.DataFrame(
        {"link_id": [2**33, 2, 3], "a_node": big, "b_node": [2, 2, big], "direction": 1, "modes": "c"}
        | {"Time": 0, "Capacity_AB": ["900,5", "800", "1"], "capacity_ba": None}
    )
    demand = pd.DataFrame({"origin": [big], "destination": [2], "trips": [5]})
    sites = pd.DataFrame({"site_id": [1.0], "kind": "kiss_ride", "node_id": big})
    inputs = read_frames(parse_settings({}, "settings"), Notes(), links=links, nodes=nodes, demand=demand, sites=sites)
    assert inputs.zones.zone_id.tolist() == [2, big] and inputs.links.link_id[0] == 2**33
    assert inputs.links.capacity_ab.tolist() == [900.5, 800, 1] and inputs.links.capacity_ba.dtype == float
    assert inputs.links["distance"].round().tolist() == [1113, 1113, 0]
    assert inputs.demand["any"].tolist() == [[0, 0], [5, 0]]
    assert inputs.sites.site_id[0] == "1" and inputs.sites.node_id[0] == big
