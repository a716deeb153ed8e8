"""The names of a study's runs, read without the engine so that a list can fill at once."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

DATABASE = "project_database.sqlite"
_PREFIX = "transfer_"
_CHECKPOINT = ".checkpoint.json"


def saved_runs(folder: Path) -> list[str]:
    if (folder / DATABASE).is_file():
        tables = _column(folder / DATABASE, "SELECT table_name FROM results WHERE procedure = 'aeq_transfer'")
    else:
        query = "SELECT name FROM sqlite_master WHERE name = 'transfer_run'"
        tables = [file.stem for file in folder.glob(f"{_PREFIX}*.gpkg") if _column(file, query)]
    return sorted(table[len(_PREFIX) :] for table in tables)


def stopped_searches(folder: Path) -> list[str]:
    return sorted(file.name[len(_PREFIX) : -len(_CHECKPOINT)] for file in folder.glob(f"{_PREFIX}*{_CHECKPOINT}"))


def _column(file: Path, query: str) -> list[str]:
    """Nothing from a file that is locked or damaged: the engine explains that, once it is asked to open a run."""
    try:
        with closing(sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", uri=True, timeout=0.05)) as database:
            return [row[0] for row in database.execute(query)]
    except sqlite3.Error:
        return []
