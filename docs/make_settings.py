"""Writes settings.md from the declarations of settings and columns. Run it after changing either."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from aeq_transfer.schema.column import Column
from aeq_transfer.schema.inputs import DEMAND, LINKS, NODES, SITES, ZONES
from aeq_transfer.settings import Settings
from aeq_transfer.settings.base import Table

PAGE = Path(__file__).with_name("settings.md")

INTRODUCTION = """\
<!-- Written by docs/make_settings.py: change the declarations, not this page. -->
# Settings and columns

Every key of `transfer.toml`, then every column of the [input tables](inputs.md). Times are minutes, distances metres,
speeds km/h and trips persons in the modelled period. Money is in any one currency. A default is shown as
`key = default`, and a setting with none is off until it is set.

To change a setting for one run, give `--set design.budget=5e6` on the command line, or
`Study.open(path, settings={"design.budget": 5e6})` in Python, where `None` restores the default.
Changing `sites.file` this way also drops `sites.layer`, `demand.existing` drops `demand.gravity`, and `transit.period`
drops `transit.start` and `transit.end`.

Results list as assumptions the settings whose line ends in a comment that starts `# Assumed`, as `init` writes them.
Reword the comment once a value has a source.
"""

TYPES = {"string": "text", "number": "number", "integer": "integer", "boolean": "boolean"}
BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
NAMED_RANGES = {"number > 0": "positive", "number ≥ 0": "non-negative", "number ≥ 0, ≤ 1": "0 to 1"}
COLUMN_TYPES = {"id": "integer", "text": "text", "number": "number", "flag": "1 or 0"}

Schema = dict[str, Any]


def tables_under(table: type[Table]) -> dict[str, type[Table]]:
    return {table.__name__: table} | {k: v for each in table.__subclasses__() for k, v in tables_under(each).items()}


TABLES = tables_under(Table)


def page() -> str:
    schema = Settings.model_json_schema()
    lines = [INTRODUCTION, "## Settings", *settings_entries(schema, "", schema["$defs"]), "", "## Columns"]
    for name, columns in {"Links": LINKS, "Nodes": NODES, "Zones": ZONES, "Sites": SITES, "Demand": DEMAND}.items():
        lines += ["", f"### {name}", "", *map(column_entry, columns)]
    return "\n".join(lines) + "\n"


def settings_entries(table: Schema, path: str, definitions: Schema) -> Iterator[str]:
    yield from ("", f"### `[{path}]`" if path else "### Above the first table", "")
    if path and "description" in table:
        yield from (" ".join(table["description"].split()), "")
    inner, meanings = {}, TABLES[table["title"]].meanings()
    for key, field in table["properties"].items():
        if nested := nested_table(field):
            inner[f"{path}.{key}{nested[1]}".lstrip(".")] = definitions[nested[0]]
        else:
            required = "required" if key in table.get("required", ()) else ""
            yield entry(key, field.get("default"), [kind(field), required], meanings[key])
    for name, definition in inner.items():
        yield from settings_entries(definition, name, definitions)


def nested_table(field: Schema) -> tuple[str, str] | None:
    """The definition that a field refers to, and what its heading ends with."""
    for option in field.get("anyOf", [field]):
        for target, suffix in (
            (option, ""),
            (option.get("additionalProperties", {}), ".NAME"),
            (option.get("items", {}), ""),
        ):
            if "$ref" in target:
                return target["$ref"].rsplit("/", 1)[1], suffix
    return None


def kind(field: Schema) -> str:
    if "anyOf" in field:
        kinds = [kind(option) for option in field["anyOf"] if option.get("type") != "null"]
        return "values" if {"boolean", "number", "text"} <= set(kinds) else " or ".join(kinds)
    if choices := field.get("enum") or ("const" in field and [field["const"]]):
        return ", ".join(map(literal, choices))
    if field["type"] == "array":
        return f"list of {kind(field['items'])}"
    if field["type"] == "object":
        return f"table of {kind(field['additionalProperties'])}"
    return bounded(TYPES[field["type"]], {sign: field.get(key) for key, sign in BOUNDS.items()})


def bounded(name: str, bounds: dict[str, float | None]) -> str:
    text = f"{name} {', '.join(f'{sign} {at:g}' for sign, at in bounds.items() if at is not None)}".strip()
    return NAMED_RANGES.get(text, text)


def literal(value: object) -> str:
    return f"`{json.dumps(value)}`"


def column_entry(column: Column) -> str:
    value = bounded(COLUMN_TYPES[column.type], {"≥": column.minimum, "≤": column.maximum})
    facts = [value, column.unit, "required" if column.required else ""]
    return entry(column.name, column.default, facts, column.meaning)


def entry(name: str, default: object, facts: Sequence[str], meaning: str) -> str:
    if default not in (None, "", [], {}):
        name = f"{name} = {json.dumps(default)}"
    return f"- `{name}` ({', '.join(filter(None, facts))}): {' '.join(meaning.split())}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
