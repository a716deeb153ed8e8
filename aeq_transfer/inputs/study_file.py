"""Reads `transfer.toml`, and the overrides that a command or script lays over it."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.container import Container
from tomlkit.items import Table

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.locations import main_project
from aeq_transfer.inputs.setting_values import tidy, validate
from aeq_transfer.inputs.spelling import plain_name
from aeq_transfer.inputs.toml_text import read_document
from aeq_transfer.notes import Notes
from aeq_transfer.settings import STUDY_FILE, STUDY_FORMAT, Settings

_DESCRIBE_SOURCE = {
    "sites.file": ("sites.layer",),
    "demand.existing": ("demand.gravity",),
    "transit.period": ("transit.start", "transit.end"),
}
_ASSUMED = re.compile(r"#\s*assumed\b", re.IGNORECASE)


def read_settings(folder: Path, overrides: Mapping[str, Any] | None = None, notes: Notes | None = None) -> Settings:
    """The study's settings.

    With `notes`, faulty settings are recorded there and left out, so that `read_study` raises them along with the
    faults of the tables.
    """
    path = folder / STUDY_FILE
    if not path.is_file() and (shared := main_project(folder) / STUDY_FILE).is_file():
        path = shared
        if notes is not None:
            notes.assume(f"The scenario `{folder.name}` has no {STUDY_FILE} of its own, and uses its project's.")
    if not path.is_file():
        if path.with_suffix(".toml.txt").is_file():
            raise InputError(f"{folder} has no {STUDY_FILE}. Windows has named it {STUDY_FILE}.txt: rename it.")
        raise InputError(f"{folder} has no {STUDY_FILE}. Run `aeq-transfer init` on it to write one.")
    origin = f"{STUDY_FILE} with overrides" if overrides else STUDY_FILE
    document, changes = read_document(path), _with_resets(overrides or {})
    settings = _settings(document.unwrap(), changes, origin, notes)
    if notes is not None:
        _note_assumed_settings(document, changes, notes)
    return settings


def parse_settings(mapping: Mapping[str, Any], origin: str, notes: Notes | None = None) -> Settings:
    """Settings from nested tables, dotted keys or both. `origin` names their source in messages."""
    if not isinstance(mapping, Mapping):
        raise InputError(f"{origin} must be a dictionary, such as {{'design.budget': 1e6}}.")
    dotted = {key: value for key, value in mapping.items() if "." in str(key)}
    return _settings({key: mapping[key] for key in mapping if key not in dotted}, dotted, origin, notes)


def override(settings: Settings, overrides: Mapping[str, Any]) -> Settings:
    """A copy with values replaced by dotted key. None restores a setting's default."""
    return _settings(settings.model_dump(exclude_unset=True), _with_resets(overrides), "Override", None)


def _note_assumed_settings(document: tomlkit.TOMLDocument, changes: Mapping[str, Any], notes: Notes) -> None:
    changed = tuple(f"{key}." for key in _flat_keys(changes))
    if keys := [key for key in _marked_assumed(document) if not f"{key}.".startswith(changed)]:
        notes.assume(f"{STUDY_FILE} marks these settings as assumed, not measured: {', '.join(keys)}.")


def _flat_keys(changes: Mapping[str, Any]) -> Iterator[str]:
    for key, value in changes.items():
        is_table = isinstance(value, Mapping) and "." not in str(key)
        yield from (f"{key}.{inner}" for inner in value) if is_table else [key]


def _marked_assumed(container: Container, prefix: str = "") -> Iterator[str]:
    """The dotted keys whose line ends in a comment such as `# Assumed: ...`."""
    for key, item in container.body:
        if key is None:
            continue
        name = prefix + plain_name(key.key)
        if isinstance(item, Table) and not _ASSUMED.match(item.trivia.comment):
            yield from _marked_assumed(item.value, f"{name}.")
        elif _ASSUMED.match(item.trivia.comment):
            yield name


def _with_resets(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Swapping a source of input also drops the settings that described the old one."""
    if not isinstance(overrides, Mapping):
        raise InputError("Settings to change must be a dictionary, such as {'design.budget': 1e6}.")
    stale = [key for source, keys in _DESCRIBE_SOURCE.items() if overrides.get(source) is not None for key in keys]
    return {**dict.fromkeys(stale), **overrides}


def _settings(tables: Mapping[str, Any], dotted: Mapping[str, Any], origin: str, notes: Notes | None) -> Settings:
    _refuse_newer_format(tables, origin)
    faults: list[str] = []
    values = tidy(tables, faults)
    for key, value in dotted.items():
        _lay_over(values, key, value, faults)
    _refuse_newer_format(values, origin)
    settings = validate(values, faults)
    faults = [f"{origin}: {fault}" for fault in dict.fromkeys(faults)]
    if settings is None or (faults and notes is None):
        raise InputError(*faults)
    if notes is not None:
        for fault in faults:
            notes.fault(fault)
    return settings


def _lay_over(values: dict[str, Any], key: str, value: Any, faults: list[str]) -> None:
    parts = [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"|([^."]+)', str(key))] or [str(key)]
    for part in reversed(parts):
        value = {part: value}
    # A whole table, such as {"design": {"budget": 5}}, changes only the keys that it has.
    _merge(values, tidy(value, faults), max(len(parts), 2))


def _merge(values: dict[str, Any], branch: Mapping[str, Any], depth: int) -> None:
    for key, value in branch.items():
        if depth > 1 and isinstance(value, dict):
            if not isinstance(values.get(key), dict):
                values[key] = {}
            _merge(values[key], value, depth - 1)
        elif value is None:
            values.pop(key, None)
        else:
            values[key] = value


def _refuse_newer_format(values: Mapping[str, Any], origin: str) -> None:
    """Checked before anything else, since a newer file's other settings would look like misspellings."""
    version = values.get("format")
    if isinstance(version, int | float) and version > STUDY_FORMAT:
        raise InputError(
            f"{origin} has format {version}, but this release reads format {STUDY_FORMAT}. Upgrade aeq-transfer."
        )
