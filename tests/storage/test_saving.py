import json
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import openmatrix
import pandas as pd
import pyogrio
import pytest
from shapely import GeometryCollection, LineString, MultiLineString, MultiPolygon, Point, box

from aeq_transfer.errors import InputError, SaveError
from aeq_transfer.outputs.export import gdal
from aeq_transfer.outputs.storage import (
    check_name,
    delete_run,
    list_runs,
    load_run,
    report_path,
    save_run,
    write_candidates,
)
from aeq_transfer.outputs.storage.spatialite import write_layer
from aeq_transfer.outputs.transaction import transaction
from aeq_transfer.schema.run import LAYERS
from tests.folders import QUESTION_MARK, unpack_example
from tests.runs import ZONE_IDS, make_run
from tests.storage.checks import DATABASE, assert_same_run, contents, sql


def test_a_saved_run_loads_whole(folder):
    run = make_run(site_name='\'); DROP TABLE links; -- "São" <b>')
    run.tables["search"].loc[0, "best"] = np.nan
    run.summary["gap"] = np.float64(1e-7)
    save_run(run, folder, "Plan-A")
    assert_same_run(load_run(folder, "plan-a"), run)


def test_empty_layers_missing_shapes_and_mixed_zones_survive(folder):
    run = make_run(lines=False)
    for name in ("sites", "catchments"):
        run.layers[name] = run.layers[name].iloc[:0]
    run.tables["paradox"] = run.tables["paradox"].iloc[:0]
    run.layers["links"].loc[0, "geometry"] = None
    run.layers["links"].loc[1, ["load_ab", "link_type"]] = [np.inf, None]
    run.layers["links"]["load_ba"] = np.nan
    run.layers["zones"].loc[0, "geometry"] = Point(5, 52)
    run.layers["zones"].loc[1, "geometry"] = MultiPolygon([box(5, 52, 6, 53), box(7, 52, 8, 53)])
    run.matrices.clear()
    save_run(run, folder, "bare")
    assert_same_run(load_run(folder, "bare"), run)


def test_a_project_gets_documented_layers_link_results_and_registered_matrices(project):
    run = make_run(opportunities=True)
    save_run(run, project, "a")
    for name, columns in LAYERS.items():
        layer = pyogrio.read_dataframe(project / DATABASE, layer=f"transfer_a_{name}")
        assert layer.crs == "EPSG:4326"
        assert layer.geom_equals(run.layers[name].geometry).all()
        query = "SELECT attribute, description FROM attributes_documentation WHERE name_table = ?"
        documented = dict(sql(project / DATABASE, query, f"transfer_a_{name}"))
        assert all(column.meaning in documented[column.name] for column in columns)
    [(joins_to, report)] = sql(project / DATABASE, "SELECT reference_table, procedure_report FROM results")
    assert (joins_to, json.loads(report)["record"]) == ("links", run.record)
    flows = sql(project / "results_database.sqlite", "SELECT link_id, car_ab FROM transfer_a")
    assert flows == list(zip(run.layers["links"].link_id, run.layers["links"].car_ab, strict=True))
    [(file, cores)] = sql(project / DATABASE, "SELECT file_name, cores FROM matrices WHERE name = 'transfer_a'")
    with openmatrix.open_file(project / "matrices" / file) as matrices:
        assert (len(matrices), matrices.map_entries("zone_id")) == (cores, ZONE_IDS)
        np.testing.assert_array_equal(matrices["park_ride"], run.matrices["park_ride"])


def test_saving_again_replaces_that_run_and_its_report_only(folder):
    save_run(make_run(seed=1), folder, "a")
    save_run(make_run(seed=2), folder, "a_sites")
    report_path(folder, "a").parent.mkdir()
    report_path(folder, "a").write_text("about seed 1")
    save_run(make_run(seed=3, lines=False), folder, "a")
    assert_same_run(load_run(folder, "a"), make_run(seed=3, lines=False))
    assert_same_run(load_run(folder, "a_sites"), make_run(seed=2))
    assert list_runs(folder)[["name", "seed", "sites"]].to_numpy().tolist() == [["a", 3, 3], ["a_sites", 2, 3]]
    assert not report_path(folder, "a").exists()
    assert not any("transfer_a_lines" in key for key in contents(folder))
    assert len(list(folder.glob("matrices/transfer_*"))) in (0, 2)


def test_deleting_a_run_leaves_the_study_as_it_was(folder):
    before = contents(folder)
    save_run(make_run(), folder, "a")
    delete_run(folder, "a")
    assert contents(folder) == before
    for action in (load_run, delete_run):
        with pytest.raises(InputError, match="no run named a"):
            action(folder, "a")


@pytest.mark.parametrize(
    ("file", "statement"),
    [
        (DATABASE, "CREATE TABLE Transfer_A_Zones AS SELECT 1 AS mine"),
        (DATABASE, "CREATE VIEW transfer_a_links AS SELECT link_id FROM links"),
        (
            DATABASE,
            "INSERT INTO results (table_name, procedure, procedure_id, procedure_report) "
            "VALUES ('transfer_a', 'mine', '', '')",
        ),
        (DATABASE, "UPDATE matrices SET name = 'TRANSFER_a' WHERE name = 'skims'"),
        ("results_database.sqlite", "CREATE TABLE transfer_a AS SELECT 1 AS mine"),
    ],
)
def test_a_users_own_table_record_or_matrix_is_never_replaced_or_deleted(project, file, statement):
    sql(project / file, statement)
    before = contents(project)
    with pytest.raises(SaveError, match=r"did not write .*transfer_a.*another name"):
        save_run(make_run(), project, "a")
    with pytest.raises(InputError, match="no run named a"):
        delete_run(project, "a")
    assert contents(project) == before


