"""Timetables that AequilibraE imported, and the feeds that they came from."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from aequilibrae import Project

from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.transit import read_timetable
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.window import draft_window
from tests.timetables import any_ride, assign, make_leg, write_feed

PEAK = {"start": "07:00", "end": "09:00"}


def read(folder, **transit):
    notes = Notes()
    return read_timetable(folder, Settings.model_validate({"transit": {"source": "project"} | transit}), notes), notes


def edit(folder, sql):
    with closing(sqlite3.connect(folder / "public_transport.sqlite")) as database:
        database.executescript(sql)


def test_coquimbos_buses_leave_every_five_minutes_in_the_peak(coquimbo):
    timetable, notes = read(coquimbo, **PEAK)
    assert (len(timetable.stops), len(timetable.segments), timetable.minutes, notes.items) == (78, 78, 120, [])
    assert timetable.segments.groupby("pattern_id").departures.first().tolist() == [24, 24]
    assert timetable.patterns.capacity.tolist() == [60, 60]
    assert read(coquimbo, vehicle_capacity={"3": 45})[0].patterns.capacity.tolist() == [45, 45]


def test_coquimbos_feed_gives_the_timetable_of_its_import(coquimbo):
    feed = {"source": "gtfs", "feeds": ["gtfs_coquimbo.zip"], "date": "2016-04-13"}
    direct, imported = (read(coquimbo, **PEAK, **transit)[0].segments for transit in (feed, {}))
    assert sorted(zip(direct.time, direct.departures, strict=True)) == sorted(
        zip(imported.time, imported.departures, strict=True)
    )


def test_trips_past_midnight_serve_the_small_hours(coquimbo):
    evening = read(coquimbo, start="21:00", end="22:00")[0].segments
    edit(coquimbo, "UPDATE trips_schedule SET arrival = arrival + 14400, departure = departure + 14400")
    assert read(coquimbo, start="01:00", end="02:00")[0].segments.equals(evening)
    assert read(coquimbo, start="25:00", end="26:00")[0].segments.equals(evening)


def test_a_period_that_is_mostly_idle_is_warned_of(coquimbo):
    assert "runs only from 06:35" in read(coquimbo, end="08:00")[1].of_kind("warning")[0]


@pytest.mark.parametrize(
    ("transit", "sql", "message"),
    [
        ({"start": "02:00", "end": "03:00"}, "", "no service in the period 02:00-03:00"),
        ({"period": 4}, "", "no period 4. Set transit.period to one of 1 (00:00-24:00)"),
        ({}, "DELETE FROM trips_schedule", "holds no trips"),
        ({}, "DROP TABLE trips_schedule", "no such table"),
        ({}, "DELETE FROM trips_schedule WHERE trip_id = 10001001002 AND seq = 3", "trips 10001001002 lack"),
        ({}, "UPDATE trips_schedule SET arrival = 0 WHERE trip_id = 10001001002 AND seq = 3", "run backwards"),
    ],
)
def test_a_faulty_timetable_gives_one_message_that_names_the_cause(coquimbo, transit, sql, message):
    edit(coquimbo, sql)
    (fault,) = read(coquimbo, **transit)[1].of_kind("fault")
    assert message in fault


def test_a_truncated_or_missing_database_is_a_fault(coquimbo):
    path = coquimbo / "public_transport.sqlite"
    path.write_bytes(path.read_bytes()[:100_000])
    assert "truncated" in read(coquimbo)[1].of_kind("fault")[0]
    path.unlink()
    assert "There is no timetable" in read(coquimbo)[1].of_kind("fault")[0]


def test_porto_alegres_feeds_give_nearly_the_costs_of_their_import(city, data):
    folder = city("porto_alegre_fine")
    tables = {"network": {"walk_speed": 4.8, "two_way_walking": True}, "costs": {"max_walk": 20}}
    project = tables | {"transit": {"source": "project", "period": 3}, "demand": {"growth": "fixed"}}
    inputs = read_study(folder, Settings.model_validate(project), Notes())
    feeds = [str(path) for path in sorted((data / "gtfs").glob("*.zip"))]
    direct, _ = read(folder, source="gtfs", feeds=feeds, date="2019-05-15", period=3)
    sample = replace(inputs, zones=inputs.zones.iloc[::12])
    ours, imported = (
        assign(any_ride(make_leg(sample, timetable, **tables)))[0] for timetable in (direct, inputs.timetable)
    )
    connected = np.isfinite(imported)
    assert (np.isfinite(ours) == connected).all()
    assert connected.mean() > 0.7
    difference = np.abs(ours[connected] / imported[connected] - 1)
    assert difference.mean() < 0.005
    assert np.quantile(difference, 0.99) < 0.03


def test_lines_that_the_importer_dropped_are_named_with_the_settings_that_read_them(coquimbo, spatialite):
    agency = "agency_id,agency_name,agency_url,agency_timezone\nA,A,https://example.org,America/Santiago\n"
    feed = write_feed(
        coquimbo / "metro.zip",
        agency=agency,
        routes="route_id,agency_id,route_short_name,route_long_name,route_type\nR,A,7,,3\nM,A,Metro,,1\n",
        trips="route_id,service_id,trip_id,direction_id\nR,week,t1,0\nM,week,t2,0\n",
        frequencies="trip_id,start_time,end_time,headway_secs\nt2,07:00:00,08:00:00,600\n",
    )
    (coquimbo / "public_transport.sqlite").unlink()
    project = Project.from_path(coquimbo)
    builder = project.transit.new_gtfs_builder(agency="A", file_path=str(feed))
    builder.load_date("2024-05-15")
    builder.save_to_disk()
    project.close()
    (warning,) = read(coquimbo, **PEAK)[1].of_kind("warning")
    assert "lines Metro that run to frequencies.txt" in warning
    assert '"metro.zip"' in warning
    assert warning in draft_messages(coquimbo)
    feed.unlink()
    assert "trips t2, which run to frequencies.txt" in read(coquimbo, **PEAK)[1].of_kind("warning")[0]


def draft_messages(folder):
    draft_window(draft := Draft(), folder, None, set())
    return draft.messages
