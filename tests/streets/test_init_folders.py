"""`init` on the folders that an agency hands over."""

import shutil
import tomllib
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import openmatrix
import pandas as pd
import pytest

import aeq_transfer as at
from aeq_transfer.inputs import database
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.notes import Notes

SAMPLE = Path(__file__).parents[2] / "sample_projects" / "own_model"
UTM, FOOT, MILE = 26914, 0.3048, 1609.344


def initialised(folder):
    """The settings, the inputs that they give, and what was said."""
    setup = at.Study.init(folder)
    settings = tomllib.loads(setup.file.read_text(encoding="utf-8"))
    setup.file.replace(folder / "transfer.toml")
    return settings, read_study(folder, read_settings(folder), Notes()), " ".join(setup.messages)


def layer(name):
    return gpd.read_file(SAMPLE / "gis" / f"{name}.geojson").to_crs(UTM)


def copied(name, tmp_path):
    return Path(shutil.copytree(SAMPLE / name, tmp_path / name))


def test_gis_layers_and_spreadsheets_are_told_apart_and_their_units_guessed(tmp_path):
    settings, inputs, _ = initialised(folder := copied("gis", tmp_path))
    np.testing.assert_allclose(inputs.links["distance"], layer("Streets").length, rtol=2e-3)
    assert inputs.links["speed"].max() == pytest.approx(55 * MILE / 1000)
    assert inputs.zones["population"].sum() == 40_000
    assert inputs.sites["existing_capacity"].tolist() == [80, 0]
    assert not settings["network"]["link_types"]["Freeway"]["walk"]
    assert (settings["transit"]["date"], settings["transit"]["start"]) == ("2026-01-06", "07:00")
    assert at.Study.init(folder).file is None


def test_one_geopackage_and_a_workbook_among_clutter(tmp_path):
    streets, zones, model = layer("Streets"), layer("TAZ"), tmp_path / "model.gpkg"
    streets.assign(Dir=0, AB_FFTime=streets.length / 15, BA_FFTime=streets.length / 15).to_file(model, layer="Highway")
    streets[["geometry"]].to_file(model, layer="Bus routes")
    zones.rename(columns={"TAZ": "MTAZ"}).assign(ID=range(11, 17)).to_file(model, layer="Areas")
    zones.dissolve().rename(columns={"TAZ": "ID"}).to_file(model, layer="County")
    place = zones.centroid[4]
    with pd.ExcelWriter(tmp_path / "Study data.xlsx") as book:
        lots = pd.DataFrame({"Station": ["East"], "Stalls": 200, "X_COORDINATE": place.x, "Y_COORDINATE": place.y})
        lots.to_excel(book, sheet_name="Proposed lots", startrow=2, index=False)
        book.sheets["Proposed lots"]["A1"] = "Proposed lots"
        pd.DataFrame({"note": ["Draft", "Final"]}).to_excel(book, sheet_name="Read me")
    with openmatrix.open_file(tmp_path / "OD_Daily.omx", "w") as file:
        file["HBW"], file["NHB"], file["Total"] = (np.full((6, 6), trips) for trips in (2.0, 1.0, 3.0))
        file.create_mapping("taz", np.arange(1, 7))
    shutil.make_archive(tmp_path / "feed", "zip", SAMPLE / "gis" / "gtfs")
    for name in ("broken.gpkg", "broken.zip", "old.xls", "README.txt", "empty.csv"):
        (tmp_path / name).write_text("" if "empty" in name else "x", encoding="utf-8")

    settings, inputs, said = initialised(tmp_path)
    assert (settings["network"]["links"], settings["network"]["zones"]) == ("model.gpkg|Highway", "model.gpkg|Areas")
    np.testing.assert_allclose(inputs.links["fftime_ab"], streets.length / 15 / 60)
    assert inputs.sites.to_crs(UTM).distance(place)[0] < 0.01
    assert inputs.sites[["existing_capacity", "max_capacity", "assumed"]].to_numpy().tolist() == [[0, 200, True]]
    assert inputs.demand["any"].sum() == 36 * 3 and settings["demand"]["factor"] < 0.25
    assert all(name in said for name in ("Bus routes", "County", "broken.gpkg", "broken.zip", "old.xls", "Total"))


