"""Ways to read a study and to compare what came of it."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geoseries_equal

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.notes import Notes
from tests.folders import unpack_example

TOWN = Path(__file__).parents[1] / "cases" / "town"
TOWN_ZONES = [6, 46, 50, 73, 93]


def read(folder, overrides=None, notes=None):
    notes = Notes() if notes is None else notes
    return read_study(folder, read_settings(folder, overrides, notes), notes)


def faults(folder, overrides=None):
    with pytest.raises(InputError) as caught:
        read(folder, overrides)
    return caught.value.faults


def warnings_of(folder, overrides=None):
    read(folder, overrides, notes := Notes())
    return notes.of_kind("warning")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def change(path, **columns):
    pd.read_csv(path).assign(**columns).to_csv(path, index=False)


def example(name, folder, settings=""):
    unpack_example(name, folder)
    (folder / "transfer.toml").write_text(settings)
    return folder


def fingerprint(folder):
    return {path: path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.rglob("*")}


def assert_same(actual, expected):
    for name in ("links", "nodes", "zones", "sites"):
        got, wanted = getattr(actual, name), getattr(expected, name)
        columns = [column for column in wanted if column not in ("geometry", "lon", "lat")]
        pd.testing.assert_frame_equal(got[columns], wanted[columns], check_dtype=False)
        assert_geoseries_equal(got.geometry, wanted.geometry, check_less_precise=True)
    assert actual.demand.keys() == expected.demand.keys()
    for mode, trips in expected.demand.items():
        np.testing.assert_array_equal(actual.demand[mode], trips)
