"""Changing SQLite databases all or nothing, with plain `sqlite3`: no extension is ever loaded."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from aeq_transfer.errors import SaveError
from aeq_transfer.files import DISK_FULL, READ_ONLY
from aeq_transfer.inputs.database import error_code, quoted

WAIT_SECONDS = 20.0
"""How long to wait for another program's lock. Another save of ours is over well within it."""

LOCKED = "another program has locked it. In QGIS, save or discard your edits, or close the project; then try again."
_DAMAGED = "it is damaged or incomplete. Restore it from a backup, or unpack it again."
_CAUSES = {
    sqlite3.SQLITE_BUSY: LOCKED,
    sqlite3.SQLITE_LOCKED: LOCKED,
    sqlite3.SQLITE_FULL: DISK_FULL,
    sqlite3.SQLITE_IOERR: "the disk is full or failing. Free some space, or use another disk, and try again.",
    sqlite3.SQLITE_READONLY: READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: READ_ONLY,
    sqlite3.SQLITE_PERM: READ_ONLY,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
}


@contextmanager
def explained(path: Path | str) -> Iterator[None]:
    """Turns SQLite's errors into a `SaveError` that names `path` and the remedy."""
    try:
        yield
    except sqlite3.Error as error:
        raise SaveError(f"Cannot write {path}: {_CAUSES.get(error_code(error), f'{error}.')}") from error


def connect(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path.absolute(), timeout=WAIT_SECONDS, isolation_level=None))


@contextmanager
def transaction(path: Path, **attached: Path) -> Iterator[sqlite3.Connection]:
    """One transaction over `path` and the databases attached under the given names. SQLite commits all or none."""
    # SQLite does not say which file of a transaction is at fault, so each is tried alone first.
    for file in (path, *attached.values()):
        _check_writable(file)
    with explained(path), connect(path) as database:
        for name, file in attached.items():
            database.execute(f"ATTACH DATABASE ? AS {name}", [str(file.absolute())])
        # Taking every lock now means waiting once, and never finding a reader in the way halfway through.
        database.execute("BEGIN EXCLUSIVE")
        try:
            yield database
            database.commit()
        finally:
            database.rollback()


def _check_writable(path: Path) -> None:
    if not all(os.access(place, os.W_OK) for place in (path, path.parent) if place.exists()):
        raise SaveError(f"Cannot write {path}: {READ_ONLY}")
    if path.exists():
        with explained(path), connect(path) as database:
            database.execute("BEGIN EXCLUSIVE")
            database.execute("SELECT count(*) FROM sqlite_master")
            database.rollback()


def insert(database: sqlite3.Connection, table: str, **values: object) -> None:
    """Adds a row, without the values for which an older project's table has no column."""
    columns = {name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [table])}
    row = {name: value for name, value in values.items() if name in columns} or values
    names, marks = ", ".join(map(quoted, row)), ", ".join("?" * len(row))
    database.execute(f"INSERT INTO {quoted(table)} ({names}) VALUES ({marks})", list(row.values()))
