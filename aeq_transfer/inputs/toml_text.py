"""Parses TOML as people type it, in a study file or after `--set`."""

import re
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.text import read_text

_KEY = r"^([ \t]*[\w.-]+[ \t]*=[ \t]*)"
_DECIMAL_COMMA = re.compile(_KEY + r"(?![-+]?[1-9]\d{0,2},\d{3}\b)([-+]?\d+),(\d+[ \t]*(?:#.*)?\r?)$", re.MULTILINE)
_WINDOWS_PATH = re.compile(r'"([^"\r\n\\]*(?:\\+[^"\r\n\\]+)+\.[A-Za-z]\w{1,7})"')
_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " ", "−": "-", "\u200b": ""})


def parse_override(text: str) -> tuple[str, Any]:
    """Split `table.key=VALUE`. A bare word is text, since shells strip the quotes that TOML asks for."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise InputError(f"--set {text!r} is not of the form table.key=VALUE, such as design.budget=5e6.")
    try:
        return key, tomlkit.parse(f"value = {_with_literal_paths(value)}").unwrap()["value"]
    except (TOMLKitError, RecursionError):
        if re.fullmatch(r"\[[^\[\]{}\"']*\]", value):
            return key, [word.strip() for word in value[1:-1].split(",")]
        if value[0] in "[{\"'":
            raise InputError(f"--set {key}: {value} is not a TOML value. Check its quotes and brackets.") from None
        return key, value


def read_document(path: Path) -> tomlkit.TOMLDocument:
    """The file with its comments. Windows paths, decimal commas and typographic quotes are read as they were meant."""
    text = _with_literal_paths(re.sub(r"\r+\n", "\r\n", re.sub(r"\r(?![\r]*\n)", "\n", read_text(path))))
    try:
        return tomlkit.parse(text)
    except (TOMLKitError, RecursionError):
        mended = _DECIMAL_COMMA.sub(r"\1\2.\3", _with_literal_paths(text.translate(_TYPOGRAPHY)))
    try:
        return tomlkit.parse(mended)
    except (TOMLKitError, RecursionError) as error:
        raise InputError(_syntax_fault(path, mended, error)) from error


def _with_literal_paths(text: str) -> str:
    r"""TOML would read the `\n` of "data\nodes.csv" as a new line, and refuse the `\d` of "C:\data"."""

    def escaped(match: re.Match[str]) -> str:
        path = match[0]
        if "\\\\" in path[2:] or not re.search(r"\\(?!u[0-9a-fA-F]{4})", path):
            return path
        return path.replace("\\", "\\\\")

    return _WINDOWS_PATH.sub(escaped, text)


def _syntax_fault(path: Path, text: str, error: Exception) -> str:
    lines, number = text.splitlines(), getattr(error, "line", 0)
    line = lines[number - 1].strip()[:120] if 0 < number <= len(lines) else ""
    if "already exists" in str(error):
        return f"{path.name}: {error} Keep one of the two."
    if re.search(r"=\s*[-+]?\d[\d.]*[, ]\d", line):
        remedy = "Write numbers with a decimal point and no thousands separator: 1.5, 1500 or 1_500."
    else:
        remedy = 'Write `key = value` under a `[table]`, with text in quotes ("text") and true or false in lower case.'
    return f"{path.name}, line {number}: cannot read `{line}` ({error}). {remedy}"
