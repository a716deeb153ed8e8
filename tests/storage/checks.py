"""What the storage tests compare, read with plain sqlite3 where the point is to be independent of the package."""

import hashlib
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import shapely

DATABASE = "project_database.sqlite"


def assert_same_run(actual, expected):
    np.testing.assert_equal(actual.summary, expected.summary)
    assert actual.record == expected.record
    assert actual.notes == expected.notes
    for part in ("layers", "matrices", "tables"):
        assert list(getattr(actual, part)) == list(getattr(expected, part))
    for name, layer in expected.layers.items():
        loaded = actual.layers[name]
        values = [pd.DataFrame(each.drop(columns="geometry")).reset_index(drop=True) for each in (loaded, layer)]
        pd.testing.assert_frame_equal(*values, check_exact=True)
        assert loaded.crs == layer.crs
        np.testing.assert_equal(
            *(shapely.get_coordinates(each.geometry, return_index=True) for each in (loaded, layer))
        )
    np.testing.assert_equal(actual.matrices, expected.matrices)
    for name, table in expected.tables.items():
        pd.testing.assert_frame_equal(actual.tables[name], table.reset_index(drop=True), check_exact=True)


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def contents(folder, *, ours=True):
    """Every definition, row and file of a study. With `ours=False`, only those that do not name `transfer_`."""

    def wanted(item):
        return ours or "transfer_" not in repr(item)

    found = {}
    for path in sorted(folder.glob("*.sqlite")):
        with closing(sqlite3.connect(path)) as database:
            for name, definition in filter(wanted, database.execute("SELECT name, sql FROM sqlite_master").fetchall()):
                rows = []
                if (definition or "").startswith("CREATE TABLE"):
                    rows = database.execute(f'SELECT * FROM "{name}"').fetchall()
                    rows = [row for row in rows if wanted([cell for cell in row[:3] if isinstance(cell, str)])]
                found[path.name, name] = definition, hash(tuple(rows))
    for path in folder.rglob("*"):
        relative = path.relative_to(folder).as_posix()
        passing = ".sqlite" in relative or ".transfer-scratch" in relative or path.suffix in (".log", ".pyc")
        if path.is_file() and not passing and wanted(relative):
            found[relative] = hashlib.sha256(path.read_bytes()).hexdigest()
    return found
