import csv
from importlib.resources import files

import geopandas as gpd
import numpy as np
import openmatrix
import openpyxl
import pandas as pd
import pyogrio
import pyproj
import pytest
from shapely import Point

from aeq_transfer.errors import InputError, SaveError
from aeq_transfer.outputs.export import export_run
from aeq_transfer.outputs.export.shapefile import SHORT_NAMES, short_names
from aeq_transfer.outputs.storage import save_run
from aeq_transfer.schema.run import LAYERS
from tests.folders import QUESTION_MARK
from tests.runs import ZONE_IDS, make_run
from tests.storage.checks import contents, sql

UTM = "EPSG:32631"
FORMULAS = ["=SUM(1)", "+A1", "-A1", "@SUM(1)", " =1", "\t=1", 'x;=HYPERLINK("a")', "#N/A"]


def read_layer(path, name):
    """With each format's usual reader, and with full field names."""
    if path.suffix == ".gpkg":
        return pyogrio.read_dataframe(path, layer=name)
    if path.suffix == ".xlsx":
        return pd.read_excel(path, sheet_name=name)
    file = path.with_stem(f"{path.stem}_{name}")
    if path.suffix == ".shp":
        key = pd.read_csv(path.with_name(f"{path.stem}_fields.csv")).query("layer == @name")
        return pyogrio.read_dataframe(file).rename(columns=dict(zip(key.short_name, key.field, strict=True)))
    if path.suffix == ".geojson":
        return pyogrio.read_dataframe(file, DATE_AS_STRING=True)
    return {".csv": pd.read_csv, ".parquet": gpd.read_parquet}[path.suffix](file)


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("extension", [".gpkg", ".geojson", ".shp", ".parquet", ".csv", ".xlsx"])
def test_each_format_holds_every_value_in_the_chosen_crs(tmp_path, extension):
    run, path = make_run(), tmp_path / f"São #1 {QUESTION_MARK}%20" / f"plan{extension}"
    run.layers["sites"].loc[1, "cost"] = 123_456_789_012.25
    extra = run.layers["catchments"][["site_id", "geometry"]]
    written = export_run(run, path, crs=UTM, extra_layers={"network_links": extra})
    assert all(file.is_file() for file in written)
    for name, layer in (run.layers | {"network_links": extra}).items():
        expected = pd.DataFrame(layer.drop(columns="geometry"))
        found = read_layer(path, name)[list(expected)].astype(expected.dtypes)
        pd.testing.assert_frame_equal(found, expected, rtol=1e-12, atol=1e-14)
    sites = read_layer(path, "sites")
    points = sites if extension in (".csv", ".xlsx") else sites.geometry
    assert getattr(points, "crs", UTM) == UTM
    projected = pyproj.Transformer.from_crs(4326, UTM, always_xy=True).transform(5.01, 52.01)
    assert (points.x[0], points.y[0]) == pytest.approx(projected, abs=1e-3)


def test_an_export_says_how_the_run_was_made(tmp_path):
    export_run(run := make_run(seed=7), tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None)
    summary = sheets["summary"].set_index("item")
    assert list(summary.value[["seed", "settings.design.budget", "baseline.trips.car"]]) == [7, 3e6, 5590]
    assert summary.text["version"] == run.record["version"]
    assert "synthetic" in set(sheets["notes"].kind)
    assert set(run.tables) < set(sheets)


def test_matrices_export_with_their_zone_ids(tmp_path):
    export_run(run := make_run(), tmp_path / "plan.omx")
    with openmatrix.open_file(tmp_path / "plan.omx") as file:
        assert file.map_entries("zone_id") == ZONE_IDS
        np.testing.assert_equal({core: file[core][:] for core in file.list_matrices()}, run.matrices)


@pytest.mark.parametrize("zones", ["zones", "zones_points"])
def test_a_geopackage_carries_each_layers_default_style(tmp_path, zones):
    run = make_run(opportunities=True)
    if zones == "zones_points":
        run.layers["zones"]["geometry"] = run.layers["zones"].representative_point()
    export_run(run, tmp_path / "plan.gpkg")
    query = """SELECT f_table_name, styleQML FROM layer_styles JOIN gpkg_geometry_columns
               ON f_table_name = table_name AND f_geometry_column = column_name WHERE useAsDefault"""
    styles = files("aeq_transfer") / "qgis_plugin" / "styles"
    expected = {name: (styles / f"{zones if name == 'zones' else name}.qml").read_text("utf-8") for name in LAYERS}
    assert dict(sql(tmp_path / "plan.gpkg", query)) == expected


