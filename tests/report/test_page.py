"""What the report and the notebook summary say. The figures are worked by hand from tests/runs.py."""

import html
import re

import numpy as np
import pandas as pd
import pytest

from aeq_transfer.errors import InputError
from aeq_transfer.notes import Note
from aeq_transfer.outputs.report import summary_html, write_report
from aeq_transfer.outputs.report.charts import charts
from aeq_transfer.outputs.report.page import report_html
from aeq_transfer.outputs.storage import save_run
from aeq_transfer.outputs.view import wording
from aeq_transfer.schema.modes import OBJECTIVES
from tests.commands import command
from tests.report.variants import HOSTILE_NAME, today
from tests.runs import make_run


def words(page):
    """What a reader sees."""
    visible = re.sub(r"<(script|style|title)\b.*?</\1>", "", page, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", visible)).split())


@pytest.fixture(scope="module")
def text():
    return words(report_html(make_run()))


def test_it_opens_with_what_to_build_what_it_costs_and_what_changes(text):
    opening = text[: text.index("Where the sites are")]
    for phrase in [
        "Build 1 Park-and-Ride site and 1 Bike-and-Ride site, and expand 1 Park-and-Ride site",
        "adds 450 car spaces and 150 bike spaces, and costs 2,745,000 of a budget of 3,000,000",
        "570 people would use the 3 open sites",
        "460 more trips using transit, and 390 fewer trips made all the way by car",
        "New trips · the goal +40 trips",
        "+5.06 points from 28.43% to 33.48%",
        "−1,200 km",
        "Time spent travelling −28 hours",
        "Some inputs are synthetic",
        "gravity model",
    ]:
        assert phrase in opening
    warnings = [note.text for note in make_run().notes if note.kind == "warning"]
    assert warnings and all(warning in opening for warning in warnings)


def test_its_tables_hold_the_runs_figures(text):
    for row in [
        "1 North station (P1) Park-and-Ride New 300 100% 360 1,700,000 600 4.2 min +21.00",
        "2 Ring road (P2) Park-and-Ride Expanded from 50 200 50% 120 950,000",
        "Total 650 570 2,745,000 800",
        "Car 5,590 5,200 58.6% 16 min −390",
        "2,000,000 1,795,000 +31.0 B1=150, P1=300",
        "P1 Distance driven 420 600 85 km 420 14, 25",
        "Line Boardings Change Peak load Metro 2,100 +310 42% Bus 7 870 +45 –",
        "Site P1 300 300 4.25",
        "Change in CO2 −204 kg",
        "Demand +20% +47.0",
    ]:
        assert row in text
    assert "Old depot" not in text


def test_it_lists_every_note_and_setting_and_credits_its_sources(text):
    run = make_run()
    assert all(note.text in text for note in run.notes)
    listed = text[text.index("Every setting") :]
    for table, values in run.record["settings"].items():
        if isinstance(values, dict) and values:
            section = listed.split(f"[{table}]", 1)[1]
            assert [key for key in values if f" {key}" not in section] == []
    assert "budget 3,000,000 Most money" in listed
    assert "Jiang, Ye and Chen" in listed and "AequilibraE" in listed


def test_nested_settings_and_ones_unknown_to_this_version_are_listed():
    run = today(sites=False)
    settings = run.record["settings"]
    settings["network"]["link_types"] = {"primary": {"speed": 50.0, "lanes": None}}
    settings["demand"]["gravity"] = {"trip_rate": 0.3, "deterrence": 0.08}
    settings["future"] = {"teleports": True}
    text = words(report_html(run))
    for row in ["link_types.primary speed 50", "gravity.trip_rate 0.3 Trips in the period", "teleports yes"]:
        assert row in text


@pytest.mark.parametrize(
    ("run", "said", "unsaid"),
    [
        (today(command="design"), ["Build nothing", "no plan within the budget of 3,000,000"], "Where traffic changes"),
        (today(), ["Travel today", "Trips 8,830", "Transit share 28.4%", "How people travel"], "the goal"),
        (today(sites=False), ["The study has no sites", "The network"], "Candidate"),
    ],
    ids=["design that builds nothing", "evaluation of today", "no sites"],
)
def test_a_run_that_builds_nothing_says_so_and_shows_no_comparison(run, said, unsaid):
    text = words(report_html(run))
    assert [phrase for phrase in said if phrase not in text] == []
    assert not re.search(rf"\bnan\b|Compared with|{unsaid}", text)


def test_an_evaluation_is_not_passed_off_as_a_recommendation():
    run = make_run(tables=False)
    run.record["command"] = "evaluate"
    run.record["settings"]["design"]["budget"] = 2e6
    text = words(summary_html(run))
    assert "What if we build" in text and "745,000 over the budget" in text
    assert "best plan" not in text and "the goal" not in text


def test_a_plan_that_spends_the_budget_does_not_repeat_the_figure():
    run = make_run()
    run.record["settings"]["design"]["budget"] = 2_745_000
    assert "costs 2,745,000, the whole budget." in words(summary_html(run))


def test_a_search_that_was_stopped_early_says_so_in_the_opening():
    run = make_run()
    run.record["search"] = {"finished": False}
    text = words(summary_html(run))
    assert "was stopped early" in text and "best plan found" not in text


def test_closing_a_site_is_reported_as_spaces_removed():
    run = make_run(tables=False)
    run.layers["sites"].loc[3, ["status", "existing_capacity"]] = ["closed", 500]
    text = words(summary_html(run))
    assert "close 1 Park-and-Ride site" in text and "Old depot (P3) Park-and-Ride Closed 0" in text
    assert "adds 450 car spaces and 150 bike spaces, removes 500 car spaces" in text


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_objective_is_the_first_figure(objective):
    run = make_run()
    run.record["settings"]["design"]["objective"] = objective
    assert f"candidate sites. {wording.MEASURES[objective].label} (the goal)" in words(summary_html(run))


@pytest.mark.parametrize(("start", "warned"), [(250, True), (420, False)])
def test_a_site_sized_within_a_harmful_range_is_flagged(start, warned):
    run = make_run()
    run.tables["paradox"]["start"] = float(start)
    assert ("At North station, each space added between" in words(summary_html(run))) is warned


def test_empty_and_unknown_analyses_are_shown():
    run = make_run()
    run.tables["paradox"] = run.tables["paradox"].iloc[:0]
    run.tables["stress"]["travel_time"] = [600.0, np.nan]
    run.tables["air_quality"] = pd.DataFrame({"zone_id": [12345], "fine_dust": [0.25]})
    text = words(report_html(run))
    assert "no size at which more spaces do harm" in text
    assert "Travel time saved (hours) Demand -20% +31.0 +10.0 Demand +20% +47.0 –" in text
    assert "Air quality Zone id Fine dust 12345 0.25" in text


def test_a_front_between_two_objectives_is_drawn_and_listed_as_gains_over_no_build():
    run = make_run()
    run.record["objectives"] = ["new_trips", "car_distance"]
    run.tables["frontier"]["car_distance"] = [24_000.0, 24_500.0, 25_000.0]
    text = words(report_html(run))
    assert "Trading one goal" in text and "P1=300, P2=200 −100" in text
    chart = charts(run)["frontier"]
    assert (chart.xaxis[0].axis_label, chart.yaxis[0].axis_label) == ("More new trips", "Driving saved (km)")
    data = chart.renderers[0].data_source.data
    assert (list(data["x"]), list(data["y"])) == ([18, 31, 40], [900, 400, -100])


def test_many_zones_that_use_all_their_headroom_share_one_row():
    run = make_run()
    origins = pd.DataFrame({"kind": "origin", "id": list("abcdefgh"), "value": 5.0, "limit": 5.0, "shadow_price": 1.0})
    run.tables["limits"] = pd.concat([run.tables["limits"], origins], ignore_index=True)
    assert "Site P1 300 300 4.25 Origin 8 zones 40 40 –" in words(report_html(run))


def test_no_text_of_the_user_becomes_markup():
    run = make_run(site_name=HOSTILE_NAME)
    run.record["study"] = run.record["settings"]["sites"]["file"] = HOSTILE_NAME
    run.notes += [Note(kind, HOSTILE_NAME) for kind in ("synthetic", "warning", "assumption")]
    run.tables["frontier"]["sites"] = HOSTILE_NAME
    run.tables[HOSTILE_NAME] = pd.DataFrame({HOSTILE_NAME: [1]})
    for page in (report_html(run), summary_html(run)):
        assert "<script>window.hacked" not in page and "<img src=x" not in page
        assert HOSTILE_NAME in words(page)
    assert "<script" not in summary_html(run)


def test_a_run_without_geometry_gets_a_report_without_a_map():
    run = make_run(tables=False)
    for layer in run.layers.values():
        layer.geometry = [None] * len(layer)
    page = report_html(run)
    assert "North station" in page and 'id="map"' not in page


@pytest.mark.parametrize(
    ("value", "plain", "signed"),
    [(1234567.8, "1,234,568", "+1,234,568"), (-0.012345, "−0.0123", "−0.0123"), (-1e-12, "0", "0"), (np.nan, "–", "–")],
)
def test_numbers_keep_three_digits_and_zero_has_no_sign(value, plain, signed):
    assert (wording.number(value), wording.signed(value)) == (plain, signed)


def test_a_city_of_24000_links_nearly_all_of_which_change_fits_in_10_mb():
    run = make_run(size=111)
    assert len(run.layers["links"]) > 24_000
    assert len(report_html(run).encode()) < 10e6


def test_a_report_never_replaces_a_file_of_another_kind(tmp_path):
    (tmp_path / "transfer.toml").write_text("[design]")
    with pytest.raises(InputError, match=r"ends in \.html"):
        write_report(make_run(), tmp_path / "transfer.toml")
    assert (tmp_path / "transfer.toml").read_text() == "[design]"


def test_the_command_reports_a_saved_run_as_it_was_before_saving(tmp_path, text, capsys):
    save_run(make_run(), tmp_path, "plan")
    for options, path in [([], "transfer_reports/plan.html"), (["--out", str(tmp_path / "é #1.html")], "é #1.html")]:
        assert str(tmp_path / path) in command(capsys, "report", tmp_path, "--name", "plan", *options).out
        assert words((tmp_path / path).read_text(encoding="utf-8")) == text
