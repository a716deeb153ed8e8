"""Offering evaluate and design in AequilibraE's run menu: functions in run/__init__.py, named in parameters.yml.

A name without its function breaks the whole menu. So functions are written first and removed last, and the menu
works wherever the process is stopped.
"""

import re
import symtable
import sys
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import yaml

from aeq_transfer.errors import InputError, listed
from aeq_transfer.files import check_replaceable, replacing, writing
from aeq_transfer.inputs.database import PROJECT_DATABASE, is_project
from aeq_transfer.inputs.locations import main_project
from aeq_transfer.outputs.run_menu.parameters import Entries, entries_in, with_entries

ENTRIES: Entries = {
    "transfer_evaluate": {"name": "evaluate", "capacity": None},
    "transfer_design": {"name": "design", "budget": None, "objective": None, "seed": None, "time_limit": None},
}

_BEGIN = "# aeq_transfer: begin (format 1). `aeq-transfer run-menu` rewrites this block; with --remove it deletes it."
_END = "# aeq_transfer: end"
_BLOCK = re.compile(rf"(?:\n\n)?^# aeq_transfer: begin.*?^{_END}$\n?", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class _UserFile:
    """A file's text with plain line ends, and what it takes to write it back as it was."""

    path: Path
    text: str
    encoding: str = "utf-8"
    line_end: str = "\n"

    @classmethod
    def read(cls, path: Path, default: str = "") -> "_UserFile":
        if not path.exists():
            return cls(path, default)
        with writing(path):
            content = path.read_bytes()
        try:
            encoding, text = "utf-8", content.decode()
        except UnicodeDecodeError:
            encoding, text = "latin-1", content.decode("latin-1")
        return cls(path, text.replace("\r\n", "\n"), encoding, "\r\n" if "\r\n" in text else "\n")


def add_entries(folder: Path) -> bool:
    """Registers our entries, keeping any defaults that the user gave them. False if there was nothing to change."""
    module, parameters = _read(folder)
    own_code = _BLOCK.sub("", module.text)
    if taken := _defined(module.path, own_code) & set(ENTRIES):
        raise InputError(f"{module.path} already defines {listed(sorted(taken))}. Rename yours, and try again.")
    block = _block()
    code, found = _BLOCK.subn(lambda _: block, module.text)
    edits = [(file, with_entries(file.text, ENTRIES | _entries(file))) for file in parameters]
    return _write([(module, code if found else module.text + block), *edits])


def remove_entries(folder: Path) -> bool:
    """Undoes `add_entries`. False if there was nothing to change."""
    module, parameters = _read(folder)
    own_code = _BLOCK.sub("", module.text)
    ours = set(ENTRIES) - _defined(module.path, own_code)
    edits = [
        (file, with_entries(file.text, {name: value for name, value in _entries(file).items() if name not in ours}))
        for file in parameters
    ]
    return _write([*edits, (module, own_code)])


def _read(folder: Path) -> tuple[_UserFile, list[_UserFile]]:
    """Scenarios share the root's functions, but each has its own parameters.yml."""
    if not is_project(folder):
        raise InputError(
            f"{folder} is not an AequilibraE project (it has no {PROJECT_DATABASE}), so it has no run menu."
        )
    folder = main_project(folder.resolve())
    # Without its own parameters.yml a project uses AequilibraE's, whose entries are in AequilibraE's run module.
    defaults = files("aequilibrae")
    scenarios = [folder, *sorted(database.parent for database in folder.glob(f"scenarios/*/{PROJECT_DATABASE}"))]
    default_parameters = (defaults / "parameters.yml").read_text(encoding="utf-8")
    parameters = [_UserFile.read(scenario / "parameters.yml", default_parameters) for scenario in scenarios]
    default_code = (defaults / "reference_files" / "demo.__init__.py").read_text(encoding="utf-8")
    return _UserFile.read(folder / "run" / "__init__.py", default_code), parameters


def _entries(file: _UserFile) -> Entries:
    try:
        return entries_in(file.text)
    except yaml.YAMLError as error:
        raise InputError(f"Cannot read {file.path}: {' '.join(str(error).split())}. Correct it first.") from error


def _defined(path: Path, code: str) -> set[str]:
    try:
        symbols = symtable.symtable(code.removeprefix("\ufeff"), path.name, "exec").get_symbols()
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path} is not valid Python: {error}. Correct it first.") from error
    return {symbol.get_name() for symbol in symbols if symbol.is_assigned() or symbol.is_imported()}


def _block() -> str:
    source = (files(__name__) / "entries.py").read_text(encoding="utf-8")
    functions = source[source.index("\n\n\ndef ") :]
    return f"\n\n{_BEGIN}\n_TRANSFER_PYTHON = {sys.executable!a}{functions}{_END}\n"


def _write(edits: list[tuple[_UserFile, str]]) -> bool:
    changes = [(file, text) for file, text in edits if text != file.text]
    for file, _ in changes:
        check_replaceable(file.path)
    for file, text in changes:
        with replacing(file.path) as scratch:
            scratch.write_text(text, encoding=file.encoding, newline=file.line_end)
    return bool(changes)
