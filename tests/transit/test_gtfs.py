import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from pytest import approx

from aeq_transfer.inputs.transit import read_timetable
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings
from tests.timetables import FEED, write_feed

TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
ONE_TRIP = "route_id,service_id,trip_id\nR,week,t1\n"
WEDNESDAY = {"source": "gtfs", "feeds": ["feed.zip"], "date": "2024-05-15", "start": "07:00", "end": "08:00"}


def read(folder, **transit):
    notes = Notes()
    return read_timetable(folder, Settings.model_validate({"transit": WEDNESDAY | transit}), notes), notes


@pytest.fixture
def feed(tmp_path):
    def write_and_read(transit=None, **tables):
        write_feed(tmp_path / "feed.zip", **tables)
        return read(tmp_path, **(transit or {}))

    return write_and_read


def test_hops_have_mean_times_and_count_their_departures(feed):
    timetable, notes = feed()
    hops = timetable.segments[["from_stop", "to_stop", "time", "dwell", "departures"]]
    assert hops.to_numpy().tolist() == [["A", "B", 5, 0, 2], ["B", "C", 11, 1, 2]]
    assert timetable.segments["distance"].tolist() == approx([1113.2, 3339.6], abs=0.1)
    assert timetable.patterns.loc[0, ["line", "route_type"]].tolist() == ["7", 3]
    assert (timetable.minutes, notes.items) == (60, [])


@pytest.mark.parametrize(
    ("start", "end", "departures"), [("07:00", "07:30", [1, 1]), ("07:01", "08:00", [1, 2]), ("07:30", "07:32", [1, 0])]
)
def test_departures_are_counted_at_each_stop_and_vehicles_followed_to_their_terminus(feed, start, end, departures):
    assert feed({"start": start, "end": end})[0].segments.departures.tolist() == departures


@pytest.mark.parametrize(("along", "times"), [(("", "", ""), [5, 15]), ((0, 3.5, 5), [14, 6]), ((0, "", 5), [5, 15])])
def test_blank_times_are_shared_out_by_distance(feed, along, times):
    calls = "t1,07:00:00,,A,1,{}\nt1,,,B,2,{}\nt1,,07:20:00,C,3,{}\n".format(*along)
    timetable, notes = feed(trips=ONE_TRIP, stop_times=f"{TIMES},shape_dist_traveled\n{calls}")
    assert timetable.segments.time.tolist() == approx(times)
    assert "1 blank times" in notes.of_kind("assumption")[0]


def test_frequencies_repeat_a_trip_in_each_of_their_windows(feed):
    windows = "trip_id,start_time,end_time,headway_secs\nt2,06:00:00,07:30:00,600\nt2,07:30:00,09:00:00,300\n"
    hops = feed(frequencies=windows)[0].segments
    # t1 once. At B the headway of t2 shortens seven minutes later than at A.
    assert hops.departures.tolist() == approx([1 + 3 + 6, 1 + 37 / 10 + 23 / 5])
    assert hops.time[0] == approx((4 + 10 * 6) / 11)


@pytest.mark.parametrize(
    ("calendar", "change", "date", "runs"),
    [
        (None, "20240515,1", "2024-05-15", True),
        (None, "20240514,1", "2024-05-15", False),
        (FEED["calendar"], "20240515,2", "2024-05-15", False),
        (FEED["calendar"], "20240515,2", "2024-12-31", True),
        (FEED["calendar"], "20240515,2", "2025-01-01", False),
        (FEED["calendar"], "20240518,1", "2024-05-18", True),
        (FEED["calendar"], "20240518,1", "2024-05-19", False),
    ],
)
def test_calendars_and_their_exceptions_decide_the_day(feed, calendar, change, date, runs):
    dates = f"service_id,date,exception_type\nweek,{change}\n"
    timetable, notes = feed({"date": date}, calendar=calendar, calendar_dates=dates)
    assert (timetable is not None) == runs
    assert runs or f"no service on {date}" in notes.of_kind("fault")[0]


@pytest.mark.parametrize("late", ["24", "00"])
@pytest.mark.parametrize(
    ("date", "start", "end", "departures"),
    [
        ("2024-05-17", "23:30", "24:30", [1, 1]),
        ("2024-05-18", "00:00", "01:00", [0, 1]),
        ("2024-05-13", "0:00", "1:00", None),
    ],
)
def test_a_night_bus_belongs_to_the_day_on_which_it_set_out(feed, late, date, start, end, departures):
    calls = f"{TIMES}\nt1,23:50:00,23:50:00,A,1\nt1,{late}:10:00,{late}:10:00,B,2\nt1,{late}:25:00,{late}:25:00,C,3\n"
    timetable, _ = feed({"date": date, "start": start, "end": end}, trips=ONE_TRIP, stop_times=calls)
    assert (timetable and timetable.segments.departures.tolist()) == departures
    assert timetable is None or timetable.segments.time.tolist() == [20, 15]


def test_a_window_past_midnight_takes_in_the_next_days_trips(feed):
    assert feed({"date": "2024-05-19", "start": "31:00", "end": "32:00"})[0].segments.departures.tolist() == [2, 2]


