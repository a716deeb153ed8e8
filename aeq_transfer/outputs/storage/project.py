"""Runs in an AequilibraE project: layers and records in its database, link results in the other, and an OMX file.

One transaction covers both databases. The OMX file gets a new name at each save and is in place before that
transaction commits, so whichever record survives a crash names a whole file.
"""

import re
import sqlite3
from contextlib import suppress
from pathlib import Path

import pandas as pd

from aeq_transfer.errors import SaveError, listed
from aeq_transfer.files import move_into_place, scratch_folder, writing
from aeq_transfer.inputs.database import PROJECT_DATABASE, connect, quoted, read_table
from aeq_transfer.outputs.export.contents import stored_layers
from aeq_transfer.outputs.export.omx import write_omx
from aeq_transfer.outputs.storage.manifest import Manifest, manifest_of, restore
from aeq_transfer.outputs.storage.names import PREFIX
from aeq_transfer.outputs.storage.spatialite import remove_layer, write_layer
from aeq_transfer.outputs.transaction import insert, transaction
from aeq_transfer.schema.run import LAYERS, Run

_RESULTS = "results_database.sqlite"
_PROCEDURE = "aeq_transfer"


def names(folder: Path) -> list[str]:
    with connect(folder / PROJECT_DATABASE) as database:
        rows = database.execute("SELECT table_name FROM results WHERE procedure = ?", [_PROCEDURE])
        return [table.removeprefix(PREFIX) for (table,) in rows]


def manifest(folder: Path, name: str) -> str | None:
    query = "SELECT procedure_report FROM results WHERE table_name = ? AND procedure = ?"
    with connect(folder / PROJECT_DATABASE) as database:
        row = database.execute(query, [PREFIX + name, _PROCEDURE]).fetchone()
    return row[0] if row else None


def load(folder: Path, name: str, manifest: Manifest) -> Run:
    matrices = {}
    if manifest["matrices"]:
        import openmatrix

        with openmatrix.open_file(_matrix_file(folder, name, manifest["save_id"])) as file:
            matrices = {core: file[core][:] for core in manifest["matrices"]}
    return restore(manifest, lambda layer: read_table(folder / PROJECT_DATABASE, f"{PREFIX}{name}_{layer}"), matrices)


def save(run: Run, folder: Path, name: str, save_id: str) -> Path:
    path, matrix_file = folder / PROJECT_DATABASE, _matrix_file(folder, name, save_id)
    layers = {f"{PREFIX}{name}_{layer}": table for layer, table in stored_layers(run).items()}
    with writing(matrix_file), scratch_folder(matrix_file.parent) as scratch:
        if run.matrices:
            write_omx(run.matrices, run.layers["zones"]["zone_id"], scratch / "staged.omx")
        try:
            with transaction(path, results_database=folder / _RESULTS) as database:
                earlier_files = _remove(database, folder, name)
                _check_free(database, folder, name, list(layers))
                for table, layer in layers.items():
                    write_layer(database, table, layer, LAYERS.get(table.rpartition("_")[2], ()), _mark(name))
                _write_link_results(database, run, name)
                _register(database, run, name, save_id, matrix_file.name)
                if run.matrices:
                    move_into_place(scratch / "staged.omx", matrix_file)
        except SaveError:
            _discard([matrix_file])
            raise
    _discard(earlier_files)
    return path


def delete(folder: Path, name: str) -> bool:
    """Also clears what is left of a run whose record was deleted in AequilibraE. False if there was nothing."""
    with transaction(folder / PROJECT_DATABASE, results_database=folder / _RESULTS) as database:
        files = _remove(database, folder, name)
        found = database.total_changes > 0
    _discard(files)
    return found


def _mark(name: str) -> str:
    return f"/* aeq_transfer run {name} */"


def _matrix_file(folder: Path, name: str, save_id: str) -> Path:
    return folder / "matrices" / f"{PREFIX}{name}.{save_id}.omx"


