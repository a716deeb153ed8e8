"""Changes values in `transfer.toml`, and keeps its comments and its order."""

import re
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit import TOMLDocument
from tomlkit.items import InlineTable, Item

from aeq_transfer.errors import InputError
from aeq_transfer.files import write_text
from aeq_transfer.inputs.locations import main_project
from aeq_transfer.inputs.spelling import plain_name
from aeq_transfer.inputs.study_file import parse_settings, read_settings
from aeq_transfer.inputs.toml_text import read_document
from aeq_transfer.settings import STUDY_FILE

_ASSUMED = re.compile(r"^#\s*assumed\b", re.IGNORECASE)


def write_settings(folder: Path, changes: Mapping[str, Any]) -> Path:
    """By dotted key; None removes one. The file is replaced in one step, and only if all of it is then valid."""
    read_settings(folder, changes)
    path = folder / STUDY_FILE
    original = tomlkit.dumps(read_document(path if path.is_file() else main_project(folder) / STUDY_FILE))
    document = tomlkit.parse(original.replace("\r\n", "\n").removesuffix("\n") + "\n")
    for key, value in changes.items():
        _set(document, [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"|([^."]+)', key)], value)
    text = tomlkit.dumps(document)
    parse_settings(tomlkit.parse(text).unwrap(), f"{STUDY_FILE} with these changes")
    write_text(path, text.replace("\n", "\r\n") if "\r\n" in original else text)
    return path


def _set(table: MutableMapping[str, Any], parts: list[str], value: Any) -> None:
    name = (
        parts[0] if parts[0] in table else next((n for n in table if plain_name(n) == plain_name(parts[0])), parts[0])
    )
    if len(parts) == 1 and isinstance(value, Mapping) and isinstance(table, TOMLDocument):
        table.setdefault(name, tomlkit.table())
    if len(parts) > 1:
        if name not in table and value is not None:
            table[name] = tomlkit.inline_table() if isinstance(table, InlineTable) else tomlkit.table()
        if not isinstance(inner := table.get(name, {}), MutableMapping):
            raise InputError(f"`{name}` is one value in {STUDY_FILE}, and not a table. Set it as a whole.")
        _set(inner, parts[1:], value)
    elif value is None:
        table.pop(name, None)
    elif isinstance(value, Mapping) and name in table and isinstance(table[name], MutableMapping):
        for key, member in value.items():
            _set(table[name], [key], member)
    elif name not in table:
        table[name] = _item(value)
    elif (old := table[name]) != value:
        table[name] = new = _item(value)
        # Reports list the values that are marked as assumed, and the planner's own is not one of them.
        new.trivia.comment = _ASSUMED.sub(f"# Was {tomlkit.item(old).as_string()}, assumed", new.trivia.comment)


def _item(value: Any) -> Item:
    if isinstance(value, Mapping):
        inline = tomlkit.inline_table()
        inline.update({key: _item(member) for key, member in value.items()})
        return inline
    item: Item = tomlkit.item(int(value) if isinstance(value, float) and value.is_integer() else value)
    return item
