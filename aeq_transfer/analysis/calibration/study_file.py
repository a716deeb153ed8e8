"""Writes fitted constants into `transfer.toml`. Every other line stays as it is."""

import re
from collections.abc import Callable, Mapping, MutableMapping
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit

from aeq_transfer.analysis.calibration.calibrated import Calibrated
from aeq_transfer.errors import listed
from aeq_transfer.files import write_text
from aeq_transfer.inputs.locations import main_project
from aeq_transfer.inputs.spelling import mode_name, plain_name
from aeq_transfer.inputs.toml_text import read_document
from aeq_transfer.settings import STUDY_FILE, Settings

_CODE_AND_COMMENT = re.compile(r"""((?:[^#"']|"(?:\\.|[^"\\])*"|'[^']*')*)(#.*)?""")
_ASSUMED = re.compile(r"\s*#\s*Assumed\b")
_OURS = re.compile(r"^#\s*(Assumed|Calibrated to observed|Given to calibrate)[^#]*")
_OUTDATED = " (before calibration)"
MOST_INLINE = 7

Table = MutableMapping[str, Any]


def write_constants(folder: Path, calibrated: Calibrated, with_shares: bool) -> Path:
    """Replaces the file in one step. A scenario that shares its project's file gets one of its own.

    Shares given in place of the file's are written too, so that the file says what its constants were fitted to.
    """
    path = folder / STUDY_FILE
    original = tomlkit.dumps(read_document(path if path.is_file() else main_project(folder) / STUDY_FILE))
    text = original.replace("\r\n", "\n").removesuffix("\n") + "\n"
    settings = calibrated.settings
    if with_shares:
        shares = _edited(text, "calibration", "shares", settings.calibration.shares, mode_name, alone=True)
        text = _commented(text, shares, "Given to calibrate")
    if modes := calibrated.fitted("mode"):
        kept = [mode for mode in settings.choice.constants if mode not in modes]
        source = (
            "shares"
            if calibrated.estimates is None
            else "shares and counts"
            if settings.calibration.shares
            else "counts"
        )
        edited = _edited(text, "choice", "constants", modes, mode_name)
        text = _commented(text, edited, f"Calibrated to observed {source}", listed(modes), listed(kept))
    if calibrated.estimates is not None:
        text = _with_estimates(text, settings, calibrated.estimates)
    elif sites := calibrated.fitted("site"):
        text = _commented(text, _edited(text, "sites", "constants", sites, str.strip), "Calibrated to observed_use")
    write_text(path, text.replace("\n", "\r\n") if "\r\n" in original else text)
    return path


def _with_estimates(text: str, settings: Settings, estimates: pd.DataFrame) -> str:
    for row in estimates.itertuples():
        table, key, *kind = row.setting.split(".")
        mark = f"Calibrated to observed counts, with a standard error of {float(f'{row.standard_error:.2g}'):g}"
        if not kind:
            document = tomlkit.parse(text)
            parent = _child(document, table, tomlkit.table())
            parent[next((name for name in parent if plain_name(name) == key), key)] = row.estimate
            text = _commented(text, tomlkit.dumps(document), mark)
        elif key != "constants":
            kept = listed(getattr(settings.choice, key).keys() - kind)
            text = _commented(text, _edited(text, table, key, {kind[0]: row.estimate}, mode_name), mark, kind[0], kept)
    tables = {
        ("sites", "constants"): (settings.sites.constants, "Calibrated to observed_use"),
        ("sites", "spreads"): (settings.sites.spreads, "Calibrated to observed_use"),
        ("calibration", "priors"): (settings.calibration.priors, "Given to calibrate"),
    }
    for place, (values, mark) in tables.items():
        text = _commented(text, _edited(text, *place, values, str.strip, alone=True), mark)
    return re.sub(r"(?m)^([^#\n].*observed_use)\n\[", r"\1\n\n[", text)


def _edited(
    text: str, table: str, key: str, values: Mapping[Any, float], spelt: Callable[[str], str], alone: bool = False
) -> str:
    """The values join those that were there, unless they are to stand `alone`."""
    document = tomlkit.parse(text)
    parent = _child(document, table, tomlkit.table())
    entries = _child(parent, key, tomlkit.table() if len(values) > MOST_INLINE else tomlkit.inline_table())
    spellings = {spelt(name): name for name in entries}
    if alone:
        for name in spellings.keys() - values.keys():
            del entries[spellings[name]]
    for name, value in values.items():
        if entries.get(spellings.get(name, name)) != value:
            entries[spellings.get(name, name)] = value
    return tomlkit.dumps(document)


def _child(parent: Table, name: str, empty: Table) -> Table:
    key = next((key for key in parent if plain_name(key) == name), name)
    if key not in parent:
        parent[key] = tomlkit.inline_table() if isinstance(parent, tomlkit.items.InlineTable) else empty
    child: Table = parent[key]
    return child


def _commented(before: str, after: str, mark: str, fitted: str = "", kept: str = "") -> str:
    """Mark each changed line. A comment that calls it assumed is narrowed to the values `kept`, and any other dated."""
    lines: list[str] = []
    new = after.split("\n")
    for action, _, _, start, stop in SequenceMatcher(None, before.split("\n"), new, autojunk=False).get_opcodes():
        for line in new[start:stop]:
            parts = _CODE_AND_COMMENT.fullmatch(line)
            if action != "equal" and parts and "=" in parts[1]:
                code, comment, remark = parts[1].rstrip(), parts[2] or "", mark
                above = lines.pop() if action == "replace" and lines and _ASSUMED.match(lines[-1]) else ""
                if kept and "{" in code:
                    remark = f"Assumed: {kept}. " * bool(above or _ASSUMED.match(comment)) + f"{mark}: {fitted}"
                own = _OURS.sub("", comment).rstrip().removesuffix(_OUTDATED)
                line = f"{code}  # {remark}" + f"  {own}{_OUTDATED}" * bool(own)
            lines.append(line)
    return "\n".join(lines)