def _rows(change):
    return lambda text: "\n".join(change(text.splitlines())) + "\n"


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace("07:", "7:"),
        _rows(lambda rows: rows + rows[1:]),
        _rows(lambda rows: [rows[0], *rows[:0:-1]]),
        _rows(lambda rows: ["Exported today", rows[0].upper(), "", *rows[1:], ",,"]),
    ],
)
def test_tables_as_people_save_them_give_the_clean_feeds_timetable(feed, saved):
    clean, (messy, notes) = feed()[0], feed(**{name: saved(text) for name, text in FEED.items()})
    assert [note for note in notes.items if "code page was guessed" not in note.text] == []
    for table in ("stops", "patterns", "segments"):
        pd.testing.assert_frame_equal(getattr(messy, table), getattr(clean, table))


def test_a_feed_may_be_a_folder_or_lie_in_one_within_its_zip(feed, tmp_path):
    nested = feed(inside="gtfs/")[0]
    with zipfile.ZipFile(tmp_path / "feed.zip") as archive:
        archive.extractall(tmp_path)
    assert read(tmp_path, feeds="gtfs")[0].segments.time.tolist() == nested.segments.time.tolist() == [5, 11]


def test_feeds_that_share_ids_are_kept_apart(feed, tmp_path):
    write_feed(tmp_path / "rail.zip", trips=ONE_TRIP, routes="route_id,route_type\nR,2\n")
    timetable, _ = feed({"feeds": ["feed.zip", "rail.zip"], "vehicle_capacity": {"2": 600}})
    assert timetable.segments.groupby("from_stop").departures.sum().to_dict() == {
        "feed:A": 2, "feed:B": 2, "rail:A": 1, "rail:B": 1
    }  # fmt: skip
    assert timetable.patterns.capacity.tolist() == approx([np.nan, 600], nan_ok=True)


def test_a_feed_that_is_idle_in_the_period_is_named(feed, tmp_path):
    write_feed(tmp_path / "late.zip", stop_times=FEED["stop_times"].replace("07:", "17:"))
    assert "no service by late.zip" in feed({"feeds": ["feed.zip", "late.zip"]})[1].of_kind("warning")[0]


def test_platforms_know_their_station_and_may_borrow_its_position(feed):
    stops = "stop_id,stop_lat,stop_lon,parent_station\nA,0,0,\nB,,,hub\nC,0,0.04,hub\nhub,0,0.039,\n"
    stops = feed(stops=stops)[0].stops
    assert stops.station.tolist() == ["", "hub", "hub"]
    assert stops.geometry.x.tolist() == [0, 0.039, 0.04]


def test_a_trip_that_only_sets_down_somewhere_is_a_pattern_of_its_own(feed):
    calls = (
        FEED["stop_times"]
        .replace(TIMES, f"{TIMES},pickup_type,drop_off_type")
        .replace("07:37:00,B,2", "07:37:00,B,2,1,0")
    )
    hops = feed(stop_times=calls)[0].segments
    assert hops[hops.from_stop == "B"].set_index("time").pick_up.to_dict() == {10: True, 12: False}
    assert hops.drop_off.all()


def test_a_pattern_is_drawn_along_its_shape(feed):
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,0,0.04,10\ns,0,0,1\ns,0.01,0.02,2\n"
    trips = "route_id,service_id,trip_id,shape_id\nR,week,t1,s\nR,week,t2,s\n"
    assert list(feed(shapes=shapes, trips=trips)[0].patterns.geometry[0].coords) == [(0, 0), (0.02, 0.01), (0.04, 0)]


@pytest.mark.parametrize("last", ["07:20:00,07:20:00", ","])
def test_a_trip_whose_times_cannot_be_used_is_left_out_by_name(feed, last):
    timetable, notes = feed(stop_times=FEED["stop_times"].replace("07:49:00,07:49:00", last))
    assert timetable.segments.departures.tolist() == [1, 1]
    assert "1 of 2 trips are left out (t2)" in notes.of_kind("warning")[0]