def test_every_long_field_has_a_chosen_short_name():
    long = {column.name for columns in LAYERS.values() for column in columns if len(column.name) > 10}
    assert long == set(SHORT_NAMES)
    assert all(len(short) <= 10 for short in SHORT_NAMES.values())


def test_other_long_names_stay_distinct_and_keep_their_direction():
    short = short_names(["congestion_level", "congestion_time", "congestion", "background_ab", "background_ba"])
    assert sorted(short.values()) == ["backgro_ab", "backgro_ba", "congestio2", "congestio3", "congestion"]
    assert short["congestion"] == "congestion"


def test_shapefiles_split_mixed_zones_and_refuse_to_cut_text(tmp_path):
    run = make_run()
    run.layers["zones"].loc[0, "geometry"] = Point(5, 52)
    export_run(run, tmp_path / "plan.shp")
    ids = [list(pyogrio.read_dataframe(tmp_path / f"plan_{name}.shp").zone_id) for name in ("zones_points", "zones")]
    assert ids == [ZONE_IDS[:1], ZONE_IDS[1:]]
    with pytest.raises(InputError, match="would cut the text in `name`"):
        export_run(make_run(site_name="é" * 200), tmp_path / "plan.shp")


@pytest.mark.parametrize("extension", [".gpkg", ".geojson", ".shp", ".parquet", ".csv", ".xlsx"])
def test_a_run_without_sites_or_shapes_exports(tmp_path, extension):
    run = make_run(lines=False, tables=False, size=2)
    run.layers.update({name: run.layers[name].iloc[:0] for name in ("sites", "catchments")})
    run.layers["links"]["geometry"] = gpd.GeoSeries([None] * 4, crs=4326)
    export_run(run, path := tmp_path / f"plan{extension}", crs=UTM)
    assert [len(read_layer(path, name)) for name in ("sites", "links", "zones")] == [0, 4, 4]


@pytest.fixture
def run_with_formulas():
    run = make_run(size=2)
    run.tables["names"] = pd.DataFrame({"=header": [*FORMULAS, "-12", "bell\a"], "change": -1.5})
    return run


def test_formulas_stay_text_in_excel(tmp_path, run_with_formulas):
    export_run(run_with_formulas, tmp_path / "plan.xlsx")
    names, changes = openpyxl.load_workbook(tmp_path / "plan.xlsx")["names"].columns
    assert [cell.value for cell in names] == ["=header", *FORMULAS, "-12", "bell\ufffd"]
    assert {cell.data_type for cell in names} == {"s"}
    assert changes[1].value == -1.5


@pytest.mark.parametrize("separator", [",", ";"])
def test_formulas_stay_text_in_csv_whichever_separator_reads_it(tmp_path, run_with_formulas, separator):
    export_run(run_with_formulas, tmp_path / "plan.csv")
    with (tmp_path / "plan_names.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell.strip() for row in csv.reader(file, delimiter=separator) for cell in row]
    live = {part for cell in cells if cell.startswith(tuple("=+-@")) for part in cell.split(",")}
    assert live == {"-12", "-1.5"}


def test_an_export_replaces_an_export_but_no_other_geopackage(tmp_path):
    for seed in (1, 2):
        export_run(make_run(seed=seed), tmp_path / "plan.gpkg")
    assert list(read_layer(tmp_path / "plan.gpkg", "links").car_ab) == list(make_run(seed=2).layers["links"].car_ab)
    make_run().layers["sites"].to_file(tmp_path / "plan.gpkg", layer="my_notes")
    saved = save_run(make_run(), tmp_path, "a")
    before = contents(tmp_path)
    for path, reason in [(tmp_path / "plan.gpkg", "my_notes"), (saved, "is a saved run")]:
        with pytest.raises(SaveError, match=reason):
            export_run(make_run(), path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("project_database.sqlite", {}, "end the file's name with one of .gpkg"),
        ("plan.gpkg", {"crs": "EPSG:99999"}, "not a coordinate system"),
        ("plan.gpkg", {"crs": "EPSG:5703"}, "cannot be mapped"),
        ("plan.gpkg", {"crs": "+proj=ortho +lat_0=-52 +lon_0=-175"}, "cannot be mapped"),
        ("plan.csv", {"extra_layers": {"../up": None}}, "Cannot export a layer"),
        ("plan.csv", {"extra_layers": {"links": None}}, "Cannot export a layer"),
    ],
)
def test_bad_requests_are_refused_before_anything_is_written(tmp_path, file, options, message):
    with pytest.raises(InputError, match=message):
        export_run(make_run(size=2), tmp_path / file, **options)
    assert not list(tmp_path.iterdir())
