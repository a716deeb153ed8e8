"""A project's links and nodes are read again exactly when they have changed, though each save changes their file."""

import pandas as pd
import pytest

from aeq_transfer import InputError, Study
from aeq_transfer.inputs import database, read
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.notes import Notes
from aeq_transfer.starter.samples import build_sample
from tests.storage.checks import DATABASE, sql


@pytest.fixture
def project(tmp_path):
    build_sample("braess", folder := tmp_path / "braess")
    for (trigger,) in sql(folder / DATABASE, "SELECT name FROM sqlite_master WHERE type = 'trigger'"):
        sql(folder / DATABASE, f'DROP TRIGGER "{trigger}"')  # They need SpatiaLite.
    return folder


@pytest.fixture
def reads(monkeypatch):
    tables, read_table = [], database.read_table
    monkeypatch.setattr(database, "read_table", lambda path, table: tables.append(table) or read_table(path, table))
    return tables


def reading(folder, settings=None):
    notes = Notes()
    inputs = read.read_study(folder, read_settings(folder, settings), notes)
    return inputs.links, inputs.nodes, notes


def assert_as_fresh(monkeypatch, folder, settings=None):
    *kept, said = reading(folder, settings)
    with monkeypatch.context() as patch:
        patch.setenv("AEQ_TRANSFER_CACHE", "off")
        *fresh, said_afresh = reading(folder, settings)
    assert said == said_afresh
    for one, other in zip(kept, fresh, strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
        assert one.crs == other.crs
    return kept


def test_a_saved_run_and_a_new_budget_spare_the_reading(project, reads, monkeypatch):
    Study.open(project).evaluate().save("a")
    assert "links" in reads
    reads.clear()
    reading(project, {"design.budget": 7})
    assert not {"links", "nodes"} & set(reads)
    assert_as_fresh(monkeypatch, project)


@pytest.mark.parametrize(
    "edits",
    [
        ["UPDATE links SET distance = distance * (1 + 1e-15) WHERE link_id = 1"],
        ["UPDATE nodes SET geometry = (SELECT max(geometry) FROM nodes WHERE node_id != 1) WHERE node_id = 1"],
        ["ALTER TABLE links RENAME COLUMN name TO label"],
        ["UPDATE links SET name = CAST(x'61ff' AS TEXT)"],
        ["ALTER TABLE links ADD COLUMN photo BLOB", "UPDATE links SET photo = x'ff00'"],
        ["ALTER TABLE links ADD COLUMN odd", "UPDATE links SET odd = iif(link_id % 2, 1.5, 'a')"],
    ],
)
def test_an_edit_is_seen(project, monkeypatch, edits):
    before = reading(project)[:2]
    for edit in edits:
        sql(project / DATABASE, edit)
    for _ in range(2):
        after = assert_as_fresh(monkeypatch, project)
        assert not all(map(pd.DataFrame.equals, before, after))


def test_a_setting_of_the_links_is_seen(project, monkeypatch):
    before = reading(project)[0]
    assert not before.equals(assert_as_fresh(monkeypatch, project, {"columns.links": {"name": "link_type"}})[0])


@pytest.mark.parametrize("edit", ["b_node = 999", "link_id = 'x' || link_id"])
def test_faults_are_named_each_time(project, edit):
    sql(project / DATABASE, f"UPDATE links SET {edit}")
    for _ in range(2):
        with pytest.raises(InputError, match="links"):
            reading(project)


def test_an_edit_made_while_reading_is_not_kept_as_the_earlier_content(project, monkeypatch):
    edit, read_table = "UPDATE links SET distance = distance * {}", database.read_table
    with monkeypatch.context() as patch:

        def edited_first(path, table):
            if table == "links":
                sql(path, edit.format(2))
            return read_table(path, table)

        patch.setattr(database, "read_table", edited_first)
        reading(project)
    sql(project / DATABASE, edit.format(0.5))
    assert_as_fresh(monkeypatch, project)
