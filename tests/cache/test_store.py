"""The cache's own promises: whole entries or none, no pickles, a bound, and no harm when it cannot be used."""

import json
import os
from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from scipy import sparse

from aeq_transfer.cache import fetch, keep, kept, kept_with_notes, key_of, keys
from aeq_transfer.errors import InputError
from aeq_transfer.network.delay import Delay
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings


def table():
    columns = {
        "text": pd.array(["São", None, "São"], dtype="str"),
        "whole": pd.array([2**62 + 1, None, 3], dtype="Int64"),
        "mixed": np.array([1, "a", None], dtype=object),
        "number": [0.1, np.nan, np.inf],
    }
    shapes = [shapely.Point(1, 2), None, shapely.LineString([(0, 0), (0.1, 1)])]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326, index=[4, 4, 2])


def test_values_come_back_as_they_were():
    settings, shared = Settings.model_validate({"sites": {"file": "a.csv"}}), np.arange(5, dtype=np.uint32)
    parts = (Delay.power(np.array([0, 2.5]), 9, 4), sparse.eye_array(3, format="csr"), settings, shared, shared)
    keep("sample", 1, {"table": table(), "none": table().iloc[:0], 7: parts})
    found = fetch("sample", 1)
    assert_geodataframe_equal(found["table"], table())
    assert_geodataframe_equal(found["none"], table().iloc[:0])
    delay, matrix, restored, first, second = found[7]
    assert delay.at(np.array([9.0]))[0].tolist() == [2.5]
    assert (matrix.toarray() == np.eye(3)).all()
    assert (restored, restored.model_fields_set) == (settings, {"sites"})
    assert first is second
    assert first.dtype == np.uint32


def test_any_change_of_content_or_code_changes_the_key(monkeypatch):
    variants = [table(), table().rename(columns={"text": "name"}), table().iloc[::-1]]
    for column, cell in {"text": "Sao", "whole": 2**62, "mixed": "1", "geometry": shapely.Point(1, 2 + 1e-12)}.items():
        variants.append(table())
        variants[-1].iloc[0, variants[-1].columns.get_loc(column)] = cell
    variants += [np.zeros(6), np.zeros((2, 3)), np.zeros(6, np.int64), ("a", "b"), ("ab",), pd.Timestamp(0)]
    assert len({key_of(variant) for variant in variants}) == len(variants)
    before = key_of(table())
    assert key_of(table()) == before
    monkeypatch.setattr(keys, "_code", lambda: b"another version")
    assert key_of(table()) != before


def test_a_damaged_entry_is_never_used(cache_folder):
    values = np.arange(40.0)
    keep("sample", 1, values)
    (file,) = cache_folder.iterdir()
    whole = file.read_bytes()
    flipped = (whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :] for at in range(0, len(whole), 3))
    for damaged in (*flipped, *(whole[:cut] for cut in range(0, len(whole), 50))):
        file.write_bytes(damaged)
        assert (found := fetch("sample", 1)) is None or np.array_equal(found, values)
    assert kept("sample", 1, lambda: values) is values
    assert np.array_equal(fetch("sample", 1), values)
    file.rename(cache_folder / f"sample-{key_of(2)}.npz")
    assert fetch("sample", 2) is None


@pytest.mark.parametrize(
    ("tree", "array"),
    [(["array", 0], np.array([{}], dtype=object)), (["record", "fractions:Fraction", ["dict"]], np.zeros(1))],
)
def test_pickles_and_foreign_classes_are_not_read(cache_folder, tree, array):
    entry = f"sample-{key_of(1)}"
    cache_folder.mkdir()
    np.savez(cache_folder / entry, array, tree=np.frombuffer(json.dumps([entry, 1, tree]).encode(), np.uint8))
    assert fetch("sample", 1) is None


def test_the_entries_used_longest_ago_make_room_and_other_files_stay(cache_folder, monkeypatch):
    monkeypatch.setenv("AEQ_TRANSFER_CACHE_GB", "0.0003")
    for number in range(3):
        keep("sample", number, np.zeros(10_000))
        os.utime(cache_folder / f"sample-{key_of(number)}.npz", (number, number))
    (cache_folder / "mine.npz").write_bytes(bytes(1_000_000))
    fetch("sample", 0)
    keep("sample", 3, np.zeros(10_000))
    keep("sample", 4, np.zeros(100_000))
    assert [fetch("sample", number) is not None for number in range(5)] == [True, False, True, True, False]
    assert (cache_folder / "mine.npz").exists()
    monkeypatch.setenv("AEQ_TRANSFER_CACHE_GB", "plenty")
    with pytest.raises(InputError, match="AEQ_TRANSFER_CACHE_GB"):
        keep("sample", 5, 1)


def test_many_may_share_a_cache_that_is_too_small_for_them(monkeypatch):
    monkeypatch.setenv("AEQ_TRANSFER_CACHE_GB", "0.0002")

    def right(turn):
        return (kept("sample", turn % 5, lambda: np.full(10_000, turn % 5)) == turn % 5).all()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(right, range(100)))


@pytest.mark.parametrize("place", ["off", "a_file/below"])
def test_a_cache_that_is_off_or_cannot_be_written_only_builds_again(tmp_path, monkeypatch, place):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a_file").touch()
    monkeypatch.setenv("AEQ_TRANSFER_CACHE", place)
    assert [kept("sample", 1, lambda built=built: built) for built in (1, 2)] == [1, 2]
    assert [file.name for file in tmp_path.iterdir()] == ["a_file"]


def test_a_cached_step_repeats_its_notes():
    first, second = Notes(), Notes()
    kept_with_notes("sample", 1, lambda notes: notes.warn("Mind the gap."), first)
    kept_with_notes("sample", 1, lambda notes: pytest.fail("built twice"), second)
    assert first.of_kind("warning") == second.of_kind("warning") == ["Mind the gap."]
