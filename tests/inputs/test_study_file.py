import re

import pytest

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.study_file import override, parse_settings, read_settings
from aeq_transfer.inputs.toml_text import parse_override, read_document
from aeq_transfer.notes import Notes
from tests.inputs.studies import TOWN, edit

SAVED = {
    "byte-order mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows-1252": lambda text: f"# São João\n{text}".encode("cp1252"),
    "letter case": lambda text: re.sub(r'(?m)^\[?\w+|"[a-z_]+"', lambda m: m[0].title(), text).encode(),
    "decimal commas": lambda text: re.sub(r"(?m)= (\d)\.(\d+)$", r"= \1,\2", text).encode(),
    "typographic quotes": lambda text: re.sub(r'"(.*?)"', r"“\1”", text).encode(),
    "planners' names": lambda text: text.replace('"park_ride"', '" P+R"').replace("bike_ride =", '"B+R" =').encode(),
}


def faults_of(mapping):
    with pytest.raises(InputError) as caught:
        parse_settings(mapping, "settings")
    return caught.value.faults


@pytest.mark.parametrize("form", SAVED)
def test_the_study_file_gives_the_clean_settings_however_it_was_saved(town, form):
    path = town / "transfer.toml"
    path.write_bytes(SAVED[form](path.read_text()))
    assert read_settings(town) == read_settings(TOWN)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r'"C:\Users\new\túnel.csv"', r"C:\Users\new\túnel.csv"),
        (r'"C:\\data\\a.csv"', r"C:\data\a.csv"),
        (r"'\\server\a.csv'", r"\\server\a.csv"),
        (r'"caf\u00e9.csv"', "café.csv"),
    ],
)
def test_windows_paths_keep_their_backslashes(tmp_path, typed, meant):
    (tmp_path / "transfer.toml").write_text(f"[sites]\nfile = {typed}\n", encoding="utf-8")
    assert read_settings(tmp_path).sites.file == parse_override(f"sites.file={typed}")[1] == meant


def test_a_document_keeps_its_comments_and_line_ends(tmp_path):
    text = "# Why\r\n[design]\r\nbudget = 1_000  # agreed\r\n"
    (tmp_path / "transfer.toml").write_bytes(text.encode())
    assert read_document(tmp_path / "transfer.toml").as_string() == text


def test_an_ambiguous_number_names_its_line(town):
    edit(town / "transfer.toml", "7_000_000", "7,000")
    with pytest.raises(InputError, match=r"line 33: cannot read `budget = 7,000`.*thousands separator"):
        read_settings(town)


def test_toml_dates_and_times_need_no_quotes(tmp_path):
    (tmp_path / "transfer.toml").write_text("[transit]\ndate = 2019-05-15\nfeeds = 'bus.zip'\n")
    transit = read_settings(tmp_path).transit
    assert (str(transit.date), transit.feeds) == ("2019-05-15", ["bus.zip"])


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"desing": {"budget": 1}}, "Did you mean `design`?"),
        ({"choice": {"budget": 1}}, "Move it under [design]"),
        ({"budget": 1}, "Move it under [design]"),
        ({"design.objective": "travel_tim"}, "Did you mean `travel_time`?"),
        ({"design.budget": -1}, "`design.budget` cannot be -1: it should be greater than or equal to 0"),
        ({"design.budget": float("nan")}, "finite"),
        ({"design.budget": True}, "cannot be true"),
        ({"design": 3}, "should be a table"),
        ({"design": {"budget": 1, "Budget": 2}}, "given twice"),
        ({"choice.routes": "some"}, "be 'all', or be a valid integer"),
        ({"choice.modes": ["car", "bik"]}, "Did you mean `bike`?"),
        ({"choice.constants.tranzit": 2}, "Did you mean `transit`?"),
        ({"demand.gravity.trip_rate": 1}, "`demand.gravity.deterrence` is missing"),
        ({"demand.gravity": {"trip_rate": -1, "deterrence": 1}}, "`demand.gravity.trip_rate` cannot be -1"),
        ({"network.link_types.primary.sped": 50}, "Did you mean `network.link_types.primary.speed`?"),
    ],
)
def test_a_faulty_setting_gives_one_fault_with_its_remedy(mapping, message):
    [fault] = faults_of(mapping)
    assert message in fault


def test_a_newer_format_is_refused_before_its_settings_are_called_misspelt():
    [fault] = faults_of({"format": 2, "future": {"thing": 1}})
    assert "format 2" in fault and "Upgrade" in fault


def test_a_folder_with_no_study_file_points_to_init(tmp_path):
    with pytest.raises(InputError, match="aeq-transfer init"):
        read_settings(tmp_path)


def test_an_override_changes_its_key_and_no_other():
    before = read_settings(TOWN)
    after = override(before, {"choice.constants.bike": 9, "design": {"objective": "travel_time"}})
    assert after.choice.constants == before.choice.constants | {"bike": 9}
    assert (after.design.objective, after.design.budget, after.network) == ("travel_time", 7e6, before.network)
    assert override(before, {"design.budget": None}).design.budget is None
    assert override(before, {'sites.constants."St. Anne"': 2}).sites.constants == {"St. Anne": 2}


def test_settings_marked_as_assumed_are_listed_unless_overridden(tmp_path):
    (tmp_path / "transfer.toml").write_text(
        "[network]\nconnectors = true # Assumed: why\nbike_speed = 13 # Survey\n"
        "[demand.gravity]\ntrip_rate = 1 # Assumed\ndeterrence = 0 # Assumed\n[design]\nbudget = 5 # Assumed\n"
    )
    read_settings(tmp_path, {"demand.gravity.deterrence": 1, "design": {"budget": 9}}, notes := Notes())
    assert notes.of_kind("assumption")[0].endswith(": network.connectors, demand.gravity.trip_rate.")


def test_choosing_a_period_drops_the_window_that_would_hide_it():
    transit = override(
        parse_settings({"transit": {"start": "07:00", "end": "09:00"}}, ""), {"transit.period": 2}
    ).transit
    assert (transit.period, transit.start, transit.end) == (2, None, None)


def test_swapping_a_source_drops_the_settings_of_the_old_one():
    before = parse_settings({"sites.layer": "old", "demand.gravity": {"trip_rate": 1, "deterrence": 0}}, "settings")
    after = override(before, {"sites.file": "new.gpkg", "demand.existing": "od.omx"})
    assert after.sites.layer is None and after.demand.gravity is None


@pytest.mark.parametrize(
    ("text", "value"),
    [("a.b=5e6", 5e6), ('a.b="x=y"', "x=y"), ("a.b = fixed", "fixed"), ("a.b=[car, bike]", ["car", "bike"])],
)
def test_an_override_is_toml_or_what_a_shell_leaves_of_it(text, value):
    assert parse_override(text) == ("a.b", value)


@pytest.mark.parametrize("text", ["design.budget", "design.budget=", "=3", "choice.constants={bike"])
def test_a_malformed_override_is_refused(text):
    with pytest.raises(InputError, match="--set"):
        parse_override(text)


def test_a_list_of_named_choices_may_be_typed_with_only_commas():
    settings = parse_settings(dict(map(parse_override, ["choice.modes=car, P+R", "transit.feeds=a,b.zip"])), "Test")
    assert (settings.choice.modes, settings.transit.feeds) == (["car", "park_ride"], ["a,b.zip"])