@pytest.mark.parametrize(
    ("transit", "tables", "message"),
    [
        (
            {"start": "10:00", "end": "11:00"},
            {},
            "no service in the period 10:00-11:00 in feed.zip on 2024-05-15. Vehicles run within 07:00-08:00",
        ),
        ({"date": None}, {}, "covers 2024-01-01 to 2024-12-31"),
        ({"end": None}, {}, "Set transit.start and transit.end"),
        ({"end": "06:00"}, {}, "must end after it starts"),
        ({"feeds": []}, {}, "Set transit.feeds"),
        ({"feeds": ["fed.zip"]}, {}, "does not exist"),
        ({"feeds": ["feed.zip", "./feed.zip"]}, {}, "repeats a name"),
        ({"crowding": 0.5}, {}, "route types 3. Set transit.vehicle_capacity"),
        ({}, {"stop_times": None}, "no stop_times.txt"),
        ({}, {"stops": ""}, "stops.txt in feed.zip is missing or empty"),
        ({}, {"calendar": None}, "neither calendar.txt nor calendar_dates.txt"),
        ({}, {"routes": "route_id\nR\n"}, "no column `route_type`"),
        ({}, {"routes": "route_id,route_type\nS,3\n"}, "`route_id` 'R' (from row 2) is not in routes.txt"),
        ({}, {"stops": FEED["stops"].replace("B,", "D,")}, "`stop_id` 'B' (from row 3) is not in stops.txt"),
        ({}, {"stops": FEED["stops"] + "A,Elsewhere,1,1\n"}, "rows 2, 5 say different things"),
        ({}, {"stops": FEED["stops"].replace("Mill", "Mill, North")}, "row 3 has more cells"),
        ({}, {"stops": FEED["stops"].replace("Mill", '"Mill')}, "Check its quotes"),
        ({}, {"stops": FEED["stops"].replace("0.04", "451000")}, "`stop_lon` is '451000' in row 4"),
        ({}, {"stop_times": FEED["stop_times"].replace("07:36:00", "7h36")}, "`arrival_time` is '7h36' in row 6"),
        ({}, {"frequencies": "trip_id,start_time,end_time,headway_secs\nt1,7:00,8:00,0\n"}, "`headway_secs` is '0'"),
    ],
)
def test_a_faulty_feed_or_setting_gives_one_message_that_names_the_cause(feed, transit, tables, message):
    timetable, notes = feed(transit, **tables)
    (fault,) = notes.of_kind("fault")
    assert timetable is None
    assert message in fault


@pytest.mark.parametrize(
    "tables",
    [
        {"trips": FEED["trips"].replace("week,t2", "Typo,t2")},
        {"stop_times": FEED["stop_times"] + "Typo,07:00:00,07:00:00,A,1\n"},
        {"frequencies": "trip_id,start_time,end_time,headway_secs\nTypo,7:00,8:00,600\n"},
        {"stops": FEED["stops"].replace("stop_lon", "stop_lon,parent_station").replace("0.04", "0.04,Typo")},
    ],
)
def test_an_id_that_refers_to_nothing_is_warned_of(feed, tables):
    (warning,) = feed(**tables)[1].of_kind("warning")
    assert "'Typo'" in warning


def test_each_damaged_feed_is_reported(tmp_path):
    whole = write_feed(tmp_path / "feed.zip").read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "garbled.zip").write_bytes(whole[:50] + bytes(20) + whole[70:])
    faults = read(tmp_path, feeds=["feed.zip", "cut.zip", "garbled.zip"])[1].of_kind("fault")
    assert [fault.split(" is truncated, damaged")[0] for fault in faults] == [
        str(tmp_path / name) for name in ("cut.zip", "garbled.zip")
    ]


@pytest.mark.parametrize("setting", [{"date": "15/05/2024"}, {"start": "7am"}, {"vehicle_capacity": {"bus": 80}}])
def test_settings_in_the_wrong_form_are_refused(setting):
    with pytest.raises(ValidationError, match=r"write a|route types"):
        Settings.model_validate({"transit": setting})


def mutated(seed):
    random = np.random.default_rng(seed)
    name = random.choice(list(FEED))
    text = FEED[name]
    for _ in range(random.integers(1, 4)):
        at = random.integers(len(text) + 1)
        junk = random.choice(["", ",", "\n", '"', "-1", "9" * 30, "\r", " ", "é", "1e999", ":", "\t"])
        text = text[:at] + junk + text[at + random.choice([0, 1, 5, 30, 300]) :]
    return {name: text}


@given(st.integers(0, 2**32 - 1))
def test_a_mutated_feed_gives_a_sound_timetable_or_a_fault(tmp_path, seed):
    write_feed(tmp_path / "feed.zip", **mutated(seed))
    timetable, notes = read(tmp_path)
    assert (timetable is None) == bool(notes.of_kind("fault"))
    assert timetable is None or (timetable.segments[["time", "dwell", "distance", "departures"]] >= 0).all(axis=None)


@pytest.mark.parametrize(
    ("windows", "departures"),
    [
        ("t1,7:00,8:00,3000,0", 1.2),
        ("t1,7:00,8:00,3000,1", 2),
        ("t1,6:00,7:00,5400,\nt1,7:00,8:00,5400,", 2 / 3),
        ("t1,7:20,7:21,3600,0", 1),
        ("t1,7:20,7:20,600,0", 1),
    ],
)
def test_a_headway_need_not_divide_its_window(feed, windows, departures):
    timetable, _ = feed(trips=ONE_TRIP, frequencies=f"trip_id,start_time,end_time,headway_secs,exact_times\n{windows}")
    assert timetable.segments.departures[0] == approx(departures)


def test_a_feed_in_another_time_zone_is_moved_to_the_first_feeds(feed, tmp_path):
    eastern = FEED["stop_times"].replace("07:", "10:")
    write_feed(tmp_path / "rail.zip", stop_times=eastern, agency="agency_timezone\nAmerica/New_York\n")
    timetable, notes = feed({"feeds": ["feed.zip", "rail.zip"]}, agency="agency_timezone\nAmerica/Los_Angeles\n")
    assert timetable.segments.departures.tolist() == [2, 2, 2, 2]
    assert "rail.zip keeps America/New_York time" in notes.of_kind("warning")[0]
