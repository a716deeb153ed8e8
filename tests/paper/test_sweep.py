"""Sweeps, against the independent solver's answers and plain runs."""

import pandas as pd
import pytest

import aeq_transfer as at
from aeq_transfer.analysis.sweeps import points as sweep_points
from aeq_transfer.analysis.sweeps.grid import sweep
from aeq_transfer.analysis.sweeps.values import parse_vary
from tests.commands import command
from tests.conftest import CASES


def test_a_sweep_of_both_scales_finds_the_threshold(case, capsys):
    folder = case("braess")
    vary = "--vary=choice.route_scale,choice.mode_scale=0.1:0.9:0.1"
    assert "choice.mode_scale = 0.77" in command(capsys, "sweep", folder, vary, "--capacity=A=2000").out
    table = pd.read_csv(folder / "transfer_reports" / "sweep.csv").iloc[[0, 7, 8]]
    assert table["travel_time"].tolist() == pytest.approx([98706.7211, 102910.9423, 103263.1894], rel=1e-5)
    assert table["no_build"].tolist() == pytest.approx([103334.9708, 102790.7436, 102782.6402], rel=1e-5)
    assert (folder / "transfer_reports" / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_pair_of_capacities_leaves_infeasible_points_blank_and_says_so(capsys, tmp_path):
    vary = "--vary=bike5=100,400,900", "--vary=car7=450,700"
    printed = command(capsys, "sweep", CASES / "two_sites", *vary, "--out", tmp_path / "pair.svg")
    trips = pd.read_csv(tmp_path / "pair.csv").set_index(["bike5", "car7"])["new_trips"]
    assert (trips[400, 700], trips[900, 450]) == pytest.approx((439.7847, 351.7219), rel=1e-3)
    assert trips[100].isna().all()
    assert "no result at bike5 = 100 and car7 = 450" in printed.err
    assert "<svg" in (tmp_path / "pair.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("setting", "values", "new_routes"),
    [
        ("choice.route_scale", [0.2, 0.6], 0),
        ("choice.constants.transit", [-2, 5], 0),
        ("demand.factor", [0.5, 1.2], 2),
        ("demand.growth", ["none", "elastic"], 1),
    ],
)
def test_each_point_is_what_evaluate_gives(monkeypatch, setting, values, new_routes):
    made, with_routes = [], sweep_points.with_routes
    monkeypatch.setattr(sweep_points, "with_routes", lambda study: made.append(study) or with_routes(study))
    sizes = {"north_car": 300, "south_bike": 150}
    table = sweep(at.Study.open(CASES / "town")._problem, {setting: values}, sizes, "user_benefit").table
    for value, row in zip(values, table.to_dict("records"), strict=True):
        summary = at.Study.open(CASES / "town", settings={setting: value}).evaluate(sizes).summary
        for name in ("travel_time", "new_trips", "car_distance", "user_benefit"):
            assert row[name] == pytest.approx(summary[name], rel=1e-4)
    assert len(made) == new_routes


def test_a_sweep_of_files_reads_each(case, capsys):
    folder = case("braess")
    (folder / "half.csv").write_text("origin,destination,trips\n1,4,1000\n")
    command(capsys, "sweep", folder, "--vary=demand.existing=demand.csv,half.csv", "--vary=A=0,500")
    table = pd.read_csv(folder / "transfer_reports" / "sweep.csv")
    assert table.filter(like="trips_").sum(axis=1).tolist() == pytest.approx([2000, 2000, 1000, 1000])


def test_ranges_end_on_their_last_value_and_lists_are_toml():
    options = ["a=0.1:0.3:0.1", "b=10:0:-5", "c=1, 2.5", 'd="07:00","08:00"', "e=price,limit"]
    values = [[0.1, 0.2, 0.3], [10, 5, 0], [1, 2.5], ["07:00", "08:00"], ["price", "limit"]]
    assert list(parse_vary(options).values()) == values


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--vary=B=1,2"], "no site 'B'"),
        (["--vary=A=-5,5"], "number of spaces"),
        (["--vary=A=1:5:0"], "not a range"),
        (["--vary=A=1:nan:1"], "not a range"),
        (["--vary=A=5:1:1"], "0 values"),
        (["--vary=A"], "no values"),
        (["--vary=choice.rout_scale=1,2"], "route_scale"),
        (["--vary=design.budget=1,2"], "frontier"),
        (["--vary=A=1,2", "--measure=time"], "travel_time"),
        (["--vary=A=1,2", "--out=plot.txt"], ".png"),
        (["--vary=A=1", "--vary=choice.occupancy=1", "--vary=demand.factor=1"], "one or two"),
    ],
)
def test_a_faulty_sweep_is_refused_with_the_remedy(case, capsys, options, words):
    assert words in command(capsys, "sweep", case("braess"), *options, status=2).err