def test_a_users_own_geopackage_is_never_replaced_or_deleted(tmp_path):
    make_run().layers["sites"].to_file(tmp_path / "transfer_a.gpkg", layer="sites")
    before = contents(tmp_path)
    with pytest.raises(SaveError, match="did not write"):
        save_run(make_run(), tmp_path, "a")
    with pytest.raises(InputError, match="no run named a"):
        delete_run(tmp_path, "a")
    assert contents(tmp_path) == before


def test_a_run_whose_record_was_deleted_can_be_saved_again(project):
    save_run(make_run(seed=1), project, "a")
    sql(project / DATABASE, "DELETE FROM results")
    save_run(make_run(seed=2), project, "a")
    assert_same_run(load_run(project, "a"), make_run(seed=2))


def test_a_run_that_lost_a_part_is_reported_as_incomplete(project):
    save_run(make_run(), project, "a")
    next(project.glob("matrices/transfer_a.*")).unlink()
    with pytest.raises(InputError, match=r"Run a in .* incomplete"):
        load_run(project, "a")


def test_a_results_table_of_an_older_project_is_enough(project):
    sql(project / DATABASE, "DROP TABLE results")
    columns = "table_name, procedure, procedure_id, procedure_report, timestamp, description"
    sql(project / DATABASE, f"CREATE TABLE results ({columns})")
    save_run(make_run(), project, "a")
    assert_same_run(load_run(project, "a"), make_run())


@pytest.mark.parametrize("kind", ["project", "plain folder"])
def test_odd_paths_work(kind, tmp_path):
    odd = f"São Paulo #2 {QUESTION_MARK}v=1 100%25 it's [new]!;x"
    folder = unpack_example("sioux_falls", tmp_path / odd) if kind == "project" else tmp_path / odd
    folder.mkdir(exist_ok=True)
    for seed in (1, 2):
        save_run(make_run(seed=seed), folder, "a")
    assert_same_run(load_run(folder, "a"), make_run(seed=2))
    if kind == "project":
        assert write_candidates(folder, make_run().layers["sites"])
    assert list(list_runs(folder).name) == ["a"]
    assert list(tmp_path.iterdir()) == [folder]


@pytest.mark.parametrize(
    "name",
    ["", "a/b", "..", "a\\b", "it's", 'a"b', "a b", "=SUM(1)", "-x", "a\n", "é", "x" * 61, "Candidates", "transit"],
)
def test_unsafe_run_names_are_refused(name):
    with pytest.raises(InputError, match="cannot be named"):
        check_name(name)


def test_candidates_are_written_once_and_never_overwritten(project):
    columns = {"site_id": ["P1", "B1"], "kind": "park_ride", "node_id": pd.array([2**40, None], dtype="Int64")}
    sites = gpd.GeoDataFrame(columns, geometry=[Point(5, 52), Point(5.1, 52)], crs=4326)
    assert write_candidates(project, sites)
    assert not write_candidates(project, sites.iloc[:1])
    path = project / DATABASE
    assert sql(path, "SELECT site_id, node_id FROM transfer_candidates") == [("P1", 2**40), ("B1", None)]
    assert pyogrio.read_dataframe(path, layer="transfer_candidates").geom_equals(sites.geometry).all()


SQUARES = MultiPolygon([box(5, 52, 6, 53).difference(box(5.2, 52.2, 5.4, 52.4)), box(7, 52, 8, 53)])
PATH = LineString([(5, 52, 9), (6, 53, 9)])


@pytest.mark.parametrize(
    "shapes",
    [
        [Point(5, 52), None],
        [PATH, MultiLineString([PATH, PATH.reverse()])],
        [box(1, 2, 3, 4), SQUARES],
        [Point(5, 52), SQUARES, GeometryCollection([Point(1, 2), box(1, 2, 3, 4)])],
        [],
    ],
)
def test_a_layer_is_stored_as_gdal_and_spatialite_would_store_it(project, tmp_path, shapes):
    cells = {"whole": range(len(shapes)), "part": np.nan, "text": "ç", "flag": True, "blank": pd.NA}
    layer = gpd.GeoDataFrame(cells, geometry=shapes, crs=4326).astype({"blank": "Int64", "text": "str"})
    with transaction(project / DATABASE) as database:
        write_layer(database, "ours", layer, ())
    options = {"dataset_options": {"SPATIALITE": "YES"}, "layer_options": {"SPATIAL_INDEX": "NO"}}
    gdal.write_layer(layer, tmp_path / "theirs.sqlite", "ours", "SQLite", **options)
    for query in (
        "SELECT * FROM ours",
        "SELECT * FROM geometry_columns WHERE f_table_name = 'ours'",
        "SELECT lower(name) FROM sqlite_master WHERE tbl_name = 'ours' ORDER BY 1",
    ):
        assert sql(project / DATABASE, query) == sql(tmp_path / "theirs.sqlite", query)


def test_spatialite_checks_and_dates_edits_to_a_saved_layer(project, spatialite):
    save_run(make_run(), project, "a")
    edited = "SELECT last_update FROM geometry_columns_time WHERE f_table_name = 'transfer_a_sites'"
    with closing(sqlite3.connect(project / DATABASE)) as database:
        database.enable_load_extension(True)
        database.load_extension("mod_spatialite")
        before = database.execute(edited).fetchone()
        database.execute("UPDATE transfer_a_sites SET geometry = MakePoint(5, 52, 4326)")
        assert database.execute(edited).fetchone() > before
        with pytest.raises(sqlite3.IntegrityError, match="type of geometry or CRS"):
            database.execute("UPDATE transfer_a_sites SET geometry = MakePoint(5, 52, 3857)")
