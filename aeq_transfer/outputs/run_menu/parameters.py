"""Changing the `run` section of parameters.yml, and leaving the user's comments and layout as they are."""

import textwrap
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import yaml

Entries = dict[str, Any]
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def entries_in(text: str) -> Entries:
    """Raises `yaml.YAMLError` unless `text` holds parameters."""
    parameters = _loaded(text) or {}
    if not isinstance(parameters, dict) or not isinstance(parameters.get("run") or {}, dict):
        raise yaml.YAMLError("it should be a list of `name: value` sections, as should its `run` section")
    return parameters.get("run") or {}


def with_entries(text: str, entries: Entries) -> str:
    """The least change to `text` that reads back with these entries and everything else the same."""
    if entries == entries_in(text):
        return text
    wanted = (_loaded(text) or {}) | {"run": entries}
    for edited in _edits(text, entries):
        with suppress(yaml.YAMLError):
            if _loaded(edited) == wanted:
                return edited
    return _dumped(wanted)


def _edits(text: str, entries: Entries) -> Iterator[str]:
    lines = text.splitlines(keepends=True)
    if lines and not lines[-1].endswith("\n"):
        lines[-1] += "\n"
    root = yaml.compose(text, _LOADER)
    section = next(((key, value) for key, value in (root.value if root else []) if key.value == "run"), None)
    if section is None:
        yield "".join(lines) + _dumped({"run": entries})
        return
    heading, listing = section
    first = heading.start_mark.line
    if isinstance(listing, yaml.MappingNode) and not listing.flow_style:
        dropped = {line for key, value in listing.value if key.value not in entries for line in _span(key, value)}
        present = {key.value for key, _ in listing.value}
        added = {name: value for name, value in entries.items() if name not in present}
        new = textwrap.indent(_dumped(added), " " * listing.value[0][0].start_mark.column) if added else ""
        kept = [line for number, line in enumerate(lines) if number not in dropped]
        yield "".join([*kept[: first + 1], new, *kept[first + 1 :]])
    yield "".join([*lines[:first], _dumped({"run": entries}), *lines[_span(heading, listing).stop :]])


def _span(key: yaml.Node, value: yaml.Node) -> range:
    """The lines of an item. A block's own end lies past any comments after it, so its last value is used."""
    while isinstance(value, yaml.CollectionNode) and not value.flow_style:
        value = value.value[-1][1] if isinstance(value, yaml.MappingNode) else value.value[-1]
    return range(key.start_mark.line, value.end_mark.line + 1)


def _loaded(text: str) -> Any:
    return yaml.load(text, _LOADER)


def _dumped(values: dict[str, Any]) -> str:
    return yaml.safe_dump(values, sort_keys=False)
