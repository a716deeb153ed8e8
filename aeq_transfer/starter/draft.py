"""A `transfer.toml` in the making, with a comment on each value."""

from dataclasses import dataclass, field
from typing import Any

import tomlkit

_COMMENT_COLUMN = 30


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{tomlkit.key(key).as_string()} = {_text(item)}" for key, item in value.items()) + " }"
    if isinstance(value, int) and value >= 10_000:
        return f"{value:_}"
    return tomlkit.item(value).as_string()


def _comment(text: str) -> str:
    """Names from the project may hold line breaks, which would end the comment."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


@dataclass
class Draft:
    heading: list[str]
    tables: dict[str, list[str]] = field(default_factory=dict)

    def set(self, table: str, key: str, value: Any, comment: str = "") -> None:
        line = f"{tomlkit.key(key).as_string()} = {_text(value)}"
        self.tables.setdefault(table, []).append(f"{line:{_COMMENT_COLUMN}} {_comment(comment)}" if comment else line)

    def assume(self, table: str, key: str, value: Any, comment: str) -> None:
        """Set a value that is typical, and not taken from the project."""
        self.set(table, key, value, f"Assumed: {comment}")

    def remark(self, table: str, text: str) -> None:
        self.tables.setdefault(table, []).append(_comment(text))

    def text(self) -> str:
        blocks = [list(map(_comment, self.heading))]
        blocks += [[f"[{name}]", *lines] if name else lines for name, lines in self.tables.items()]
        return "\n\n".join("\n".join(block) for block in blocks) + "\n"
