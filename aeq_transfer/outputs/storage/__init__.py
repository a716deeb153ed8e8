"""Saved runs, in an AequilibraE project or a plain folder. A save or a deletion is all or nothing."""

import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from aeq_transfer import progress
from aeq_transfer.errors import InputError, SaveError, listed
from aeq_transfer.inputs.database import is_project
from aeq_transfer.outputs.storage import plain_folder, project
from aeq_transfer.outputs.storage.candidates import write_candidates
from aeq_transfer.outputs.storage.checkpoint import checkpoint_path
from aeq_transfer.outputs.storage.manifest import Manifest, parse, reading
from aeq_transfer.outputs.storage.names import check_name, report_path
from aeq_transfer.schema.run import Run

__all__ = [
    "check_name",
    "delete_run",
    "list_runs",
    "load_run",
    "report_path",
    "rescue_run",
    "save_run",
    "write_candidates",
]

_LISTED = ("name", "command", "created", "sites", "cost", "new_trips", "travel_time", "seed", "version", "problem")


class _Store(Protocol):
    """What the modules `project` and `plain_folder` both offer."""

    def names(self, folder: Path) -> list[str]: ...
    def manifest(self, folder: Path, name: str) -> str | None: ...
    def load(self, folder: Path, name: str, manifest: Manifest) -> Run: ...
    def save(self, run: Run, folder: Path, name: str, save_id: str) -> Path: ...
    def delete(self, folder: Path, name: str) -> bool: ...


@progress.step("Saving")
def save_run(run: Run, folder: Path | str, name: str) -> Path:
    """Replaces an earlier run of this name and removes its report. Returns the file that holds the layers."""
    folder, name = Path(folder), check_name(name)
    if not folder.is_dir():
        raise SaveError(f"Cannot save run {name}: the folder {folder} does not exist.")
    path = _store(folder).save(run, folder, name, secrets.token_hex(6))
    _remove_report(folder, name)
    return path


def load_run(folder: Path | str, name: str) -> Run:
    folder, name = Path(folder), check_name(name)
    store, label = _store(folder), f"Run {name} in {folder}"
    text = store.manifest(folder, name)
    # The parts are read one after another. If a save replaced the run meanwhile, they may be of two runs.
    while text is not None:
        started_with = text
        try:
            with reading(label):
                run = store.load(folder, name, parse(text, label))
        except InputError:
            if (text := store.manifest(folder, name)) == started_with:
                raise
        else:
            if (text := store.manifest(folder, name)) == started_with:
                return run
    raise _no_such_run(folder, name)


def list_runs(folder: Path | str) -> pd.DataFrame:
    """One row for each run, oldest first. `problem` says why a run cannot be opened, and is otherwise blank."""
    folder = Path(folder)
    rows = [row for name in _store(folder).names(folder) if (row := _listing(folder, name))]
    runs = pd.DataFrame(rows, columns=_LISTED).astype({"sites": "Int64", "seed": "Int64"})
    return runs.sort_values(["created", "name"], ignore_index=True)


def delete_run(folder: Path | str, name: str) -> None:
    """Deletes the run's layers, records, matrices and report, and the checkpoint of a search that was stopped."""
    folder, name = Path(folder), check_name(name)
    if not _store(folder).delete(folder, name):
        raise _no_such_run(folder, name)
    _remove_report(folder, name)
    with suppress(OSError):
        checkpoint_path(folder, name).unlink()


def rescue_run(run: Run, name: str) -> Path:
    """Keeps a run that could not be saved in a new plain folder, which `load_run` opens. Returns its GeoPackage."""
    failures = []
    for parent in (lambda: Path.home() / "aeq_transfer_rescued", lambda: Path(tempfile.gettempdir()), Path.cwd):
        folder = None
        try:
            parent().mkdir(exist_ok=True)
            folder = Path(tempfile.mkdtemp(prefix=f"run_{pd.Timestamp.now():%Y%m%d_%H%M%S}_", dir=parent()))
            return save_run(run, folder, name)
        except (SaveError, OSError, RuntimeError) as error:
            failures.append(str(error))
            if folder:
                with suppress(OSError):
                    folder.rmdir()
    raise SaveError(f"Run {name} could not be kept in the home, temporary or current folder either. {failures[0]}")


def _store(folder: Path) -> _Store:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the study's folder.")
    return project if is_project(folder) else plain_folder


def _listing(folder: Path, name: str) -> dict[str, Any] | None:
    label = f"Run {name} in {folder}"
    try:
        if (text := _store(folder).manifest(folder, name)) is None:
            return None
        with reading(label):
            manifest = parse(text, label)
            figures = manifest["record"] | manifest["summary"]
            return figures | {"name": name, "sites": len(figures["sites"]), "problem": ""}
    except InputError as error:
        return {"name": name, "problem": str(error)}


def _no_such_run(folder: Path, name: str) -> InputError:
    names = list_runs(folder)["name"]
    advice = f"Its runs are: {listed(names)}." if len(names) else "It has no saved runs: run design or evaluate first."
    return InputError(f"There is no run named {name} in {folder}. {advice}")


def _remove_report(folder: Path, name: str) -> None:
    """It describes a run that is gone."""
    with suppress(OSError):
        report_path(folder, name).unlink()
