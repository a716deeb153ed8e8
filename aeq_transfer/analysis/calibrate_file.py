"""Writes fitted constants into `transfer.toml`. Every other line stays as it is."""

import re
from collections.abc import Callable, Mapping, MutableMapping
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import tomlkit

from aeq_transfer.analysis.calibrate import Calibrated
from aeq_transfer.errors import listed
from aeq_transfer.files import write_text
from aeq_transfer.inputs.spelling import mode_name, plain_name
from aeq_transfer.inputs.study_file import read_document
from aeq_transfer.settings import STUDY_FILE

_CODE_AND_COMMENT = re.compile(r"""((?:[^#"']|"(?:\\.|[^"\\])*"|'[^']*')*)(#.*)?""")
_ASSUMED = re.compile(r"\s*#\s*Assumed\b")
_OURS = re.compile(r"\s*# (Calibrated|Given to calibrate)\b.*")
_OUTDATED = " (before calibration)"
_STILL_ASSUMED = ". The rest are assumed"

Table = MutableMapping[str, Any]


def write_constants(folder: Path, calibrated: Calibrated) -> Path:
    """Replaces the file in one step. Shares given in place of the file's are written too, so that the two agree."""
    path = folder / STUDY_FILE
    original = tomlkit.dumps(read_document(path))
    text, values = original.replace("\r\n", "\n"), calibrated.overrides
    text = _edited(text, "calibration", "shares", values.get("calibration.shares", {}), mode_name, "Given to calibrate")
    all_modes = calibrated.modes.keys() == values.get("choice.constants", {}).keys()
    which = "" if all_modes else f": {listed(calibrated.modes)}"
    text = _edited(text, "choice", "constants", calibrated.modes, mode_name, "Calibrated to observed shares", which)
    text = _edited(text, "sites", "constants", calibrated.sites, str.strip, "Calibrated to observed_use")
    write_text(path, text.replace("\n", "\r\n") if "\r\n" in original else text)
    return path


def _edited(
    text: str,
    table: str,
    key: str,
    values: Mapping[str, float],
    spelt: Callable[[str], str],
    mark: str,
    which: str = "",
) -> str:
    if not values:
        return text
    text = text if text.endswith("\n") else text + "\n"
    document = tomlkit.parse(text)
    parent = _child(document, table, tomlkit.table())
    entries = _child(parent, key, tomlkit.table() if len(values) > 7 else tomlkit.inline_table())
    spellings = {spelt(name): name for name in entries}
    if key == "shares":
        for name in spellings.keys() - values.keys():
            del entries[spellings[name]]
    for name, value in values.items():
        if entries.get(spellings.get(name, name)) != value:
            entries[spellings.get(name, name)] = value
    return _commented(text, tomlkit.dumps(document), mark, which)


def _child(parent: Table, name: str, empty: Table) -> Table:
    key = next((key for key in parent if plain_name(key) == name), name)
    if key not in parent:
        parent[key] = tomlkit.inline_table() if isinstance(parent, tomlkit.items.InlineTable) else empty
    child: Table = parent[key]
    return child


def _commented(before: str, after: str, mark: str, which: str) -> str:
    """Mark each changed line. `init`'s comment that its values are assumed goes, and the user's own is dated."""
    lines: list[str] = []
    new = after.split("\n")
    for action, _, _, start, stop in SequenceMatcher(None, before.split("\n"), new, autojunk=False).get_opcodes():
        for line in new[start:stop]:
            parts = _CODE_AND_COMMENT.fullmatch(line)
            if action != "equal" and parts and "=" in parts[1]:
                above = lines.pop() if action == "replace" and lines and _ASSUMED.match(lines[-1]) else ""
                line = _marked(parts[1].rstrip(), parts[2] or "", bool(above), mark, which)
            lines.append(line)
    return "\n".join(lines)


def _marked(code: str, comment: str, assumed: bool, mark: str, which: str) -> str:
    """`which` names the calibrated values, for a line that holds others too."""
    assumed = assumed or bool(_ASSUMED.match(comment)) or _STILL_ASSUMED in comment
    own = "" if _ASSUMED.match(comment) else _OURS.sub("", comment).rstrip().removesuffix(_OUTDATED)
    detail = which + _STILL_ASSUMED * assumed if which and "{" in code else ""
    return f"{code}{f'  {own}{_OUTDATED}' if own else ''}  # {mark}{detail}"