def test_evening_matrices_choose_the_evening_and_sites_are_proposed(tmp_path):
    with warnings.catch_warnings(action="ignore"):
        layer("Streets").to_file(tmp_path / "roads.shp")
    layer("TAZ").to_file(tmp_path / "taz.shp")
    shutil.copytree(SAMPLE / "gis" / "gtfs", tmp_path / "transit" / "gtfs")
    with pd.ExcelWriter(tmp_path / "matrices.xlsx") as book:
        for name, cell in {"PM auto": 90, "PM times": 12}.items():
            pd.DataFrame(cell, range(1, 7), range(1, 7)).to_excel(book, sheet_name=name)
    settings, inputs, _ = initialised(tmp_path)
    assert settings["transit"]["start"] == "16:00" and settings["units"]["speed"] == "mph"
    assert inputs.demand["car"].sum() == 36 * 90
    assert len(inputs.sites) > 0 and at.Study.runs(tmp_path).empty


@pytest.mark.parametrize(
    ("files", "trips"),
    [
        ({"am.csv": "sov,hov2,truck,transit\n5,1,100,10,7,30"}, {"car": 127, "transit": 30}),
        ({"am_cars.csv": "trips\n5,1,100"}, {"car": 125}),
        ({"auto.csv": "trips\n5,1,100", "bus.csv": "trips\n5,1,30"}, {"car": 100, "transit": 30}),
        ({"od.csv": "mode,trips\n5,1,car,100\n5,1,transit,30"}, {"car": 100, "transit": 30}),
        ({"od_car.csv": "trips\n5,1,100", "od_trucks.csv": "trips\n5,1,7"}, {"car": 132}),
    ],
)
def test_matrices_by_mode_are_given_back_and_a_new_lot_draws_drivers(tmp_path, files, trips):
    folder = copied("model", tmp_path)
    for name in ("trips_am.csv", "trips_pm.csv"):
        (folder / name).unlink()
    for name, text in files.items():
        (folder / name).write_text(f"origin,destination,{text}\n", encoding="utf-8")
    lots = folder / "Park and Ride lots.csv"
    lots.write_text(lots.read_text("utf-8").replace(",80,", ",0,"), "utf-8")
    settings, _, said = initialised(folder)
    assert settings["demand"]["pivot"] and "demand.pivot" in said
    study = at.Study.open(folder)
    today, built = (study.evaluate(capacity).summary for capacity in ({}, {"Eastgate": 400}))
    assert {mode: persons for mode, persons in today["trips"].items() if persons} == pytest.approx(trips)
    assert built["trips"]["car"] < trips["car"] - 1 and not [one for one in study.check().warnings if "core" in one]


def test_the_manual_shows_what_is_written_for_the_model(tmp_path):
    page = (SAMPLE.parents[1] / "docs" / "own_model.md").read_text(encoding="utf-8")
    shown = tomllib.loads(page.split("```toml")[1].split("```")[0])
    assert initialised(copied("model", tmp_path))[0]["demand"].items() >= shown["demand"].items()


