"""The still map, and the geometry that it shares with the report."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from pyproj import Geod
from shapely.affinity import translate

from aeq_transfer.errors import InputError
from aeq_transfer.outputs.plots.run_map import plot_run
from aeq_transfer.outputs.view import palette
from aeq_transfer.outputs.view.map_layers import map_layers
from tests.report.variants import HOSTILE_NAME, today
from tests.runs import make_run


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def key(ax):
    ax.figure.canvas.draw()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_each_open_site_is_drawn_at_its_place_in_the_colour_of_its_kind():
    run = make_run()
    ax = plot_run(run)
    assert "1. North station\nPark-and-Ride, 300 spaces, 100% full" in key(ax)
    picture = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    for site in map_layers(run).sites.query("is_open").itertuples():
        x, y = ax.transData.transform(site.geometry.coords[0]).astype(int)
        assert picture[y, x] == pytest.approx(to_rgb(palette.KIND_COLOURS[site.kind]), abs=0.01)


def test_map_distances_are_metres_on_the_ground():
    run = make_run()
    a, b = run.layers["sites"].set_index("site_id").geometry[["P1", "P2"]]
    drawn = map_layers(run).sites.set_index("site_id").geometry
    assert drawn["P1"].distance(drawn["P2"]) == pytest.approx(Geod(ellps="WGS84").inv(a.x, a.y, b.x, b.y)[2], rel=1e-4)


def test_the_numbers_of_two_sites_side_by_side_go_on_their_outer_sides():
    run = make_run()
    sites = run.layers["sites"]
    sites.loc[0, "geometry"] = translate(sites.geometry[1], xoff=0.0015)
    drawn = map_layers(run).sites.set_index("site_id")
    assert (drawn.side_x["P1"], drawn.side_x["B1"]) == (-1, 1)


def test_a_name_is_never_read_as_an_equation():
    run = make_run(site_name=r"$\frac$ lot")
    run.record["study"] = HOSTILE_NAME
    assert any(label.startswith(r"1. $\frac$ lot") for label in key(plot_run(run)))


def test_it_draws_a_run_with_no_sites_on_the_axes_given():
    _, ax = plt.subplots()
    assert plot_run(today(sites=False), ax) is ax
    assert key(ax) == ["Streets", "Bus lines", "Rail, metro and tram"]


@pytest.mark.parametrize("osm", [True, False])
def test_streets_from_openstreetmap_are_credited(osm):
    run = make_run()
    run.record["osm"] = osm
    assert any("© OpenStreetMap contributors" in text.get_text() for text in plot_run(run).texts) is osm


def test_a_run_without_geometry_is_refused_with_the_remedy():
    run = make_run()
    run.layers["links"].geometry = [None] * len(run.layers["links"])
    with pytest.raises(InputError, match="coordinates"):
        plot_run(run)
