"""A `transfer.toml` in the making, with a comment on each value."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import tomlkit

from aeq_transfer.inputs.study_file import parse_settings
from aeq_transfer.settings import STUDY_FILE, STUDY_FORMAT, Settings

ZONES_FILE = "transfer_zones.csv"
_COMMENT_COLUMN = 30
_HEADING = (
    "A Park-and-Ride and Bike-and-Ride study. Times are minutes; money is on the scale of US dollars or euros.",
    "Values marked Assumed are typical of a large city and not measured in this one. Replace those that you know.",
)


class Line(NamedTuple):
    key: str | None
    """None for a remark."""
    value: Any
    comment: str

    def __str__(self) -> str:
        if self.key is None:
            return _comment(self.comment)
        text = f"{tomlkit.key(self.key).as_string()} = {_text(self.value)}"
        return f"{text:{_COMMENT_COLUMN}} {_comment(self.comment)}" if self.comment else text


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(str(Line(key, item, "")) for key, item in value.items()) + " }" if value else "{}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_text, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int) and value >= 10_000:
        return f"{value:_}"
    return tomlkit.item(value).as_string()


def _comment(text: str) -> str:
    """Names from the project may hold line breaks, which would end the comment."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


@dataclass
class Draft:
    """The first value given for a key stands. So what is known is set first, and what is typical fills the gaps."""

    tables: dict[str, list[Line]] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    """Choices that the planner must hear of, even without reading the file."""

    def get(self, table: str, key: str) -> Any:
        return next((line.value for line in self.tables.get(table, []) if line.key == key), None)

    def set(self, table: str, key: str, value: Any, comment: str = "") -> None:
        if self.get(table, key) is None:
            self.tables.setdefault(table, []).append(Line(key, value, comment))

    def assume(self, table: str, key: str, value: Any, comment: str) -> None:
        """Set a value that is typical, and not taken from the project."""
        self.set(table, key, value, f"Assumed: {comment}")

    def pop(self, table: str, key: str) -> Any:
        value = self.get(table, key)
        if value is not None:
            self.tables[table] = [line for line in self.tables[table] if line.key != key]
        return value

    def remark(self, table: str, text: str, *, first: bool = False) -> None:
        lines = self.tables.setdefault(table, [])
        lines.insert(0 if first else len(lines), Line(None, None, text))

    def say(self, message: str) -> None:
        self.messages.append(message)

    def text(self, without: tuple[str, ...] = ()) -> str:
        order = list(Settings.model_fields)
        names = [name for name in self.tables if name.partition(".")[0] not in without]
        names.sort(key=lambda name: (order.index(name.partition(".")[0]), "." in name))
        blocks = [list(map(_comment, _HEADING)), [f"format = {STUDY_FORMAT}"]]
        blocks += [[f"[{name}]", *map(str, self.tables[name])] for name in names]
        return "\n\n".join("\n".join(block) for block in blocks) + "\n"

    def settings(self, without: tuple[str, ...] = ()) -> Settings:
        return parse_settings(tomlkit.parse(self.text(without)).unwrap(), STUDY_FILE)