def test_gmns_keeps_the_units_that_it_states(tmp_path):
    links = "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n1,1,2,0,1,50,2,900\n"
    tables = {
        "link": links,
        "node": f"node_id,x_coord,y_coord,zone_id\n1,0,0,1\n2,{MILE / 111_319.49},0,2\n",
        "config": "dataset_name,long_length,speed,crs\nx,mile,mph,4326\n",
        "demand": "o_zone_id,d_zone_id,volume\n1,2,1800\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    at.Study.init(tmp_path)
    assert at.Study.open(tmp_path).evaluate().summary["travel_time"] == pytest.approx(1800 * 1.2 * 1.15)


def test_with_no_table_of_zones_the_matrix_names_the_centroids(tmp_path):
    (folder := copied("model", tmp_path)).joinpath("zones.csv").unlink()
    assert initialised(folder)[1].zones["zone_id"].tolist() == [1, 2, 3, 4, 5, 6]


def test_a_faulty_table_leaves_a_file_to_mend_from_which_init_goes_on(tmp_path):
    folder = copied("model", tmp_path)
    nodes = pd.read_csv(folder / "network_nodes.csv")
    points = gpd.points_from_xy(nodes["X"], nodes["Y"], crs=4326).to_crs(UTM)
    nodes.assign(X=points.x, Y=points.y).to_csv(folder / "network_nodes.csv", index=False)
    with pytest.raises(at.InputError, match=r"(?s)network\.crs.*run init again"):
        at.Study.init(folder)
    path = folder / "transfer.toml"
    path.write_text(path.read_text("utf-8").replace("[network]", f'[network]\ncrs = "EPSG:{UTM}"'), "utf-8")
    settings, inputs, _ = initialised(folder)
    assert settings["units"]["distance"] == "mi" and len(inputs.classes) == 3


def test_seattles_files_need_no_study_file(city):
    (folder := city("seattle")).joinpath("transfer.toml").unlink()
    settings, inputs, said = initialised(folder)
    assert (settings["network"]["time"], settings["network"]["alpha"]) == ("minutes", 0)
    assert inputs.sites["observed_use"].sum() == 30_045 and "sites_design.csv" in said
    assert inputs.demand["any"].sum() == pytest.approx(711_000, rel=0.01)


def test_porto_alegre_as_shapefiles_in_feet_has_the_projects_network(city, data, tmp_path):
    project, folder = city("porto_alegre") / database.PROJECT_DATABASE, tmp_path / "export"
    folder.mkdir()
    tables = {name: database.read_table(project, name) for name in ("links", "nodes", "zones")}
    feet = "+proj=utm +zone=22 +south +ellps=GRS80 +units=ft"
    with warnings.catch_warnings(action="ignore"):
        for name, table in (tables | {"links": tables["links"].eval(f"distance = distance / {FOOT}")}).items():
            table.to_crs(feet).to_file(folder / f"{name}.shp")
    shutil.copyfile(data / "gtfs" / "poa_trensurb.zip", folder / "metro.zip")
    _, inputs, _ = initialised(folder)
    for name in ("distance", "speed_ab"):
        np.testing.assert_allclose(inputs.links[name], tables["links"][name], rtol=1e-6)
    assert len(inputs.zones) == 211 and len(inputs.sites) > 0


@pytest.mark.parametrize(
    "lots",
    [
        'Lot Name,Spaces,Max Spaces,Latitude,Long\nA,-,"1,200",40.0,(99.92)\nB,80,400,40.0,99.84-\n',
        "Car park;# of Spaces;Max bays;Lat.;Lon. (deg)\nA;0;1.200;40° N;99,92° W\nB;80;400;40° N;99°50'24″W\n",
    ],
)
def test_lots_are_found_however_their_figures_are_written(tmp_path, lots):
    (folder := copied("model", tmp_path)).joinpath("Park and Ride lots.csv").write_text(lots, encoding="utf-8")
    sites = initialised(folder)[1].sites
    assert sites[["existing_capacity", "max_capacity"]].to_numpy().tolist() == [[0, 1200], [80, 400]]
    np.testing.assert_allclose(sites.get_coordinates(), [[-99.92, 40], [-99.84, 40]])


def test_a_stray_word_among_the_spaces_is_named_and_does_not_lose_the_column(tmp_path):
    lots = copied("model", tmp_path) / "Park and Ride lots.csv"
    lots.write_text(lots.read_text(encoding="utf-8").replace("Mill Road,0", "Mill Road,TBD"), encoding="utf-8")
    with pytest.raises(at.InputError, match=r"row 2 \(site_id Mill Road: TBD\)"):
        at.Study.init(lots.parent)
