import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import pyogrio
import pytest
import shapely

from aeq_transfer.errors import InputError
from aeq_transfer.inputs import database
from aeq_transfer.inputs.read import study_folder
from tests.folders import QUESTION_MARK
from tests.inputs.studies import example, faults, fingerprint, read, warnings_of

DATABASE = "project_database.sqlite"


@pytest.fixture
def project(tmp_path):
    return example(
        "sioux_falls", tmp_path / f"São José #1 50%20{QUESTION_MARK}!", '[demand]\nexisting = "demand_omx"\n'
    )


def add_candidates(folder, tmp_path, geometry, **columns):
    """Writes the layer through GDAL, as QGIS does."""
    plain = shutil.copy(folder / DATABASE, tmp_path / DATABASE)
    layer = gpd.GeoDataFrame(columns, geometry=geometry, crs=4326).to_crs(3857)
    options = {"COMPRESS_GEOM": "YES", "FORMAT": "SPATIALITE"}
    pyogrio.write_dataframe(layer, plain, layer="transfer_candidates", driver="SQLite", layer_options=options)
    shutil.copy(plain, folder / DATABASE)


@pytest.mark.parametrize("matrix", ["demand_omx", "DEMAND_AEM", "demand.omx", "matrices/demand.aem"])
def test_a_project_at_an_odd_path_is_read_and_not_changed(project, matrix):
    before = fingerprint(project)
    inputs = read(project, {"demand.existing": matrix})
    assert (len(inputs.links), len(inputs.zones), inputs.demand["any"].sum()) == (76, 24, 360_600)
    assert inputs.demand["any"][0, 9] == 1300 and inputs.folder == project
    assert fingerprint(project) == before


@pytest.mark.parametrize(("name", "table"), [("nauru", "links"), ("nauru", "nodes"), ("coquimbo", "zones")])
def test_geometry_read_without_spatialite_equals_gdals(tmp_path, name, table):
    path = example(name, tmp_path) / DATABASE
    ours, gdals = database.read_table(path, table), pyogrio.read_dataframe(path, layer=table, columns=[])
    assert len(ours) and ours.crs == gdals.crs and ours.geom_equals_exact(gdals, 0).all()


def test_an_old_project_without_zones_asks_for_them_and_takes_them_from_a_file(tmp_path):
    folder = example("nauru", tmp_path)
    assert "no zones" in faults(folder)[0]
    (folder / "zones.csv").write_text("zone_id,lon,lat\n900001,166.92,-0.53\n900002,166.95,-0.51\n")
    inputs = read(folder, {"network.zones": "zones.csv"})
    assert (len(inputs.links), len(inputs.nodes), len(inputs.zones)) == (1389, 1239, 2)
    assert inputs.links.capacity_ab.dtype == float


def test_osm_ids_keep_their_64_bits(city):
    folder = city("porto_alegre")
    (folder / "transfer.toml").touch()
    inputs = read(folder)
    with closing(sqlite3.connect(folder / DATABASE)) as connection:
        [(largest,)] = connection.execute("SELECT max(osm_id) FROM nodes")
    assert inputs.nodes.osm_id.max() == largest > 2**32 and len(inputs.zones) == 211


def test_a_zones_file_adds_columns_to_the_projects_zones(project):
    (project / "zones.csv").write_text("zone_id,max_origins,population\n3,500,\n2,700,9\n")
    own, joined = read(project).zones, read(project, {"network.zones": "zones.csv"}).zones
    assert joined.max_origins[1:3].tolist() == [700, 500] and joined.max_origins.count() == 2
    assert joined.population.tolist() == [own.population[0], 9, *own.population[2:]]
    assert joined.geometry.equals(own.geometry)
    (project / "zones.csv").write_text("zone_id,max_origins\n99,1\n")
    assert "zone 99 is not in the project" in faults(project, {"network.zones": "zones.csv"})[0]


def test_candidates_edited_in_a_gis_are_read_only_by_a_study_with_a_sites_table(project, tmp_path):
    shapes = [shapely.box(-96.75, 43.55, -96.748, 43.552), None]
    add_candidates(project, tmp_path, shapes, Site_ID=["lot", "rack"], kind=["P+R", "b+r"], node_id=[None, 3])
    assert read(project).sites.empty and "[sites]" in warnings_of(project)[0]
    inputs = read(project, {"sites": {}})
    assert inputs.sites.kind.tolist() == ["park_ride", "bike_ride"]
    assert inputs.sites.geometry[0].equals_exact(shapely.Point(-96.749, 43.551), 1e-6)
    assert inputs.sites.geometry[1] == inputs.nodes.set_index("node_id").geometry[3]


def test_an_unknown_matrix_lists_those_of_the_project(project):
    assert "Did you mean `demand_omx`?" in faults(project, {"demand.existing": "demand_omz"})[0]


def test_a_locked_database_says_what_to_close(project, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0.01)
    with closing(sqlite3.connect(project / DATABASE)) as editor:
        editor.execute("BEGIN EXCLUSIVE")
        [fault] = faults(project)
    assert "locked" in fault and "QGIS" in fault


@pytest.mark.parametrize("share", [0, 0.00001, 0.5, 0.99])
def test_a_truncated_database_is_one_fault(project, share):
    content = (project / DATABASE).read_bytes()
    (project / DATABASE).write_bytes(content[: int(share * len(content))])
    [fault] = faults(project)
    assert "truncated" in fault


def test_an_interrupted_write_is_read_as_never_begun_and_left_for_its_owner(project):
    script = (
        "import os, sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('PRAGMA cache_size = 1');"
        "c.execute('DELETE FROM matrices'); c.execute('CREATE TABLE big AS SELECT zeroblob(2000000)'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, project / DATABASE], check=True)
    before = fingerprint(project)
    assert project / f"{DATABASE}-journal" in before
    assert read(project).demand["any"].sum() == 360_600
    assert fingerprint(project) == before


def test_a_read_only_project_is_read(project):
    paths = [project, *project.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    try:
        assert read(project, {"demand.existing": "demand_aem"}).demand["any"].sum() == 360_600
    finally:
        for path in paths:
            path.chmod(0o755)


def test_the_connection_refuses_to_write(project):
    with pytest.raises(InputError, match="readonly"), database.connect(project / DATABASE) as connection:
        connection.execute("DELETE FROM matrices")


def test_an_open_project_is_read_in_its_current_scenario_with_the_projects_settings(spatialite, tmp_path):
    from aequilibrae import Project

    folder = example("sioux_falls", tmp_path / "city", '[network]\nzones = "zones.csv"\n')
    (folder / "zones.csv").write_text("zone_id,max_origins\n1,5\n")
    project = Project.from_path(folder)
    try:
        project.clone_scenario("wider")
        project.use_scenario("wider")
        with project.db_connection as connection:
            connection.execute("UPDATE links SET capacity_ab = 7")
        inputs = read(study_folder(project))
        assert set(inputs.links.capacity_ab) == {7} and inputs.zones.max_origins[0] == 5
        project.use_scenario("root")
        assert 7 not in set(read(study_folder(project)).links.capacity_ab)
    finally:
        project.close()


def test_a_study_is_found_from_its_files_and_nothing_else(project):
    assert study_folder(str(project / "transfer.toml")) == study_folder(project / DATABASE) == project
    for wrong in (project / "absent", project / "parameters.yml", 7):
        with pytest.raises(InputError, match="folder"):
            study_folder(wrong)
