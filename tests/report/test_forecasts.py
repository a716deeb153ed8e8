"""Ranges, counts, classes and warnings, as the terminal and the report show them."""

import re

import pytest
from matplotlib.figure import Figure

import aeq_transfer as at
from aeq_transfer.outputs.report.prospects import full_lots_table
from aeq_transfer.outputs.view.map_layers import map_layers
from aeq_transfer.outputs.view.site_list import site_list
from aeq_transfer.outputs.view.warnings import for_a_committee
from tests.suburbs import BEHAVIOUR, suburbs

CLASSES = {"demand.classes": {"poor": {"share": 0.5, "value_of_time": 5}, "rich": {"share": 0.5}}}


@pytest.fixture(scope="module")
def study():
    frames = suburbs(0, stations=10, spokes=2, settings=BEHAVIOUR | CLASSES)
    return at.Study.from_frames(**frames | {"sites": frames["sites"].assign(observed_use=123)})


def test_today_shows_each_count_beside_its_forecast_and_range(study):
    result = study.evaluate()
    site = result.summary["sites"]["L005"]
    line = next(line for line in str(result).splitlines() if line.startswith("L005"))
    assert f"{site['expected_use']:,.0f} {site['use_low']:,.0f} to {site['use_high']:,.0f} 123" in " ".join(
        line.split()
    )
    total = sum(each["expected_use"] for each in result.summary["sites"].values())
    for run in (result, study.evaluate({"L005": 20})):
        assert f"for today is {total:,.0f} vehicles, against 2,460 counted" in " ".join(str(run).split())


def test_a_design_shows_its_own_sites_first_with_ranges_parts_and_classes(study, tmp_path):
    result = study.evaluate({"L005": 20})
    text, page = str(result), result.report(tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "19 other open sites" in text and "L006" not in text
    assert f"{result.summary['ranges']['user_benefit']['low']:,.0f}" in text
    assert re.search(r"(?m)^poor .* -[\d,]+$", text) and "Money saved" in text
    for part in ("19 other open sites", "80% range", 'id="benefit"', 'id="classes"', "data:image/png"):
        assert part in page


def test_a_search_that_builds_nothing_does_not_list_every_lot(study, tmp_path):
    today = {site: figures["capacity"] for site, figures in study.evaluate().summary["sites"].items()}
    result = study.design(capacity=today, objective="user_benefit")
    assert "The 20 open sites stay as they are." in str(result)
    assert "Open, unchanged" in result.report(tmp_path / "plan.html").read_text(encoding="utf-8")
    assert not [text for text in result.plot(ax=Figure().subplots()).texts if text.get_text().isdigit()]


def test_the_map_numbers_only_the_changed_sites_and_draws_only_their_catchments(study):
    result = study.evaluate({"L005": 20})
    layers, ax = map_layers(result._run), result.plot(ax=Figure().subplots())
    assert set(layers.catchments.site_id) == set(layers.sites.site_id) == {"L005"}
    assert [text.get_text() for text in ax.texts if text.get_text().isdigit()] == ["1"]
    assert "19 unchanged Park-and-Ride sites" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_appraisal_shows_the_expected_worth_and_its_range(tmp_path):
    values = {"appraisal.years": 30, "appraisal.discount_rate": 0.03, "appraisal.periods_per_year": 500}
    frames = suburbs(0, stations=4, settings=BEHAVIOUR | values | {"appraisal.upkeep": 0.02})
    frames["sites"] = frames["sites"].assign(existing_capacity=20, unit_cost=5000)
    result = at.Study.from_frames(**frames).evaluate({"L004": 200})
    ratio = result.summary["ranges"]["benefit_cost_ratio"]
    assert ratio["low"] < ratio["high"]
    for text in (result.text("appraisal"), result.report(tmp_path / "plan.html").read_text(encoding="utf-8")):
        assert "Expected net present value" in text
        assert f"80% range {ratio['low']:.2f} to {ratio['high']:.2f}, given" in text


def test_the_table_of_full_lots_keeps_the_changed_and_the_fullest(study):
    sites = site_list(study.evaluate({"L005": 20})._run)
    names = full_lots_table(sites.assign(clearing_fee=sites.index + 1.0)).columns[0]
    assert names.cells == ["L005", *sites.label[5:]] and "4 more" in names.note


@pytest.mark.parametrize(
    ("warning", "plain"),
    [
        (
            "Car links are never congested, because `network.alpha` is not set. Set it and `network.beta`.",
            "Car links are never congested.",
        ),
        (
            "Site a, b, c, d, e, f, g, h and 3 more has more `observed_use` than free spaces. If so, raise it.",
            "Each of 11 sites has more observed use than free spaces.",
        ),
        (
            "12.5 trips start and end in one zone. They use no link. Raise costs.max_walk.",
            "12.5 trips start and end in one zone. They use no link.",
        ),
        (
            "90 trips from zone 1, 2, 3, 4, 5, 6, 7, 8 and 4 more have no path.",
            "90 trips from 12 zones have no path.",
        ),
        ("No trip can use site a, b, c, d, e, so none is built.", "No trip can use 5 sites, so none is built."),
        ("Nobody can use sites a, b, c, d, e: they reach no stop.", "Nobody can use 5 sites: they reach no stop."),
        (
            "stop_times.txt: 9 of 80 trips are left out (a, b, c, d and 5 more). Correct them if they matter.",
            "stop_times.txt: 9 of 80 trips are left out.",
        ),
        (
            "These sites take link 4, 5 above design.max_load. Widen those links.",
            "These sites take link 4, 5 above the limit on road load.",
        ),
        ("network.walk_speed = 1.4 is very slow. Give km/h.", "The study's walk speed of 1.4 is very slow."),
    ],
)
def test_a_committee_reads_what_a_warning_means_and_no_setting(warning, plain):
    assert for_a_committee(warning) == plain
