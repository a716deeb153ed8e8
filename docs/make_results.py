"""Rewrites the lists of fields of results.md from the declarations in aeq_transfer/schema/run.py."""

import re
from pathlib import Path

from aeq_transfer.schema.column import Column
from aeq_transfer.schema.run import LAYERS

PAGE = Path(__file__).with_name("results.md")
_LIST = re.compile(r"(<!-- fields of (\w+): written by docs/make_results.py -->\n)(?:- .*\n)*")


def _entry(column: Column) -> str:
    unit = f" ({column.unit})" if column.unit else ""
    return f"- `{column.name}`{unit}: {column.meaning}\n"


def _entries(layer: str) -> str:
    """The page says once that each `_ab` field has a `_ba` twin."""
    return "".join(_entry(column) for column in LAYERS[layer] if not column.name.endswith("_ba"))


def page() -> str:
    text = PAGE.read_text(encoding="utf-8")
    if missing := set(LAYERS) - {match[2] for match in _LIST.finditer(text)}:
        raise SystemExit(f"Add a section to {PAGE.name} for: {', '.join(sorted(missing))}")
    return _LIST.sub(lambda match: match[1] + _entries(match[2]), text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