def _remove(database: sqlite3.Connection, folder: Path, name: str) -> list[Path]:
    """Removes only what we wrote for this run. Returns its matrix files, to be deleted once that is committed."""
    record = PREFIX + name
    database.execute("PRAGMA secure_delete = OFF")  # Some builds would fill each freed page with zeros.
    ours = "SELECT name FROM {}.sqlite_master WHERE type = 'table' AND instr(sql, ?) AND name GLOB ?"
    for (table,) in database.execute(ours.format("main"), [_mark(name), f"{record}_*"]).fetchall():
        # A table that the user has renamed, to keep it, is theirs.
        if table.removeprefix(f"{record}_") in LAYERS:
            remove_layer(database, table)
    if database.execute(ours.format("results_database"), [_mark(name), record]).fetchall():
        database.execute(f"DROP TABLE results_database.{quoted(record)}")
    database.execute("DELETE FROM main.results WHERE table_name = ? AND procedure = ?", [record, _PROCEDURE])
    database.execute("DELETE FROM main.matrices WHERE name = ? AND procedure = ?", [record, _PROCEDURE])
    registered = {file for (file,) in database.execute("SELECT file_name FROM main.matrices")}
    return [
        file
        for file in (folder / "matrices").glob(f"{record}.*.omx")
        if re.fullmatch(rf"{record}\.[0-9a-f]{{12}}\.omx", file.name) and file.name not in registered
    ]


def _check_free(database: sqlite3.Connection, folder: Path, name: str, tables: list[str]) -> None:
    record = PREFIX + name
    places = [
        *(("table", table, "main.sqlite_master", "name") for table in tables),
        ("results table", record, "results_database.sqlite_master", "name"),
        ("results record", record, "main.results", "table_name"),
        ("matrix", record, "main.matrices", "name"),
    ]
    taken = [
        f"{kind} {wanted}"
        for kind, wanted, register, column in places
        if database.execute(f"SELECT 1 FROM {register} WHERE lower({column}) = ?", [wanted]).fetchall()
    ]
    if taken:
        raise SaveError(
            f"Cannot save run {name} in {folder}: it would replace what aeq_transfer did not write "
            f"({listed(taken)}). Give the run another name."
        )


def _write_link_results(database: sqlite3.Connection, run: Run, name: str) -> None:
    """Numbers only: joined to `links`, a second `link_type` would clash with the first."""
    fields = list(run.layers["links"].select_dtypes("number"))
    columns = ", ".join(f"{quoted(field)} {'INTEGER' if field == 'link_id' else 'REAL'}" for field in fields)
    table, layer = f"results_database.{quoted(PREFIX + name)}", f"main.{quoted(f'{PREFIX}{name}_links')}"
    database.execute(f"CREATE TABLE {table} ({_mark(name)} {columns}, PRIMARY KEY (link_id))")
    database.execute(f"INSERT INTO {table} SELECT {', '.join(map(quoted, fields))} FROM {layer}")


def _register(database: sqlite3.Connection, run: Run, name: str, save_id: str, matrix_file: str) -> None:
    record = PREFIX + name
    shared = {"procedure": _PROCEDURE, "procedure_id": save_id, "timestamp": f"{pd.Timestamp.now():%Y-%m-%d %H:%M:%S}"}
    made_by = f"aeq-transfer {run.record.get('command', 'run')}"
    result = {"table_name": record, "reference_table": "links", "procedure_report": manifest_of(run, save_id)}
    insert(database, "results", **result, **shared, description=f"Link flows by layer and direction, from {made_by}")
    if run.matrices:
        matrix = {"name": record, "file_name": matrix_file, "cores": len(run.matrices)}
        insert(database, "matrices", **matrix, **shared, description=f"Trips by mode and leg, from {made_by}")


def _discard(files: list[Path]) -> None:
    """No record names these files. One that another program holds open goes at the next save of this run."""
    for file in files:
        with suppress(OSError):
            file.unlink()
