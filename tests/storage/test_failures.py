"""Each way in which a save can fail gives a clear message and changes nothing."""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from shutil import copytree

import pytest

from aeq_transfer.errors import InputError, SaveError
from aeq_transfer.files import write_text
from aeq_transfer.outputs import transaction
from aeq_transfer.outputs.export import FORMATS, export_run
from aeq_transfer.outputs.storage import delete_run, list_runs, load_run, rescue_run, save_run, write_candidates
from tests.runs import make_run
from tests.storage.checks import DATABASE, assert_same_run, contents, sql
from tests.storage.processes import needs_fork, start, unprivileged, with_file_limit

pytestmark = needs_fork


@pytest.fixture
def saved(folder):
    """The file that holds the layers of an earlier run."""
    return save_run(make_run(seed=1), folder, "a")


@pytest.mark.parametrize("lock", ["BEGIN EXCLUSIVE", "BEGIN IMMEDIATE", "BEGIN"], ids=["saving", "editing", "reading"])
def test_a_locked_database_is_named_and_left_alone(folder, saved, lock, monkeypatch):
    monkeypatch.setattr(transaction, "WAIT_SECONDS", 0.05)
    before = contents(folder)
    with closing(sqlite3.connect(saved, isolation_level=None)) as other:
        other.execute(lock)
        other.execute("SELECT count(*) FROM sqlite_master").fetchall()
        with pytest.raises(SaveError, match=rf"{saved.name}: another program has locked it"):
            save_run(make_run(seed=2), folder, "a")
    assert contents(folder) == before


def test_a_run_that_a_gis_holds_open_is_replaced_under_it(folder, saved):
    with closing(sqlite3.connect(saved, isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("PRAGMA user_version = 10200")
        save_run(make_run(seed=2, size=9), folder, "a")
        table = "transfer_a_links" if saved.name == DATABASE else "links"
        assert gis.execute(f"SELECT count(*) FROM {table}").fetchone() == (2 * 9 * 8,)
    assert_same_run(load_run(folder, "a"), make_run(seed=2, size=9))


@pytest.mark.parametrize("protected", ["folder", "file"])
def test_a_read_only_study_is_named_and_can_still_be_read(folder, saved, protected):
    # pytest's own scratch folders are closed to other users.
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        study = copytree(folder, Path(scratch) / "study")
        for path in [study, *study.rglob("*")]:
            path.chmod(0o777)
        (study if protected == "folder" else study / saved.name).chmod(0o555)
        before = contents(study)
        for action in (lambda: save_run(make_run(seed=2), study, "a"), lambda: delete_run(study, "a")):
            error = unprivileged(action)
            assert isinstance(error, SaveError)
            assert f"{saved.name}: it or its folder is read-only" in str(error)
        assert_same_run(unprivileged(lambda: load_run(study, "a")), make_run(seed=1))
        assert contents(study) == before


@pytest.mark.parametrize("room", [0.001, 0.02, 0.1, 0.5, 1])
def test_a_disk_that_fills_at_any_stage_leaves_the_earlier_run(folder, saved, room):
    before, big = contents(folder), make_run(seed=2, size=40)
    error = with_file_limit(int(room * saved.stat().st_size), lambda: save_run(big, folder, "a"))
    assert isinstance(error, SaveError)
    assert "the disk is full" in str(error)
    assert contents(folder) == before
    assert not list(folder.rglob(".transfer-scratch*"))


@pytest.mark.parametrize("extension", FORMATS)
def test_a_full_disk_leaves_the_earlier_export(tmp_path, extension):
    export_run(make_run(seed=1), tmp_path / f"plan{extension}")
    before = contents(tmp_path)
    error = with_file_limit(4000, lambda: export_run(make_run(seed=2), tmp_path / f"plan{extension}"))
    assert isinstance(error, SaveError)
    assert "the disk is full" in str(error)
    assert contents(tmp_path) == before


def test_a_disk_that_fills_at_the_last_byte_leaves_no_cut_file(tmp_path):
    run = make_run(size=12)
    largest = max(path.stat().st_size for path in export_run(run, tmp_path / "whole.geojson"))
    assert isinstance(with_file_limit(largest - 1, lambda: export_run(run, tmp_path / "cut.geojson")), SaveError)
    assert not list(tmp_path.glob("cut*"))


def test_a_full_disk_leaves_the_earlier_text_file(tmp_path):
    write_text(tmp_path / "notes.txt", "old")
    error = with_file_limit(100, lambda: write_text(tmp_path / "notes.txt", "new" * 100))
    assert "notes.txt: the disk is full" in str(error)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("notes.txt", "old")]


def test_saves_at_the_same_time_take_turns(folder):
    runs = {seed: make_run(seed=seed, size=12) for seed in range(4)}
    waits = [
        start(lambda run=runs[seed], name=name: [save_run(run, folder, name) for _ in range(2)])
        for seed, name in enumerate("aaab")
    ]
    assert [type(wait()) for wait in waits] == [list] * 4
    assert_same_run(load_run(folder, "b"), runs[3])
    last = load_run(folder, "a")
    assert_same_run(last, runs[last.record["seed"]])
    assert len(list(folder.glob("matrices/transfer_*"))) in (0, 2)


def test_a_run_replaced_while_it_is_read_is_not_mixed_with_the_new_one(folder, saved, monkeypatch):
    from aeq_transfer.outputs.storage import plain_folder, project

    store = project if saved.name == DATABASE else plain_folder
    read_table, pending = store.read_table, [make_run(seed=2)]

    def interrupted(path, table):
        if pending and table.endswith("zones"):
            save_run(pending.pop(), folder, "a")
        return read_table(path, table)

    monkeypatch.setattr(store, "read_table", interrupted)
    assert_same_run(load_run(folder, "a"), make_run(seed=2))


def test_a_truncated_database_is_named_and_left_alone(folder, saved):
    remains = saved.read_bytes()[: saved.stat().st_size // 2]
    saved.write_bytes(remains)
    with pytest.raises(SaveError, match=rf"{saved.name}: it is damaged"):
        save_run(make_run(seed=2), folder, "a")
    with pytest.raises(InputError, match=rf"{saved.name} is truncated"):
        load_run(folder, "a")
    assert saved.read_bytes() == remains


def test_a_damaged_results_database_is_the_file_named(project):
    (project / "results_database.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(SaveError, match=r"results_database\.sqlite: it is damaged"):
        save_run(make_run(), project, "a")
    assert write_candidates(project, make_run().layers["sites"])


def test_a_newer_format_is_refused_but_listed(folder, saved):
    table, column = ("results", "procedure_report") if saved.name == DATABASE else ("transfer_run", "manifest")
    sql(saved, f"UPDATE {table} SET {column} = ?", json.dumps({"format": 9, "saved_by": "9.0"}))
    with pytest.raises(InputError, match=r"format 9 by aeq_transfer 9\.0.*Upgrade"):
        load_run(folder, "a")
    save_run(make_run(), folder, "b")
    assert ["Upgrade" in problem for problem in list_runs(folder).sort_values("name").problem] == [True, False]


def test_a_rescued_run_opens_and_rescues_never_replace_each_other(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    kept = {seed: rescue_run(make_run(seed=seed), "a") for seed in (1, 2)}
    for seed, path in kept.items():
        assert path.is_relative_to(tmp_path / "aeq_transfer_rescued")
        assert_same_run(load_run(path.parent, "a"), make_run(seed=seed))


def test_without_a_home_folder_a_run_is_rescued_to_the_temporary_one(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "no" / "home")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert rescue_run(make_run(), "a").parents[1] == tmp_path
