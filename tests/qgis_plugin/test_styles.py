"""The styled layers, as QGIS draws them."""

from importlib.resources import files

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

from aeq_transfer.outputs.export import export_run
from aeq_transfer.outputs.storage import save_run
from aeq_transfer.outputs.view import palette
from tests.folders import QUESTION_MARK
from tests.runs import make_run

NAME = "<script>x</script>"


def rgb(colour):
    return [round(255 * part) for part in to_rgb(colour)]


def known_run():
    """Its first link loses traffic and its last gains; its first zone gains and its last loses."""
    run = make_run(site_name=NAME)
    links = run.layers["links"]
    links["car_change"] = [-80.0, *[1.0] * (len(links) - 2), 60.0]
    run.layers["zones"]["benefit"] = [900.0, 100.0, 1.0, -500.0]
    return run


def draw(qgis, tmp_path, points):
    drawn = qgis.render(path=tmp_path / "map.png", points=[point.coords[0] for point in points])
    picture = np.asarray(Image.open(tmp_path / "map.png").convert("RGB"))
    return picture, [list(picture[y, x]) for x, y in drawn["pixels"]], drawn


def assert_styled(qgis, tmp_path, run):
    sites, links, zones = (list(run.layers[name].geometry) for name in ("sites", "links", "zones"))
    in_zones = [zone.centroid.buffer(0.0008).exterior.interpolate(0.375, normalized=True) for zone in zones]
    picture, colours, drawn = draw(qgis, tmp_path, [*sites[:3], links[0].centroid, links[-1].centroid, *in_zones])
    tints = palette.ZONE_TINTS
    kinds = [palette.KIND_COLOURS[kind] for kind in ("bike_ride", "park_ride", "park_ride")]
    expected = [
        *kinds,
        palette.BETTER,
        palette.WORSE,
        tints["Large gain"],
        tints["Small gain"],
        "#f5f6f7",
        tints["Large loss"],
    ]
    assert colours == [rgb(colour) for colour in expected]

    blue = (picture == rgb(palette.BLUE)).all(axis=2)
    large, small = (blue[y - 25 : y + 25, x - 25 : x + 25].sum() for x, y in drawn["pixels"][1:3])
    assert large > 1.1 * small
    assert drawn["labels"] == [
        f"{NAME}\n300 car spaces, 100% full",
        "Café square\n150 bike spaces, 60% full",
        "Ring road\n200 car spaces, 50% full",
    ]
    # A catchment line is see-through, so look for its blue over the tint of the zone.
    ray = run.layers["catchments"].geometry[1].interpolate(0.3, normalized=True)
    red, _, blueness = draw(qgis, tmp_path, [ray])[1][0]
    assert int(blueness) - int(red) > 70


def open_run(qgis, run, folder):
    save_run(run, folder, "plan")
    assert qgis.run(algorithm="open_run", parameters={"STUDY": folder, "NAME": "Plan"})["ok"]


def test_a_saved_run_opens_as_a_styled_group(qgis, tmp_path):
    folder = tmp_path / f"São #1 100%{QUESTION_MARK}"
    folder.mkdir()
    open_run(qgis, run := known_run(), folder)
    names = ["Sites", "Joins to the streets", "Catchments", "Change in car flow", "Transit lines", "Benefit by zone"]
    assert [(layer["group"], layer["name"]) for layer in qgis.layers()] == [(f"{folder.name}: plan", n) for n in names]
    assert_styled(qgis, tmp_path, run)


def test_an_exported_geopackage_brings_the_same_styles_without_the_plugin(qgis, tmp_path):
    export_run(run := known_run(), tmp_path / "plan.gpkg")
    for name in ("zones", "lines", "links", "catchments", "sites"):
        qgis.add_layer(uri=f"{tmp_path / 'plan.gpkg'}|layername={name}")
    assert_styled(qgis, tmp_path, run)


def test_a_label_gives_the_range_of_use_where_the_run_has_one(qgis, tmp_path):
    run = known_run()
    sites = run.layers["sites"]
    sites["expected_use"], sites["use_low"] = 0.6 * sites["capacity"], 0.2 * sites["capacity"]
    sites["use_high"] = sites["capacity"].where(sites["name"] != "Ring road", sites["use_low"])
    open_run(qgis, run, tmp_path)
    labels = draw(qgis, tmp_path, [])[2]["labels"]
    assert labels[1:] == ["Café square\n150 bike spaces, 90 used (30–150)", "Ring road\n200 car spaces, 50% full"]


def test_zones_that_are_points_are_shaded_too(qgis, tmp_path):
    run = known_run()
    zones = run.layers["zones"]
    zones.geometry = [
        zone.centroid.buffer(0.0008).exterior.interpolate(0.375, normalized=True) for zone in zones.geometry
    ]
    open_run(qgis, run, tmp_path)
    assert draw(qgis, tmp_path, zones.geometry[:1])[1] == [rgb(palette.ZONE_TINTS["Large gain"])]


@pytest.mark.parametrize("store", ["plain folder", "project"])
def test_saving_again_refreshes_the_same_layers(qgis, tmp_path, store, request):
    folder = request.getfixturevalue("coquimbo") if store == "project" else tmp_path
    open_run(qgis, make_run(size=4), folder)
    qgis.render(path=tmp_path / "before.png", points=[])
    before = qgis.layers()
    open_run(qgis, run := known_run(), folder)
    after = qgis.layers()
    assert [layer["id"] for layer in after] == [layer["id"] for layer in before]
    assert (before[3]["count"], after[3]["count"]) == (24, 60)
    assert_styled(qgis, tmp_path, run)


def test_the_styles_hide_the_same_small_changes_as_the_report():
    styles = files("aeq_transfer.qgis_plugin") / "styles"
    for name in ("links", "zones", "zones_points"):
        assert f"{palette.NOTICEABLE} * maximum(" in (styles / f"{name}.qml").read_text(encoding="utf-8")
    assert f"{palette.LARGE_BENEFIT} * maximum(" in (styles / "zones.qml").read_text(encoding="utf-8")
