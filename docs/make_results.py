"""Rewrites the field tables of results.md from the declarations in aeq_transfer/schema/run.py."""

import re
from pathlib import Path

from aeq_transfer.outputs.export.shapefile import SHORT_NAMES
from aeq_transfer.schema.run import LAYERS

PAGE = Path(__file__).with_name("results.md")
_TABLE = re.compile(r"(<!-- fields of (\w+): written by docs/make_results.py -->\n)(?:\|.*\n)*")


def _table(layer: str) -> str:
    rows = ["| Field | Unit | Meaning | In a Shapefile |", "|---|---|---|---|"]
    for column in LAYERS[layer]:
        short = f"`{SHORT_NAMES[column.name]}`" if column.name in SHORT_NAMES else ""
        rows.append(f"| `{column.name}` | {column.unit} | {column.meaning} | {short} |")
    return "\n".join(rows) + "\n"


def page() -> str:
    text = PAGE.read_text(encoding="utf-8")
    if missing := set(LAYERS) - {match[2] for match in _TABLE.finditer(text)}:
        raise SystemExit(f"Add a section to {PAGE.name} for: {', '.join(sorted(missing))}")
    return _TABLE.sub(lambda match: match[1] + _table(match[2]), text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
